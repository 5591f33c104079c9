// A correlated plan with its correlation lifted out, and the steps that bring it to the form an operator needs.
import { hasUnlikeEquals } from '../../functions/traits/expression-traits.ts';
import { named, nullSafeEqual } from '../../plan/build-expression.ts';
import { extend, filterOf, joinOf } from '../../plan/build-plan.ts';
import type { Attribute, Expr, NamedExpr, SortKey } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { substitute } from '../../plan/walk/walk-expression.ts';
import { isEquality, readsAny } from '../properties/expression-reads.ts';
import { distinctAttributes, joinKeys, outputIds } from '../properties/plan-traits.ts';
import { partition } from '../tree/partition.ts';
import type { Domain, OuterQuery } from './outer-query.ts';

/**
 * For each outer row, the original plan's rows are those of `plan` that meet `predicates`. Only `predicates` refer to
 * the outer query. `plan` has the original's columns, and may have more.
 */
export interface Lifted {
  readonly plan: LogicalPlan;
  readonly predicates: readonly Expr[];
  /** The order that the original had, for a limit above. */
  readonly order?: readonly SortKey[];
}

export interface Bound extends Lifted {
  /** Replaces outer attributes by columns of `plan` that equal them. */
  localize(expr: Expr): Expr;
}

/** Every predicate reads no column of `plan`, or equates one of `keys` to something of the outer query. */
export interface Keyed extends Lifted {
  readonly keys: readonly Attribute[];
}

export const matchDomain = ({ columns }: Domain, attributes: readonly Attribute[]): Expr[] =>
  attributes.map((attribute) => nullSafeEqual(columns.get(attribute.id) as Attribute, attribute));

/** The columns that can stand for outer attributes. One that may be equal and yet differ, as -0.0 does from 0.0, cannot. */
function standIns({ plan, predicates }: Lifted, outer: OuterQuery): Map<number, Attribute> {
  const found = new Map<number, Attribute>();
  for (const predicate of predicates) {
    const [own, other] = joinKeys(predicate, outputIds(plan), outer.ids) ?? [];
    if (own?.kind !== 'attribute' || other?.kind !== 'attribute') continue;
    if (!hasUnlikeEquals(own.type) && (other.nullable || !own.nullable)) found.set(other.id, own);
  }
  return found;
}

/** Makes a column for each outer attribute in `exprs`, by a join with their domain where no column equals it yet. */
export function bind(input: Lifted, exprs: readonly Expr[], outer: OuterQuery): Bound {
  const columns = standIns(input, outer);
  const localize = (expr: Expr): Expr => substitute(expr, columns);
  const missing = outer.attributesIn(exprs).filter(({ id }) => !columns.has(id));
  if (missing.length === 0) return { ...input, localize };

  const domain = outer.domain(missing);
  for (const [id, column] of domain.columns) columns.set(id, column);
  return {
    plan: joinOf('inner', input.plan, domain.plan, []),
    predicates: [...input.predicates, ...matchDomain(domain, missing)],
    order: input.order,
    localize,
  };
}

/** Applies correlated `predicates` inside the plan. */
export function absorb(input: Lifted, predicates: readonly Expr[], outer: OuterQuery): Lifted {
  const bound = bind(input, predicates, outer);
  return { ...bound, plan: filterOf(bound.plan, predicates.map(bound.localize)) };
}

/** Brings the rows of each outer row together as one group, which an aggregate, a window or a limit can work on. */
export function byKeys(input: Lifted, outer: OuterQuery): Keyed {
  const ids = outputIds(input.plan);
  const [simple, others] = partition(
    input.predicates,
    (predicate) => !readsAny(predicate, ids) || joinKeys(predicate, ids, outer.ids) !== undefined,
  );
  const absorbed = absorb({ ...input, predicates: simple }, others, outer);

  const computed: NamedExpr[] = [];
  const keys: Attribute[] = [];
  const predicates = absorbed.predicates.map((predicate) => {
    const sides = joinKeys(predicate, outputIds(absorbed.plan), outer.ids);
    if (sides === undefined || !isEquality(predicate)) return predicate;
    const [own, other] = sides;
    const isColumn = own.kind === 'attribute';
    const key = isColumn ? { attribute: own, expr: own } : named(own, 'correlation');
    if (!isColumn) computed.push(key);
    keys.push(key.attribute);
    return { ...predicate, args: [key.attribute, other] };
  });
  return { plan: extend(absorbed.plan, computed), predicates, order: input.order, keys: distinctAttributes(keys) };
}
