// Splits aggregates into a step over parts of each group, and a step that combines the parts.

import { aggregateTraits } from '../../functions/traits/expression-traits.ts';
import type { Combine } from '../../functions/traits/traits.ts';
import { freshCopy, named, passThrough } from '../../plan/build-expression.ts';
import { aggregateCall, projectOf } from '../../plan/build-plan.ts';
import type { AggregateCall, Expr, NamedExpr } from '../../plan/expression.ts';
import type { Aggregate, LogicalPlan } from '../../plan/logical-plan.ts';
import { asNullable, outputOf } from '../../plan/walk/walk-plan.ts';

type Column = NamedExpr<AggregateCall>;

export interface TwoSteps {
  readonly partials: readonly Column[];
  /** These read the attributes of `partials`, and skip NULLs. */
  readonly combined: readonly Column[];
  /** The original columns, from the attributes of `combined`. */
  readonly results: readonly NamedExpr[];
}

export const canSplit = (call: AggregateCall): boolean =>
  !call.distinct && aggregateTraits(call).split?.(call, (partial) => partial) !== undefined;

/** Each column must pass `canSplit`. */
export function inTwoSteps(columns: readonly Column[]): TwoSteps {
  const partials: Column[] = [];
  const combined: Column[] = [];

  const results = columns.map(({ attribute, expr }): NamedExpr => {
    const combine: Combine = (call, fn, type = call.type) => {
      const partial = named(call, attribute.name);
      const combiner = { ...aggregateCall(fn, asNullable(partial.attribute), type), context: call.context };
      const whole = named(combiner, attribute.name);
      partials.push(partial);
      combined.push(whole);
      return whole.attribute;
    };
    return { attribute, expr: aggregateTraits(expr).split?.(expr, combine) as Expr };
  });
  return { partials, combined, results };
}

/** Gives the columns of `original` from `child`, which holds the partial results. */
export function secondStep(original: Aggregate, child: LogicalPlan, { combined, results }: TwoSteps): LogicalPlan {
  const keys = original.keys.map(({ attribute }) => passThrough(attribute));
  return projectOf({ ...original, child, aggregates: combined }, [...keys, ...results]);
}

/** Gives the columns of `original` from `first`, which has its keys and more: by `outer`, and by finishing the steps. */
export function secondLevel(
  original: Aggregate,
  first: Aggregate,
  outer: readonly Column[],
  { combined, results }: TwoSteps,
): LogicalPlan {
  const keys = original.keys.map(({ attribute }, at) => ({ attribute, expr: first.keys[at].attribute }));
  const values = new Map(results.map(({ attribute, expr }) => [attribute.id, expr]));
  return projectOf(
    { kind: 'aggregate', child: first, keys, aggregates: [...outer, ...combined] },
    outputOf(original).map((attribute) => ({ attribute, expr: values.get(attribute.id) ?? attribute })),
  );
}

export const withFreshId = <Named extends NamedExpr>(column: Named): Named => ({
  ...column,
  attribute: freshCopy(column.attribute),
});
