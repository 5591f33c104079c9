// The parts of a clause's expressions that need plan nodes of their own. An attribute stands in for each.
import { named } from '../../plan/build-expression.ts';
import type { AggregateCall, Attribute, Call, Expr, NamedExpr, SortKey } from '../../plan/expression.ts';
import type { LogicalPlan, Window, WindowColumn } from '../../plan/logical-plan.ts';
import { exprKey } from '../../plan/walk/walk-expression.ts';
import { mapPlanExprs, planExprs } from '../../plan/walk/walk-plan.ts';
import { loosened } from '../nullability.ts';
import { attributesRead } from '../references.ts';
import { extend, ONE_ROW } from '../scoped-plan.ts';

/** A node that only adds `defines` to its input, which is yet to be put in. */
interface Step {
  node: Extract<LogicalPlan, { kind: 'project' | 'window' | 'generate' }>;
  readonly defines: readonly Attribute[];
}

export class Computations {
  /** In an order in which each comes after those that it reads. */
  private readonly steps = new Set<Step>();
  private readonly stepById = new Map<number, Step>();
  private readonly aggregateByKey = new Map<string, NamedExpr<AggregateCall>>();
  private readonly aggregateIds = new Set<number>();
  /** Whether the clause called `grouping` or `grouping_id`. */
  usesGrouping = false;
  hasWindows = false;

  get aggregates(): NamedExpr<AggregateCall>[] {
    return [...this.aggregateByKey.values()];
  }

  /** Equal calls share one attribute. */
  addAggregate(call: AggregateCall, name: () => string): Attribute {
    const key = exprKey(call);
    const column = this.aggregateByKey.get(key) ?? named(call, name());
    this.aggregateByKey.set(key, column);
    this.aggregateIds.add(column.attribute.id);
    return column.attribute;
  }

  addWindow(column: WindowColumn, partitionBy: readonly Expr[], orderBy: readonly SortKey[]): void {
    this.hasWindows = true;
    this.add({ kind: 'window', child: ONE_ROW, partitionBy, orderBy, columns: [column] }, [column.attribute]);
  }

  addGenerator(generator: Call, outer: boolean, generated: readonly Attribute[]): void {
    this.add({ kind: 'generate', child: ONE_ROW, generator, outer, generated }, generated);
  }

  /** For a value that several expressions read, and that must be computed once. */
  addValue(column: NamedExpr): void {
    if (!this.defines(column.attribute)) {
      this.add({ kind: 'project', child: ONE_ROW, columns: [column] }, [column.attribute]);
    }
  }

  defines({ id }: Attribute): boolean {
    return this.stepById.has(id);
  }

  /** What `exprs` read, looking through the steps: input columns, aggregates and the steps' own attributes. */
  sources(exprs: readonly Expr[]): Attribute[] {
    const found = new Map(attributesRead(exprs).map((attribute) => [attribute.id, attribute]));
    for (const id of found.keys()) {
      const step = this.stepById.get(id);
      if (step) for (const read of attributesRead(planExprs(step.node))) found.set(read.id, read);
    }
    return [...found.values()];
  }

  /** What the input of `compute` must have for `exprs`. */
  pendingSources(exprs: readonly Expr[]): Attribute[] {
    const found = new Map(attributesRead(exprs).map((attribute) => [attribute.id, attribute]));
    const given: Attribute[] = [];
    for (const attribute of found.values()) {
      const step = this.stepById.get(attribute.id);
      if (step === undefined || !this.steps.has(step)) given.push(attribute);
      else for (const read of attributesRead(planExprs(step.node))) found.set(read.id, read);
    }
    return given;
  }

  readsAggregate(expr: Expr): boolean {
    return this.aggregateIds.size > 0 && this.sources([expr]).some(({ id }) => this.aggregateIds.has(id));
  }

  isGenerated(expr: Expr): boolean {
    return expr.kind === 'attribute' && this.stepById.get(expr.id)?.node.kind === 'generate';
  }

  readsWindow(expr: Expr): boolean {
    return this.hasWindows && this.sources([expr]).some(({ id }) => this.stepById.get(id)?.node.kind === 'window');
  }

  /**
   * Changes the expressions of the steps that are still to be computed. If `onLoosen` is given, the change may bring
   * NULLs, so a step that changes has its attributes loosened, and they are reported.
   */
  rewrite(change: (expr: Expr) => Expr, onLoosen?: (attribute: Attribute) => void): void {
    for (const step of this.steps) {
      const node = mapPlanExprs(step.node, change) as Step['node'];
      if (node === step.node) continue;
      step.node = onLoosen ? loosenOutput(node) : node;
      if (onLoosen) step.defines.map(loosened).forEach(onLoosen);
    }
  }

  /** Adds to `input` the steps that `exprs` need, in as few nodes as their order allows. */
  compute(input: LogicalPlan, exprs: readonly Expr[]): LogicalPlan {
    if (this.steps.size === 0) return input;
    const needed = new Set(this.sources(exprs).map(({ id }) => this.stepById.get(id)));
    const levelOf = new Map<Step | undefined, number>();
    const levels: Step[][] = [];
    for (const step of this.steps) {
      if (!needed.has(step)) continue;
      const level = attributesRead(planExprs(step.node)).reduce(
        (highest, { id }) => Math.max(highest, (levelOf.get(this.stepById.get(id)) ?? -1) + 1),
        0,
      );
      levelOf.set(step, level);
      levels[level] ??= [];
      levels[level].push(step);
      this.steps.delete(step);
    }
    return levels.reduce(computeLevel, input);
  }

  private add(node: Step['node'], defines: readonly Attribute[]): void {
    const step = { node, defines };
    this.steps.add(step);
    for (const { id } of defines) this.stepById.set(id, step);
  }
}

function loosenOutput(node: Step['node']): Step['node'] {
  if (node.kind === 'generate') return { ...node, generated: node.generated.map(loosened) };
  const columns = node.columns.map((column) => ({ ...column, attribute: loosened(column.attribute) }));
  return { ...node, columns } as Step['node'];
}

const windowKey = ({ partitionBy, orderBy }: Window): string =>
  JSON.stringify([partitionBy.map(exprKey), orderBy.map((key) => [exprKey(key.expr), key.ascending, key.nullsFirst])]);

/** As in Spark, windows see the rows that generators make. */
function computeLevel(input: LogicalPlan, steps: readonly Step[]): LogicalPlan {
  let plan = input;
  const windows = new Map<string, Window>();
  const values: NamedExpr[] = [];
  for (const { node } of steps) {
    if (node.kind === 'generate') plan = { ...node, child: plan };
    else if (node.kind === 'project') values.push(...node.columns);
    else {
      const key = windowKey(node);
      windows.set(key, { ...node, columns: [...(windows.get(key)?.columns ?? []), ...node.columns] });
    }
  }
  for (const window of windows.values()) plan = { ...window, child: plan };
  return extend(plan, values);
}
