// Resolves UNPIVOT, which turns columns into rows.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { STRING } from '../../../columnar/data-type.ts';
import { castTo, sqlTypeName } from '../../../functions/coercion/cast-rules.ts';
import { widerTypeWithoutStrings } from '../../../functions/coercion/common-type.ts';
import { anyOf, isNotNull, literal, newAttribute } from '../../../plan/build-expression.ts';
import type { Attribute } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import type { UnresolvedExpr } from '../../../plan/unresolved/expression.ts';
import type { UnpivotNode } from '../../../plan/unresolved/plan.ts';
import type { Environment } from '../../environment.ts';
import { quoted } from '../../errors.ts';
import { referenceTo } from '../../expressions/columns.ts';
import { columnName, contextOf, type Resolved } from '../../expressions/context.ts';
import { resolveExpr } from '../../expressions/resolve-expression.ts';
import { expandStar } from '../../expressions/stars.ts';
import { columnOf, type Scope } from '../../scope.ts';
import { filter, type ScopedPlan } from '../../scoped-plan.ts';

interface Group {
  readonly columns: readonly Resolved[];
  readonly alias?: string;
}

export function resolveUnpivot(node: UnpivotNode, { plan: child, scope }: ScopedPlan, env: Environment): ScopedPlan {
  const { variableName, valueNames } = node;
  const context = contextOf(env, scope, { name: 'UNPIVOT' });
  const resolveAll = (nodes: readonly UnresolvedExpr[]): Resolved[] =>
    nodes.flatMap((item) => (item.kind === 'star' ? expandStar(item, context) : [resolveExpr(item, context)]));
  const single = (column: Resolved): Group => ({ columns: [column] });

  const writtenIds = node.ids && resolveAll(node.ids);
  const groups: Group[] =
    node.groups?.flatMap(({ columns, alias }) =>
      columns.length === 1 && columns[0].kind === 'star'
        ? resolveAll(columns).map(single)
        : [{ columns: resolveAll(columns), alias }],
    ) ?? othersThan(writtenIds ?? [], scope).map(single);
  const ids =
    writtenIds ??
    othersThan(
      groups.flatMap(({ columns }) => columns),
      scope,
    );
  if (groups.length === 0)
    throw new SparkError('UNPIVOT_REQUIRES_VALUE_COLUMNS', 'UNPIVOT needs at least one column to turn into rows.');
  if (groups.some(({ columns }) => columns.length !== valueNames.length)) {
    throw new SparkError('UNPIVOT_VALUE_SIZE_MISMATCH', `Each group of UNPIVOT needs ${valueNames.length} column(s).`);
  }

  const values = valueNames.map((name, at) =>
    valueColumn(
      name,
      groups.map(({ columns }) => columns[at]),
      env,
    ),
  );
  const idColumns = ids.map((id) => {
    const attribute = newAttribute(columnName(id), id.expr.type, id.expr.nullable);
    return { ...(id.column ?? columnOf(attribute)), attribute };
  });
  const columns = [
    ...idColumns,
    ...[newAttribute(variableName, STRING, false), ...values].map((attribute) => columnOf(attribute)),
  ];
  const projections = groups.map((group) => [
    ...ids.map(({ expr }) => expr),
    literal(group.alias ?? group.columns.map(columnName).join('_'), STRING),
    ...group.columns.map(({ expr }, at) => castTo(expr, values[at].type, env.query)),
  ]);
  const expand: LogicalPlan = { kind: 'expand', child, projections, output: columns.map(({ attribute }) => attribute) };
  return {
    plan: node.includeNulls ? expand : filter(expand, anyOf(values.map(isNotNull))),
    scope: scope.with(columns),
  };
}

function othersThan(named: readonly Resolved[], scope: Scope): Resolved[] {
  const computed = named.find(({ expr }) => expr.kind !== 'attribute');
  if (computed !== undefined) {
    throw new SparkError(
      'UNPIVOT_REQUIRES_ATTRIBUTES',
      `${quoted(computed.text())} is not a plain column, so UNPIVOT needs both its ids and its values listed.`,
    );
  }
  const taken = new Set(named.map(({ expr }) => (expr as Attribute).id));
  return scope.columns.filter(({ attribute }) => !taken.has(attribute.id)).map((column) => referenceTo(column));
}

function valueColumn(name: string, sources: readonly Resolved[], { query }: Environment): Attribute {
  const type = widerTypeWithoutStrings(
    sources.map(({ expr }) => expr.type),
    query.ansi,
  );
  if (type !== undefined)
    return newAttribute(
      name,
      type,
      sources.some(({ expr }) => castTo(expr, type, query).nullable),
    );
  const listed = sources.map(({ expr, text }) => `${quoted(text())} (${sqlTypeName(expr.type)})`).join(', ');
  throw new SparkError(
    'UNPIVOT_VALUE_DATA_TYPE_MISMATCH',
    `UNPIVOT cannot put ${listed} in one column. Cast them to one type.`,
  );
}
