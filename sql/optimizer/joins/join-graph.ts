// Takes a tree of joins apart into its inputs and the predicates between them.

import { conjuncts, equal, isCall } from '../../plan/build-expression.ts';
import { filterOf } from '../../plan/build-plan.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { Join, JoinHint, LogicalPlan } from '../../plan/logical-plan.ts';
import { isDeterministic, substitute } from '../../plan/walk/walk-expression.ts';
import { mapPlanExprs, outputOf, planExprs } from '../../plan/walk/walk-plan.ts';
import { isEquality, referencesOf } from '../properties/expression-reads.ts';

/** A set of inputs: bit `i` stands for `inputs[i]`. */
export type InputSet = number;

const MAX_INPUTS = 30;

export const contains = (set: InputSet, subset: InputSet): boolean => (set & subset) === subset;

/**
 * The right side of a left, semi, anti or mark join. Such a join treats each left row by itself, so it can be done at
 * any point where the inputs that it reads are together.
 */
export interface Attachment {
  readonly join: Join;
  readonly requires: InputSet;
}

export interface GraphInput {
  plan: LogicalPlan;
  readonly hint?: JoinHint;
  readonly attachment?: Attachment;
}

export interface GraphPredicate {
  readonly expr: Expr;
  /** It can be applied once these are together. */
  readonly inputs: InputSet;
  /** For an equality, what each of its sides reads. */
  readonly sides?: readonly [InputSet, InputSet];
}

/** Columns that must all be equal, at most one of each input. Any two of them can be joined on. */
export interface KeyClass {
  readonly inputs: InputSet;
  readonly members: readonly { readonly input: InputSet; readonly column: Attribute }[];
}

export interface JoinGraph {
  readonly inputs: readonly GraphInput[];
  readonly classes: readonly KeyClass[];
  readonly predicates: readonly GraphPredicate[];
  /** What each column that a projection between the joins renamed is called in the inputs. */
  readonly aliases: ReadonlyMap<number, Expr>;
}

/** A `single` join stays where it is, since on other rows it might fail. A skew hint speaks of one join's keys. */
export const isMovable = (plan: LogicalPlan): plan is Join =>
  plan.kind === 'join' &&
  plan.type !== 'full' &&
  plan.type !== 'single' &&
  !plan.leftHint?.skew &&
  !plan.rightHint?.skew &&
  planExprs(plan).every(isDeterministic);

function leadsToJoin(plan: LogicalPlan): boolean {
  if (plan.kind === 'filter') return isDeterministic(plan.condition) && leadsToJoin(plan.child);
  if (plan.kind !== 'project') return isMovable(plan);
  return plan.columns.every(({ expr }) => expr.kind === 'attribute') && leadsToJoin(plan.child);
}

class GraphBuilder {
  readonly inputs: GraphInput[] = [];
  readonly aliases = new Map<number, Expr>();
  readonly conditions: Expr[] = [];
  private readonly owners = new Map<number, InputSet>();
  private joins = 0;

  constructor(private readonly prepare: (input: LogicalPlan) => LogicalPlan) {}

  add(plan: LogicalPlan, hint?: JoinHint): InputSet {
    if (hint !== undefined || this.joins + 1 >= MAX_INPUTS || !leadsToJoin(plan)) return this.addInput(plan, hint);
    if (plan.kind === 'join') return this.addJoin(plan);
    if (plan.kind !== 'project' && plan.kind !== 'filter') return this.addInput(plan);

    const inputs = this.add(plan.child);
    if (plan.kind === 'filter') this.addConditions(plan.condition);
    else {
      for (const { attribute, expr } of plan.columns) {
        if (attribute.id !== (expr as Attribute).id) this.aliases.set(attribute.id, this.resolve(expr));
      }
    }
    return inputs;
  }

  /** The inputs that must be together before `exprs` can be evaluated. */
  inputsOf(exprs: readonly Expr[]): InputSet {
    return exprs.flatMap(referencesOf).reduce((set, { id }) => set | (this.owners.get(id) ?? 0), 0);
  }

  private addJoin(join: Join): InputSet {
    this.joins++;
    const left = this.add(join.left, join.leftHint);
    if (join.type === 'inner') {
      const right = this.add(join.right, join.rightHint);
      this.addConditions(join.condition);
      return left | right;
    }
    const resolved = mapPlanExprs(join, (expr) => this.resolve(expr)) as Join;
    const requires = this.inputsOf(planExprs(resolved)) || left;
    return left | this.addInput(join.right, join.rightHint, { join: resolved, requires });
  }

  private addInput(plan: LogicalPlan, hint?: JoinHint, attachment?: Attachment): InputSet {
    const input = 1 << this.inputs.length;
    this.inputs.push({ plan: this.prepare(plan), hint, attachment });
    const mark = attachment?.join.mark;
    for (const { id } of mark ? [mark] : outputOf(plan)) this.owners.set(id, input | (attachment?.requires ?? 0));
    return input;
  }

  private addConditions(condition: Expr | undefined): void {
    for (const predicate of conjuncts(condition)) this.conditions.push(this.resolve(predicate));
  }

  private resolve(expr: Expr): Expr {
    return this.aliases.size === 0 ? expr : substitute(expr, this.aliases);
  }
}

const isSingle = (set: InputSet): boolean => set !== 0 && (set & (set - 1)) === 0;

/** The transitive closure of equalities between columns. */
function equalColumns(pairs: readonly (readonly Attribute[])[]): Attribute[][] {
  const groups = new Map<number, Attribute[]>();
  for (const pair of pairs) {
    const [a, b] = pair.map((column) => groups.get(column.id) ?? [column]);
    const merged = a === b ? a : [...a, ...b];
    for (const { id } of merged) groups.set(id, merged);
  }
  return [...new Set(groups.values())];
}

/** `prepare` is applied to each input. */
export function joinGraphOf(root: LogicalPlan, prepare: (input: LogicalPlan) => LogicalPlan): JoinGraph {
  const builder = new GraphBuilder(prepare);
  builder.add(root);
  const { inputs, aliases } = builder;
  const filterInput = (set: InputSet, predicate: Expr): void => {
    const input = inputs[Math.log2(set)];
    input.plan = filterOf(input.plan, [predicate]);
  };

  const pairs: Attribute[][] = [];
  const predicates: GraphPredicate[] = [];
  for (const expr of builder.conditions) {
    // A predicate that reads nothing can go anywhere, and the first input is never an attachment.
    const set = builder.inputsOf([expr]) || 1;
    const sides = isEquality(expr)
      ? ([0, 1].map((at) => builder.inputsOf([expr.args[at]])) as [number, number])
      : undefined;
    const columns = isCall(expr, '=') ? expr.args.filter((arg) => arg.kind === 'attribute') : [];
    if (isSingle(set)) filterInput(set, expr);
    else if (columns.length === 2 && sides?.every(isSingle)) pairs.push(columns);
    else predicates.push({ expr, inputs: set, sides });
  }

  const classes = equalColumns(pairs).map((columns): KeyClass => {
    const members = new Map<InputSet, Attribute>();
    for (const column of columns) {
      const input = builder.inputsOf([column]);
      const twin = members.get(input);
      if (twin === undefined) members.set(input, column);
      else filterInput(input, equal(twin, column));
    }
    return { inputs: builder.inputsOf(columns), members: [...members].map(([input, column]) => ({ input, column })) };
  });
  return { inputs, classes, predicates, aliases };
}
