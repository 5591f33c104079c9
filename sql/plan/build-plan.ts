// Makes the nodes and calls that rules put into plans.
import { type DataType, INT } from '../columnar/data-type.ts';
import { allOf, coreCall, literal, NEUTRAL_CONTEXT, named, passThrough } from './build-expression.ts';
import type { AggregateCall, Attribute, Expr, NamedExpr, SortKey, WindowCall } from './expression.ts';
import type { Join, JoinType, Limit, LogicalPlan, Values, WindowFrame } from './logical-plan.ts';
import { outputOf } from './walk/walk-plan.ts';

export const ONE_ROW: Values = { kind: 'values', rows: [[]], output: [] };

export const noRows = (output: readonly Attribute[]): Values => ({ kind: 'values', rows: [], output });

export const isEmpty = (plan: LogicalPlan): boolean => plan.kind === 'values' && plan.rows.length === 0;

export const filterOf = (child: LogicalPlan, predicates: readonly Expr[]): LogicalPlan =>
  predicates.length === 0 ? child : { kind: 'filter', child, condition: allOf(predicates) };

export const projectOf = (child: LogicalPlan, columns: readonly NamedExpr[]): LogicalPlan => ({
  kind: 'project',
  child,
  columns,
});

const sameAttributes = (a: readonly Attribute[], b: readonly Attribute[]): boolean =>
  a.length === b.length && a.every((attribute, at) => attribute.id === b[at].id);

/** Outputs just `attributes`, in that order. */
export const selectOf = (child: LogicalPlan, attributes: readonly Attribute[]): LogicalPlan =>
  sameAttributes(outputOf(child), attributes) ? child : projectOf(child, attributes.map(passThrough));

/** Outputs the child's columns, then `columns`. */
export const extend = (child: LogicalPlan, columns: readonly NamedExpr[]): LogicalPlan =>
  columns.length === 0 ? child : projectOf(child, [...outputOf(child).map(passThrough), ...columns]);

/** Outputs the child's columns as `output`, by position. */
export function renameTo(child: LogicalPlan, output: readonly Attribute[]): LogicalPlan {
  const sources = outputOf(child);
  return projectOf(
    child,
    output.map((attribute, at) => ({ attribute, expr: sources[at] })),
  );
}

export const nullOf = (type: DataType): Expr => literal(null, type);

/** Outputs `output`, with NULL for the columns that the child lacks. */
export function padWithNulls(child: LogicalPlan, output: readonly Attribute[]): LogicalPlan {
  const present = new Set(outputOf(child).map(({ id }) => id));
  return projectOf(
    child,
    output.map((attribute) => ({ attribute, expr: present.has(attribute.id) ? attribute : nullOf(attribute.type) })),
  );
}

export const conditionOf = (predicates: readonly Expr[]): Expr | undefined =>
  predicates.length === 0 ? undefined : allOf(predicates);

export const joinOf = (type: JoinType, left: LogicalPlan, right: LogicalPlan, predicates: readonly Expr[]): Join => ({
  kind: 'join',
  type,
  left,
  right,
  condition: conditionOf(predicates),
});

/** The left join that has the rows and the columns of a right join. */
export function asLeftJoin(join: Join): LogicalPlan {
  const { left, right, leftHint, rightHint } = join;
  const mirrored: Join = { ...join, type: 'left', left: right, right: left, leftHint: rightHint, rightHint: leftHint };
  return selectOf(mirrored, outputOf(join));
}

export const distinctOf = (child: LogicalPlan, attributes: readonly Attribute[]): LogicalPlan => ({
  kind: 'aggregate',
  child,
  keys: attributes.map(passThrough),
  aggregates: [],
});

export const limitOf = (child: LogicalPlan, count: number): Limit => ({ kind: 'limit', child, count, offset: 0 });

const UP_TO_THIS_ROW: WindowFrame = { unit: 'rows', start: { kind: 'unbounded' }, end: { kind: 'current' } };

/** Adds a column that numbers the rows of each group from 1. */
export function numberRows(
  child: LogicalPlan,
  partitionBy: readonly Expr[],
  orderBy: readonly SortKey[],
): { plan: LogicalPlan; rowNumber: Attribute } {
  const call: WindowCall = { ...coreCall('row_number', [], INT, false), kind: 'windowCall' };
  const column = { ...named(call, 'row_number'), frame: UP_TO_THIS_ROW };
  return { plan: { kind: 'window', child, partitionBy, orderBy, columns: [column] }, rowNumber: column.attribute };
}

export const aggregateCall = (fn: string, arg: Expr, type: DataType): AggregateCall => ({
  kind: 'aggregateCall',
  fn,
  args: [arg],
  type,
  nullable: true,
  context: NEUTRAL_CONTEXT,
  distinct: false,
});

export const coalesce = (first: Expr, second: Expr): Expr =>
  coreCall('coalesce', [first, second], first.type, first.nullable && second.nullable);

export const ifElse = (condition: Expr, value: Expr, otherwise: Expr): Expr =>
  coreCall('case', [condition, value, otherwise], value.type, value.nullable || otherwise.nullable);
