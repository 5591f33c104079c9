// Logical plans as `explain` shows them.
import type { Expr } from '../../plan/expression.ts';
import type { Distribution, LogicalPlan } from '../../plan/logical-plan.ts';
import { exprChildren } from '../../plan/walk/walk-expression.ts';
import { planChildren, planExprs } from '../../plan/walk/walk-plan.ts';
import { formatColumns, formatExpr, formatExprs, formatSortKeys } from './format-expression.ts';
import { formatTree } from './format-tree.ts';

function formatDistribution(distribution: Distribution): string {
  if (distribution.kind === 'hash') return `hash [${formatExprs(distribution.keys)}]`;
  return distribution.kind === 'range' ? `range ${formatSortKeys(distribution.keys)}` : distribution.kind;
}

function detailOf(plan: LogicalPlan): string {
  switch (plan.kind) {
    case 'scan':
      return `${plan.relation.description} [${formatExprs(plan.output)}]`;
    case 'values':
      return `[${formatExprs(plan.output)}], ${plan.rows.length} rows`;
    case 'range':
      return `[${formatExprs(plan.output)}] (${plan.start}, ${plan.end}, step=${plan.step})`;
    case 'project':
    case 'extend':
      return formatColumns(plan.columns);
    case 'filter':
      return formatExpr(plan.condition);
    case 'aggregate':
      return `${formatColumns(plan.keys)}, ${formatColumns(plan.aggregates)}`;
    case 'expand':
      return plan.projections.map((exprs) => `[${formatExprs(exprs)}]`).join(', ');
    case 'join':
      return [`${plan.lateral ? 'lateral ' : ''}${plan.type}`, ...planExprs(plan).map(formatExpr)].join(', ');
    case 'setOperation':
      return `${plan.operation}${plan.all ? ' all' : ''}`;
    case 'sort':
      return `${formatSortKeys(plan.keys)}${plan.global ? '' : ', within partitions'}`;
    case 'limit':
      return `${plan.count === Infinity ? 'all' : plan.count}${plan.offset > 0 ? `, offset ${plan.offset}` : ''}`;
    case 'window':
      return `${formatColumns(plan.columns)}, [${formatExprs(plan.partitionBy)}], ${formatSortKeys(plan.orderBy)}`;
    case 'groupLimit':
      return `${plan.ranking} <= ${plan.count}, [${formatExprs(plan.partitionBy)}], ${formatSortKeys(plan.orderBy)}`;
    case 'generate':
      return `${formatExpr(plan.generator)}${plan.outer ? ', outer' : ''} [${formatExprs(plan.generated)}]`;
    case 'repartition':
      return `${formatDistribution(plan.distribution)}${plan.partitions ? `, ${plan.partitions}` : ''}`;
    case 'sample':
      return `[${plan.lower}, ${plan.upper})${plan.withReplacement ? ' with replacement' : ''}`;
    case 'hint':
      return plan.hint.strategy ?? 'skew';
    case 'shared':
      return `${plan.name} [${formatExprs(plan.output)}]`;
    case 'union':
    case 'recursion':
    case 'recursionRef':
      return `[${formatExprs(plan.output)}]`;
  }
}

const subplansOf = (expr: Expr): LogicalPlan[] =>
  expr.kind === 'subquery' ? [expr.plan] : exprChildren(expr).flatMap(subplansOf);

/** The plans of a node's subqueries are drawn after its children. */
export function formatLogicalPlan(root: LogicalPlan, remark: (plan: LogicalPlan) => string = () => ''): string {
  return formatTree(root, (plan) => ({
    text: `${plan.kind[0].toUpperCase()}${plan.kind.slice(1)} ${detailOf(plan)}${remark(plan)}`,
    children: [...planChildren(plan), ...planExprs(plan).flatMap(subplansOf)],
  }));
}
