// Splits aggregates into a step over parts of each group, and a step that combines the parts.
import { DOUBLE, decimalOf, LONG, MAX_PRECISION } from '../../columnar/data-type.ts';
import { coreCall, literal, named, passThrough } from '../../plan/build-expression.ts';
import { aggregateCall, coalesce, projectOf } from '../../plan/build-plan.ts';
import type { AggregateCall, Attribute, Expr, NamedExpr } from '../../plan/expression.ts';
import type { Aggregate, LogicalPlan } from '../../plan/logical-plan.ts';
import { asNullable } from '../../plan/walk/walk-plan.ts';

const EXTRA_SUM_DIGITS = 10;
const COUNT_AS_DECIMAL = decimalOf(20, 0);

type Column = NamedExpr<AggregateCall>;

export interface TwoSteps {
  readonly partials: readonly Column[];
  /** These read the attributes of `partials`, and skip NULLs. */
  readonly combined: readonly Column[];
  /** The original columns, from the attributes of `combined`. */
  readonly results: readonly NamedExpr[];
}

export function canSplit({ fn, args, context, distinct }: AggregateCall): boolean {
  if (distinct) return false;
  if (fn !== 'sum' && fn !== 'avg') return fn === 'min' || fn === 'max' || fn === 'count';
  const { type } = args[0];
  if (type.kind !== 'decimal') return fn === 'sum' || type.kind === 'double';
  // Outside ANSI mode a decimal sum that overflows is NULL, which a second sum would skip.
  return type.precision + EXTRA_SUM_DIGITS <= MAX_PRECISION || (fn === 'sum' && context.ansi);
}

/** Each column must pass `canSplit`. */
export function inTwoSteps(columns: readonly Column[]): TwoSteps {
  const partials: Column[] = [];
  const combined: Column[] = [];

  const split = (call: AggregateCall, name: string): Attribute => {
    const partial = named(call, name);
    const combiner = aggregateCall(call.fn === 'count' ? 'sum' : call.fn, asNullable(partial.attribute), call.type);
    const whole = named({ ...combiner, context: call.context }, name);
    partials.push(partial);
    combined.push(whole);
    return whole.attribute;
  };

  // The sum is NULL whenever the count is 0.
  const average = (call: AggregateCall): Expr => {
    const { type } = call.args[0];
    const isDecimal = type.kind === 'decimal';
    const sumType = isDecimal ? decimalOf(type.precision + EXTRA_SUM_DIGITS, type.scale) : DOUBLE;
    const sum = split({ ...call, fn: 'sum', type: sumType }, 'sum');
    const count = split({ ...call, fn: 'count', type: LONG, nullable: false }, 'count');
    return coreCall('/', [sum, coreCall('cast', [count], isDecimal ? COUNT_AS_DECIMAL : DOUBLE)], call.type);
  };

  const results = columns.map(({ attribute, expr }): NamedExpr => {
    if (expr.fn === 'avg') return { attribute, expr: average(expr) };
    const whole = split(expr, attribute.name);
    return { attribute, expr: expr.fn === 'count' ? coalesce(whole, literal(0, LONG)) : whole };
  });
  return { partials, combined, results };
}

/** Gives the columns of `original` from `child`, which holds the partial results. */
export function secondStep(original: Aggregate, child: LogicalPlan, { combined, results }: TwoSteps): LogicalPlan {
  const keys = original.keys.map(({ attribute }) => passThrough(attribute));
  return projectOf({ ...original, child, aggregates: combined }, [...keys, ...results]);
}
