// Names a plan by what it computes, whatever its ids and column names are.
import { typeName } from '../../columnar/data-type.ts';
import type { Attribute, Expr, SortKey } from '../../plan/expression.ts';
import type { FrameBound, LogicalPlan } from '../../plan/logical-plan.ts';
import { inputsOf } from '../../plan/walk/traverse.ts';
import { exprKey, transformExpr } from '../../plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../plan/walk/walk-plan.ts';

/** Clear of the ids that `exprKey` gives to the parameters of lambdas. */
const FIRST_POSITION = -1_000_000;

export class Fingerprints {
  private readonly known = new Map<LogicalPlan, number>();
  private readonly numbers = new Map<unknown, number>();

  /** Equal for plans that must give the same rows, with the same columns by position. */
  of(plan: LogicalPlan): number {
    if (!this.known.has(plan)) this.known.set(plan, this.numberOf(this.describe(plan)));
    return this.known.get(plan) as number;
  }

  /** Gives keys that are equal for expressions that do the same with the same positions of `columns`. */
  keysOver(columns: readonly Attribute[]): (expr: Expr) => string {
    const positions = new Map(columns.map(({ id }, at) => [id, FIRST_POSITION - at]));
    const neutral = (node: Expr): Expr => {
      if (node.kind === 'attribute') return { ...node, id: positions.get(node.id) ?? node.id };
      if (node.kind !== 'subquery') return node;
      const { type, nullable } = node;
      return { kind: 'attribute', id: 2 * FIRST_POSITION - this.of(node.plan), name: '', type, nullable };
    };
    return (expr) => exprKey(transformExpr(expr, neutral));
  }

  private numberOf(key: unknown): number {
    if (!this.numbers.has(key)) this.numbers.set(key, this.numbers.size);
    return this.numbers.get(key) as number;
  }

  private describe(plan: LogicalPlan): string {
    const inputs = inputsOf(plan);
    const exprs = planExprs(plan).map(this.keysOver(inputs.flatMap(outputOf)));
    return JSON.stringify([plan.kind, inputs.map((input) => this.of(input)), exprs, this.detailsOf(plan)]);
  }

  /** All that tells two nodes of one kind apart, beside their inputs and expressions. */
  private detailsOf(plan: LogicalPlan): unknown {
    const directions = (keys: readonly SortKey[]): unknown => keys.map((key) => [key.ascending, key.nullsFirst]);
    const types = (): unknown => outputOf(plan).map(({ type }) => typeName(type));
    switch (plan.kind) {
      case 'scan':
        return [plan.relation.identity, plan.relation.readUnder, plan.ordinals, types()];
      case 'values':
        return [plan.rows.length === 1 && plan.output.length === 0 ? 'one row' : this.numberOf(plan.rows), types()];
      case 'range':
        return `${plan.start} ${plan.end} ${plan.step} ${plan.partitions}`;
      case 'shared':
      case 'recursion':
      case 'recursionRef':
        return plan.id;
      case 'project':
      case 'filter':
      case 'union':
        return null;
      case 'aggregate':
        return plan.keys.length;
      case 'expand':
        return plan.projections.length;
      case 'join':
        return [plan.type, plan.membership === undefined, plan.leftHint?.strategy, plan.rightHint?.strategy];
      case 'sort':
        return [plan.global, directions(plan.keys)];
      case 'limit':
        return `${plan.count} ${plan.offset}`;
      case 'generate':
        return plan.outer;
      case 'window': {
        const edge = (bound: FrameBound): unknown => (bound.kind === 'rows' ? bound.offset : bound.kind);
        const frames = plan.columns.map(({ frame }) => [frame.unit, edge(frame.start), edge(frame.end)]);
        return [plan.partitionBy.length, directions(plan.orderBy), frames];
      }
      // The rest equal only themselves.
      default:
        return this.numberOf(plan);
    }
  }
}
