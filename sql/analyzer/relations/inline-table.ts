// Resolves and evaluates VALUES.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { castTo, sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { widerTypeWithoutStrings } from '../../functions/coercion/common-type.ts';
import { evaluateConstant, isFoldable } from '../../functions/interpret.ts';
import { newAttribute } from '../../plan/build-expression.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { InlineTableNode } from '../../plan/unresolved/plan.ts';
import { someExpr } from '../../plan/walk/walk-expression.ts';
import type { Environment } from '../environment.ts';
import { at, quoted, resultOrError, unsupportedSubquery } from '../errors.ts';
import { constantContext, type ExprContext, type Resolved } from '../expressions/context.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import { type ScopedPlan, scopedOutput } from '../scoped-plan.ts';

const invalid = (subclass: string, problem: string, cause?: unknown): SparkError =>
  new SparkError(`INVALID_INLINE_TABLE.${subclass}`, problem, { cause });

export function resolveInlineTable({ rows: written }: InlineTableNode, env: Environment): ScopedPlan {
  const plain = constantContext(env, 'VALUES');
  // Aggregates resolve, so that they are refused like anything else that is not constant.
  const context = { ...plain, clause: { ...plain.clause, aggregates: true, windows: true } };
  const width = written[0].length;
  const cells = written.map((row, index) => {
    if (row.length !== width) {
      throw invalid(
        'NUM_COLUMNS_MISMATCH',
        `Row ${index + 1} of VALUES has ${row.length} value(s), and row 1 has ${width}.`,
      );
    }
    return row.map((node) => at(node, () => resolveCell(node, context)));
  });
  const output = written[0].map((_, column) => {
    const exprs = cells.map((row) => row[column].expr);
    const types = exprs.map(({ type }) => type);
    const type = widerTypeWithoutStrings(types, env.query.ansi);
    if (type !== undefined)
      return newAttribute(
        `col${column + 1}`,
        type,
        exprs.some(({ nullable }) => nullable),
      );
    const listed = [...new Set(types.map(sqlTypeName))].join(', ');
    throw invalid(
      'INCOMPATIBLE_TYPES_IN_INLINE_TABLE',
      `Column ${column + 1} of VALUES mixes ${listed}. Cast them to one.`,
    );
  });
  const rows = cells.map((row) => row.map((cell, column) => evaluate(cell, output[column].type, env)));
  const checked = output.map((attribute, column) =>
    attribute.nullable || rows.every((row) => row[column] !== null) ? attribute : { ...attribute, nullable: true },
  );
  return scopedOutput({ kind: 'values', rows, output: checked }, env.fold);
}

function resolveCell(node: UnresolvedExpr, context: ExprContext): Resolved {
  const cell = resolveExpr(node, context);
  if (isFoldable(cell.expr)) return cell;
  if (someExpr(cell.expr, ({ kind }) => kind === 'subquery')) {
    throw unsupportedSubquery('SCALAR_SUBQUERY_IN_VALUES', 'VALUES cannot hold a subquery. Use SELECT with UNION ALL.');
  }
  throw invalid(
    'CANNOT_EVALUATE_EXPRESSION_IN_INLINE_TABLE',
    `VALUES takes constants, and ${quoted(cell.text())} is not one. Use SELECT with UNION ALL.`,
  );
}

function evaluate({ expr, text }: Resolved, type: DataType, { query }: Environment): Value {
  const value = resultOrError(() => evaluateConstant(castTo(expr, type, query)));
  if (!(value instanceof SparkError)) return value;
  throw invalid('FAILED_SQL_EXPRESSION_EVALUATION', `${quoted(text())} in VALUES fails: ${value.message}`, value);
}
