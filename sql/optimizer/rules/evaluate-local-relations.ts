// Computes projections, filters and limits over a few given rows while planning, so that they need no task.
//
// Only deterministic built-in functions are run. If one fails or is slow, the node stays, and a task runs it.
import { ceiling } from '../../columnar/thresholds.ts';
import type { Value } from '../../columnar/values/value.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import { evaluating, OPTIONAL_TIME } from '../../functions/driver-time.ts';
import { interpret, type RowFunction, WHILE_PLANNING } from '../../functions/interpret.ts';
import type { Expr } from '../../plan/expression.ts';
import type { LogicalPlan, Values } from '../../plan/logical-plan.ts';
import { transformUp } from '../../plan/walk/traverse.ts';
import { someExpr } from '../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../plan/walk/walk-plan.ts';
import { referencesOf } from '../properties/expression-reads.ts';
import type { Rule } from '../rule.ts';

const MAX_ROWS = 100;

function mustWaitForTask(expr: Expr): boolean {
  if (expr.kind !== 'call') return expr.kind === 'subquery';
  const definition = definitionOf(expr.fn);
  return expr.nondeterministic || definition?.kind !== 'scalar' || definition.foldable === false;
}

function rowsOf(node: LogicalPlan, { rows, output }: Values): readonly (readonly Value[])[] | undefined {
  if (node.kind === 'limit') return rows.slice(node.offset, node.offset + node.count);
  if (rows.length > ceiling(MAX_ROWS) || (node.kind !== 'project' && node.kind !== 'filter')) return undefined;
  const exprs = planExprs(node);
  if (exprs.some((expr) => someExpr(expr, mustWaitForTask))) return undefined;

  const positions = new Map(output.map(({ id }, at) => [id, at]));
  const compile = (expr: Expr): RowFunction => {
    const inputs = referencesOf(expr);
    const evaluate = interpret(expr, inputs, WHILE_PLANNING);
    return (row) => evaluate(inputs.map(({ id }) => row[positions.get(id) as number]));
  };
  try {
    return evaluating(exprs, OPTIONAL_TIME, () => {
      const functions = exprs.map(compile);
      if (node.kind === 'filter') return rows.filter((row) => functions[0](row) === true);
      return rows.map((row) => functions.map((evaluate) => evaluate(row)));
    });
  } catch {
    return undefined;
  }
}

function evaluate(node: LogicalPlan): LogicalPlan {
  const rows = 'child' in node && node.child.kind === 'values' ? rowsOf(node, node.child) : undefined;
  return rows === undefined ? node : { kind: 'values', rows, output: outputOf(node) };
}

export const evaluateLocalRelations: Rule = {
  name: 'ConvertToLocalRelation',
  apply: (plan) => transformUp(plan, evaluate),
};
