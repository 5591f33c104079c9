// What rules need to know of aggregate functions.

import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import { aggregateTraits } from '../../functions/traits/expression-traits.ts';
import { literal } from '../../plan/build-expression.ts';
import type { AggregateCall, Literal } from '../../plan/expression.ts';

export const ignoresRepeats = (call: AggregateCall): boolean => aggregateTraits(call).ignoresRepeats === true;

export const ignoresOrder = (call: AggregateCall): boolean => aggregateTraits(call).ignoresOrder === true;

/** NULL for a user's aggregate that fails on no rows: that must not fail a query in which it always has some. */
export function valueOnNoRows(call: AggregateCall): Literal {
  const definition = definitionOf(call.fn);
  const accumulator = definition?.kind === 'aggregate' ? definition.accumulator?.(call) : undefined;
  if (accumulator === undefined) throw internalError(`The aggregate ${call.fn} has no accumulator`);
  try {
    return literal(accumulator.finish(accumulator.create()), call.type);
  } catch {
    return literal(null, call.type);
  }
}
