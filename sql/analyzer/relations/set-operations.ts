// Resolves UNION, INTERSECT, EXCEPT and DISTINCT.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { containsType, type DataType, sameType } from '../../columnar/data-type.ts';
import { castTo, sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { sameShape, widerType } from '../../functions/coercion/common-type.ts';
import { named, newAttribute, passThrough } from '../../plan/build-expression.ts';
import type { AggregateCall, Attribute } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { DistinctNode, SetOperationNode } from '../../plan/unresolved/plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { builtIn } from '../expressions/built-in.ts';
import { admitNulls } from '../nullability.ts';
import type { Column } from '../scope.ts';
import { attributesOf, exactPlan, project, type ScopedPlan } from '../scoped-plan.ts';
import { alignByName } from './union-by-name.ts';

export function resolveSetOperation(
  node: SetOperationNode,
  first: ScopedPlan,
  second: ScopedPlan,
  env: Environment,
): ScopedPlan {
  const { operation, all, byName } = node;
  const [left, right] = byName ? alignByName(first, second, byName.allowMissingColumns, env) : [first, second];
  const types = commonColumnTypes(operation.toUpperCase(), left, right, env);
  const [leftPlan, rightPlan] = [castColumns(left, types, env), castColumns(right, types, env)];
  const plan: LogicalPlan =
    operation === 'union'
      ? union(leftPlan, rightPlan, types)
      : { kind: 'setOperation', operation, all, left: leftPlan, right: rightPlan };
  const output = outputOf(plan);
  const scope = left.scope.with(
    left.scope.columns.map((column, at) => ({
      ...column,
      attribute: output[at],
      charLength: column.charLength === right.scope.columns[at].charLength ? column.charLength : undefined,
    })),
  );
  if (operation !== 'union' || !all) refuseMaps(scope.columns);
  return { plan: operation === 'union' && !all ? distinct(plan) : plan, scope };
}

export function commonColumnTypes(
  operation: string,
  left: ScopedPlan,
  right: ScopedPlan,
  env: Environment,
): DataType[] {
  const [first, second] = [attributesOf(left.scope.columns), attributesOf(right.scope.columns)];
  if (first.length !== second.length) {
    throw new SparkError(
      'NUM_COLUMNS_MISMATCH',
      `The sides of ${operation} need equally many columns, and have ${first.length} and ${second.length}.`,
    );
  }
  return first.map(({ type }, at) => {
    const other = second[at].type;
    // Structs that differ only in the names of their fields take the left side's.
    const common = widerType(type, other, env.query.ansi) ?? (sameShape(type, other) ? admitNulls(type) : undefined);
    if (common !== undefined) return common;
    throw new SparkError(
      'INCOMPATIBLE_COLUMN_TYPE',
      `Column ${at + 1} of ${operation} is ${sqlTypeName(type)} on the left and ${sqlTypeName(other)} on the right. Cast one.`,
    );
  });
}

export function castColumns({ plan, scope }: ScopedPlan, types: readonly DataType[], env: Environment): LogicalPlan {
  const columns = scope.columns.map(({ attribute, name }, at) =>
    sameType(attribute.type, types[at]) ? passThrough(attribute) : named(castTo(attribute, types[at], env.query), name),
  );
  return project(plan, columns);
}

function union(left: LogicalPlan, right: LogicalPlan, types: readonly DataType[]): LogicalPlan {
  const [first, second] = [outputOf(left), outputOf(right)];
  const output = first.map(({ name, nullable }, at) => newAttribute(name, types[at], nullable || second[at].nullable));
  return { kind: 'union', children: [...(left.kind === 'union' ? left.children : [left]), right], output };
}

function refuseMaps(columns: readonly Column[]): void {
  const column = columns.find(({ attribute }) => containsType(attribute.type, ({ kind }) => kind === 'map'));
  if (column === undefined) return;
  throw new SparkError(
    'UNSUPPORTED_FEATURE.SET_OPERATION_ON_MAP_TYPE',
    `${quoted(column.name)} holds a map, and maps cannot be compared. Turn it into an array with \`map_entries\`.`,
  );
}

function distinct(child: LogicalPlan): LogicalPlan {
  const keys = outputOf(child).map(passThrough);
  return keys.length > 0
    ? { kind: 'aggregate', child, keys, aggregates: [] }
    : { kind: 'limit', child, count: 1, offset: 0 };
}

export function resolveDistinct({ columns: names }: DistinctNode, input: ScopedPlan, env: Environment): ScopedPlan {
  const { scope } = input;
  if (names === undefined) {
    refuseMaps(scope.columns);
    return { plan: distinct(exactPlan(input)), scope: scope.with(scope.columns) };
  }
  const keys = new Set<Attribute>();
  for (const name of names) {
    const found = scope.named(name);
    if (found.length === 0) throw scope.unresolved([name]);
    for (const { attribute } of found) keys.add(attribute);
  }
  if (keys.size === 0) return { ...input, plan: { kind: 'limit', child: input.plan, count: 1, offset: 0 } };
  const others = scope.columns.filter(({ attribute }) => !keys.has(attribute));
  const firsts = new Map(
    others.map((column) => [column, named(builtIn(env, 'first', column.attribute) as AggregateCall, column.name)]),
  );
  return {
    plan: { kind: 'aggregate', child: input.plan, keys: [...keys].map(passThrough), aggregates: [...firsts.values()] },
    scope: scope.with(
      scope.columns.map((column) => ({ ...column, attribute: firsts.get(column)?.attribute ?? column.attribute })),
    ),
  };
}
