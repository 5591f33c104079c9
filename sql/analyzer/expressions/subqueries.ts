// Resolves scalar, IN and EXISTS subqueries.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, type DataType } from '../../columnar/data-type.ts';
import { requireOrderable } from '../../columnar/values/ordering.ts';
import { castTo, sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { sameShape, widerType } from '../../functions/coercion/common-type.ts';
import { named, passThrough } from '../../plan/build-expression.ts';
import type { Expr, Subquery } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { SubqueryNode } from '../../plan/unresolved/expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { type Environment, type OuterQuery, resolveIn } from '../environment.ts';
import { unsupportedSubquery } from '../errors.ts';
import { admitNulls } from '../nullability.ts';
import { exactPlan, project } from '../scoped-plan.ts';
import type { ExprContext, Resolved, Resolver } from './context.ts';
import { expandStar } from './stars.ts';

/** How each subquery was written, by which GROUP BY recognises one that is written twice. */
export const writtenSubqueries = new WeakMap<LogicalPlan, SubqueryNode>();

export function resolveSubquery(node: SubqueryNode, context: ExprContext, resolve: Resolver): Resolved {
  const args = node.args.flatMap((arg) => (arg.kind === 'star' ? expandStar(arg, context) : [resolve(arg, context)]));
  const outer: OuterQuery = { context, taken: new Map(), mentions: [] };
  const plan = exactPlan(resolveIn({ ...context.env, outer, hints: [] }, node.plan));
  checkPlace(node.form, outer);
  const values = args.map(({ expr }) => expr);
  const expr = node.form === 'in' ? membership(values, plan, context.env) : withoutArguments(node.form, plan);
  writtenSubqueries.set(expr.plan, node);
  const text = (): string => {
    const taken = outer.mentions.join(', ');
    if (node.form !== 'in') return `${node.form === 'scalar' ? 'scalarsubquery' : 'exists'}(${taken})`;
    const left = args.length === 1 ? args[0].text() : `named_struct(${args.map((arg) => arg.text()).join(', ')})`;
    return `(${left} IN (listquery(${taken})))`;
  };
  return { expr, text };
}

function checkPlace(form: Subquery['form'], { context: { clause, parameters }, taken }: OuterQuery): void {
  if (parameters !== undefined) {
    throw unsupportedSubquery('HIGHER_ORDER_FUNCTION', 'A lambda cannot hold a subquery. Select its value first.');
  }
  if (form !== 'scalar' && clause.subqueries === undefined) {
    throw unsupportedSubquery(
      'UNSUPPORTED_IN_EXISTS_SUBQUERY',
      `An IN or EXISTS subquery cannot stand in ${clause.name}. Select its value first.`,
    );
  }
  if (form === 'scalar' && taken.size > 0 && clause.subqueries !== 'any') {
    throw unsupportedSubquery(
      'UNSUPPORTED_CORRELATED_SCALAR_SUBQUERY',
      `A correlated scalar subquery cannot stand in ${clause.name}. Select its value first, or move it to WHERE.`,
    );
  }
}

function withoutArguments(form: 'scalar' | 'exists', plan: LogicalPlan): Subquery {
  if (form === 'exists') return { kind: 'subquery', form, plan, args: [], type: BOOLEAN, nullable: false };
  const output = outputOf(plan);
  if (output.length === 1) return { kind: 'subquery', form, plan, args: [], type: output[0].type, nullable: true };
  throw new SparkError(
    'INVALID_SUBQUERY_EXPRESSION.SCALAR_SUBQUERY_RETURN_MORE_THAN_ONE_OUTPUT_COLUMN',
    `A subquery that stands for a value must have one column, and this has ${output.length}.`,
  );
}

function membership(values: readonly Expr[], plan: LogicalPlan, env: Environment): Subquery {
  const output = outputOf(plan);
  if (values.length !== output.length) {
    throw new SparkError(
      'DATATYPE_MISMATCH.IN_SUBQUERY_LENGTH_MISMATCH',
      `IN has ${values.length} value(s) on its left, and a subquery of ${output.length} column(s) on its right.`,
    );
  }
  const types = values.map((value, at) => commonType(value, output[at], env));
  const args = values.map((value, at) => castTo(value, types[at], env.query));
  const columns = output.map((attribute, at) => {
    const expr = castTo(attribute, types[at], env.query);
    return expr === attribute ? passThrough(attribute) : named(expr, attribute.name);
  });
  const nullable = [...args, ...columns.map(({ attribute }) => attribute)].some((expr) => expr.nullable);
  return { kind: 'subquery', form: 'in', plan: project(plan, columns), args, type: BOOLEAN, nullable };
}

function commonType(value: Expr, column: Expr, env: Environment): DataType {
  // Structs that differ only in the names of their fields compare all the same.
  const type =
    widerType(value.type, column.type, env.query.ansi) ??
    (sameShape(value.type, column.type) ? admitNulls(value.type) : undefined);
  if (type === undefined) {
    throw new SparkError(
      'DATATYPE_MISMATCH.IN_SUBQUERY_DATA_TYPE_MISMATCH',
      `IN cannot compare ${sqlTypeName(value.type)} with the subquery's ${sqlTypeName(column.type)}. Cast one of them.`,
    );
  }
  requireOrderable(type, 'IN');
  return type;
}
