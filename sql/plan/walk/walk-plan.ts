// Generic walks over logical plans. A new kind of node is taught to every walk here.
import type { Attribute, Expr, NamedExpr, SortKey } from '../expression.ts';
import type { FrameBound, Join, LogicalPlan, WindowColumn } from '../logical-plan.ts';
import { mapSame } from './walk-expression.ts';

export function planChildren(plan: LogicalPlan): readonly LogicalPlan[] {
  if ('child' in plan) return [plan.child];
  if ('left' in plan) return [plan.left, plan.right];
  if (plan.kind === 'union') return plan.children;
  return plan.kind === 'recursion' ? [plan.anchor, plan.step] : [];
}

/** Gives `node` itself if `changes` change nothing. */
function update<Node extends object>(node: Node, changes: Partial<Node>): Node {
  const same = (Object.keys(changes) as (keyof Node)[]).every((key) => changes[key] === node[key]);
  return same ? node : { ...node, ...changes };
}

/** Gives `plan` itself if no child changes. */
export function mapPlanChildren(plan: LogicalPlan, change: (child: LogicalPlan) => LogicalPlan): LogicalPlan {
  if ('child' in plan) return update(plan, { child: change(plan.child) });
  if ('left' in plan) return update(plan, { left: change(plan.left), right: change(plan.right) });
  if (plan.kind === 'union') return update(plan, { children: mapSame(plan.children, (child) => change(child)) });
  return plan.kind === 'recursion' ? update(plan, { anchor: change(plan.anchor), step: change(plan.step) }) : plan;
}

/** Rewrites children first. It does not enter subqueries. */
export function transformPlan(plan: LogicalPlan, rewrite: (node: LogicalPlan) => LogicalPlan): LogicalPlan {
  return rewrite(mapPlanChildren(plan, (child) => transformPlan(child, rewrite)));
}

/** Changes the node's own expressions, and gives `plan` itself if none changes. An aggregate call must stay one. */
export function mapPlanExprs(plan: LogicalPlan, change: (expr: Expr) => Expr): LogicalPlan {
  const list = (exprs: readonly Expr[]): readonly Expr[] => mapSame(exprs, (expr) => change(expr));
  const inside = <Item extends NamedExpr | SortKey>(items: readonly Item[]): readonly Item[] =>
    mapSame(items, (item) => update(item, { expr: change(item.expr) } as Partial<Item>));
  const bound = (edge: FrameBound): FrameBound =>
    edge.kind === 'value' ? update(edge, { bound: change(edge.bound) }) : edge;
  const framed = (column: WindowColumn): WindowColumn =>
    update(column, { frame: update(column.frame, { start: bound(column.frame.start), end: bound(column.frame.end) }) });

  switch (plan.kind) {
    case 'project':
    case 'extend':
      return update(plan, { columns: inside(plan.columns) });
    case 'filter':
      return update(plan, { condition: change(plan.condition) });
    case 'aggregate':
      return update(plan, { keys: inside(plan.keys), aggregates: inside(plan.aggregates) });
    case 'expand':
      return update(plan, { projections: mapSame(plan.projections, list) });
    case 'join':
      return update(plan, {
        condition: plan.condition && change(plan.condition),
        membership: plan.membership && change(plan.membership),
      });
    case 'sort':
      return update(plan, { keys: inside(plan.keys) });
    case 'window':
      return update(plan, {
        partitionBy: list(plan.partitionBy),
        orderBy: inside(plan.orderBy),
        columns: mapSame(inside(plan.columns), framed),
      });
    case 'groupLimit':
      return update(plan, { partitionBy: list(plan.partitionBy), orderBy: inside(plan.orderBy) });
    case 'generate':
      return update(plan, { generator: change(plan.generator) as typeof plan.generator });
    case 'repartition': {
      const by = plan.distribution;
      if (by.kind === 'hash') return update(plan, { distribution: update(by, { keys: list(by.keys) }) });
      return by.kind === 'range' ? update(plan, { distribution: update(by, { keys: inside(by.keys) }) }) : plan;
    }
    case 'scan':
    case 'values':
    case 'range':
    case 'union':
    case 'setOperation':
    case 'limit':
    case 'sample':
    case 'hint':
    case 'shared':
    case 'recursion':
    case 'recursionRef':
      return plan;
  }
}

/** The node's own expressions. */
export function planExprs(plan: LogicalPlan): Expr[] {
  const exprs: Expr[] = [];
  mapPlanExprs(plan, (expr) => {
    exprs.push(expr);
    return expr;
  });
  return exprs;
}

export const asNullable = (attribute: Attribute): Attribute =>
  attribute.nullable ? attribute : { ...attribute, nullable: true };

const attributesOf = (columns: readonly NamedExpr[]): Attribute[] => columns.map((column) => column.attribute);

function joinOutput({ type, left, right, mark }: Join): readonly Attribute[] {
  if (type === 'semi' || type === 'anti') return outputOf(left);
  if (type === 'mark') return [...outputOf(left), mark as Attribute];
  return [
    ...(type === 'right' || type === 'full' ? outputOf(left).map(asNullable) : outputOf(left)),
    ...(type === 'inner' || type === 'right' ? outputOf(right) : outputOf(right).map(asNullable)),
  ];
}

function computeOutput(plan: LogicalPlan): readonly Attribute[] {
  if ('output' in plan) return plan.output;
  switch (plan.kind) {
    case 'project':
      return attributesOf(plan.columns);
    case 'aggregate':
      return attributesOf([...plan.keys, ...plan.aggregates]);
    case 'join':
      return joinOutput(plan);
    case 'setOperation':
      return outputOf(plan.left);
    case 'extend':
    case 'window':
      return [...outputOf(plan.child), ...attributesOf(plan.columns)];
    case 'generate':
      return [...outputOf(plan.child), ...plan.generated];
    default:
      return outputOf(plan.child);
  }
}

const outputs = new WeakMap<LogicalPlan, readonly Attribute[]>();

export function outputOf(plan: LogicalPlan): readonly Attribute[] {
  let output = outputs.get(plan);
  if (output === undefined) {
    output = computeOutput(plan);
    outputs.set(plan, output);
  }
  return output;
}
