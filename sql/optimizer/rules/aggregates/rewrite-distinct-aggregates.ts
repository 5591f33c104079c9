// Turns DISTINCT aggregates into two levels of plain ones, each of which can be partly done before its shuffle.
//
// The first level groups by the keys and the distinct arguments, so that the second sees each value once. Several sets
// of arguments each get their own copy of the input, marked with the set's number. They share columns of the same type, so
// that a row does not grow with the number of sets. Plain aggregates ride along if they can be done in two steps.
import { BOOLEAN, INT, sameType } from '../../../columnar/data-type.ts';
import {
  allOf,
  equal,
  literal,
  named,
  newAttribute,
  nullSafeEqual,
  passThrough,
  TRUE,
} from '../../../plan/build-expression.ts';
import { extend, ifElse, joinOf, nullOf, selectOf } from '../../../plan/build-plan.ts';
import type { AggregateCall, Attribute, Expr, NamedExpr } from '../../../plan/expression.ts';
import type { Aggregate, LogicalPlan } from '../../../plan/logical-plan.ts';
import { transformUp } from '../../../plan/walk/traverse.ts';
import { exprKey, substitute } from '../../../plan/walk/walk-expression.ts';
import { outputOf } from '../../../plan/walk/walk-plan.ts';
import { ignoresRepeats } from '../../properties/aggregate-traits.ts';
import type { Rule } from '../../rule.ts';
import { RepeatedInput } from '../../sharing/repeated-input.ts';
import { groupBy, partition } from '../../tree/partition.ts';
import { canSplit, inTwoSteps, secondLevel, withFreshId } from '../../tree/two-step-aggregation.ts';

type Column = NamedExpr<AggregateCall>;

/** The values that some aggregates read, as columns. Constant arguments stay where they are. */
class Inputs {
  readonly columns = new Map<string, NamedExpr>();

  /** `shared` are the attributes that other sets use too. It grows as more are needed. */
  constructor(private readonly shared: Attribute[] = []) {}

  /** What this set puts in a column. */
  valueOf(attribute: Attribute): Expr {
    return [...this.columns.values()].find((column) => column.attribute === attribute)?.expr ?? nullOf(attribute.type);
  }

  /** `call` over these columns. An argument is computed only for the rows that pass the call's FILTER. */
  adopt(call: AggregateCall, isOwnRow?: Expr): AggregateCall {
    const { filter } = call;
    const args = call.args.map((arg) =>
      arg.kind === 'literal' ? arg : this.column(filter ? ifElse(filter, arg, nullOf(arg.type)) : arg),
    );
    const tests = [isOwnRow ?? [], filter ? this.column(ifElse(filter, TRUE, nullOf(BOOLEAN))) : []].flat();
    return { ...call, args, filter: tests.length > 0 ? allOf(tests) : undefined, distinct: false };
  }

  private column(expr: Expr): Attribute {
    const key = exprKey(expr);
    if (!this.columns.has(key)) this.columns.set(key, { attribute: this.freeAttribute(expr), expr });
    return (this.columns.get(key) as NamedExpr).attribute;
  }

  private freeAttribute(expr: Expr): Attribute {
    const taken = new Set([...this.columns.values()].map(({ attribute }) => attribute));
    const free = this.shared.find((attribute) => !taken.has(attribute) && sameType(attribute.type, expr.type));
    if (free !== undefined) return free;
    const attribute = newAttribute(expr.kind === 'attribute' ? expr.name : 'value', expr.type, true);
    this.shared.push(attribute);
    return attribute;
  }
}

function bySetOfArguments(columns: readonly Column[]): Column[][] {
  const sets = groupBy(columns, ({ expr: { args, filter } }) => {
    const varying = args.filter(({ kind }) => kind !== 'literal');
    return `${varying.map(exprKey)} ${filter && exprKey(filter)}`;
  });
  return [...sets.values()];
}

/** For one set of arguments. */
function withoutExpand(node: Aggregate, distinct: readonly Column[], plain: readonly Column[]): LogicalPlan {
  const inputs = new Inputs();
  const outer = distinct.map(({ attribute, expr }) => ({ attribute, expr: inputs.adopt(expr) }));
  const keys = [...node.keys.map(withFreshId), ...inputs.columns.values()];
  // Without any key the first level would make a row out of none.
  if (keys.length === 0) keys.push(named(TRUE, 'group'));

  const steps = inTwoSteps(plain);
  return secondLevel(node, { ...node, keys, aggregates: steps.partials }, outer, steps);
}

function withExpand(node: Aggregate, sets: readonly Column[][], plain: readonly Column[]): LogicalPlan {
  const setId = newAttribute('set', INT, false);
  const isOfSet = (at: number): Expr => equal(setId, literal(at, INT));
  const [values, plainValues]: Attribute[][] = [[], []];
  const inputs = [...sets.map(() => new Inputs(values)), ...(plain.length > 0 ? [new Inputs(plainValues)] : [])];
  const adoptAll = (columns: readonly Column[], at: number): Column[] =>
    columns.map(({ attribute, expr }) => ({ attribute, expr: inputs[at].adopt(expr, isOfSet(at)) }));
  const distinct = sets.flatMap(adoptAll);
  const steps = inTwoSteps(adoptAll(plain, sets.length));

  const keys = node.keys.map(withFreshId);
  const projections = inputs.map((own, at) => [
    ...keys.map(({ expr }) => expr),
    literal(at, INT),
    ...[...values, ...plainValues].map((attribute) => own.valueOf(attribute)),
  ]);
  const grouped = [...keys.map(({ attribute }) => attribute), setId, ...values];
  const child: LogicalPlan = { kind: 'expand', child: node.child, projections, output: [...grouped, ...plainValues] };
  const first: Aggregate = { kind: 'aggregate', child, keys: grouped.map(passThrough), aggregates: steps.partials };
  return secondLevel(node, first, distinct, steps);
}

/** Computes the columns `apart` by an aggregate of their own, which has the same groups, and joins the two. */
function withJoin(node: Aggregate, apart: readonly Column[], rest: readonly Column[]): LogicalPlan {
  const keys = node.keys.map(withFreshId);
  const keyed = extend(node.child, keys);
  const input = new RepeatedInput(keyed, 'aggregated rows');
  const other = input.anotherUse();
  const copies = new Map(outputOf(keyed).map(({ id }, at) => [id, outputOf(other)[at]]));
  const otherKeys = keys.map(({ attribute }) => copies.get(attribute.id) as Attribute);

  const left = rewrite({
    kind: 'aggregate',
    child: input.firstUse(),
    keys: node.keys.map(({ attribute }, at) => ({ attribute, expr: keys[at].attribute })),
    aggregates: rest,
  });
  const right: Aggregate = {
    kind: 'aggregate',
    child: other,
    keys: otherKeys.map(passThrough),
    aggregates: apart.map(({ attribute, expr }) => ({ attribute, expr: substitute(expr, copies) as AggregateCall })),
  };
  const sameGroup = node.keys.map(({ attribute }, at) => nullSafeEqual(attribute, otherKeys[at]));
  return selectOf(joinOf('inner', left, right, sameGroup), outputOf(node));
}

function rewrite(node: Aggregate): LogicalPlan {
  const columns = node.aggregates.map((column) =>
    ignoresRepeats(column.expr) ? { ...column, expr: { ...column.expr, distinct: false } } : column,
  );
  const [distinct, plain] = partition(columns, ({ expr }) => expr.distinct);
  if (distinct.length === 0) return { ...node, aggregates: columns };
  const [splittable, apart] = partition(plain, ({ expr }) => canSplit(expr));
  if (apart.length > 0) return withJoin(node, apart, [...distinct, ...splittable]);
  const sets = bySetOfArguments(distinct);
  return sets.length > 1 ? withExpand(node, sets, plain) : withoutExpand(node, distinct, plain);
}

export const rewriteDistinctAggregates: Rule = {
  name: 'RewriteDistinctAggregates',
  required: true,
  apply: (plan) =>
    transformUp(plan, (node) =>
      node.kind === 'aggregate' && node.aggregates.some(({ expr }) => expr.distinct) ? rewrite(node) : node,
    ),
};
