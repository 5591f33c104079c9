// What rules need to know of aggregate functions.

import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { STRING } from '../../columnar/data-type.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import { aggregateTraits } from '../../functions/traits/expression-traits.ts';
import { coreCall, literal } from '../../plan/build-expression.ts';
import type { AggregateCall, Expr } from '../../plan/expression.ts';

export const ignoresRepeats = (call: AggregateCall): boolean => aggregateTraits(call).ignoresRepeats === true;

export const ignoresOrder = (call: AggregateCall): boolean => aggregateTraits(call).ignoresOrder === true;

/** A user's aggregate may fail on no rows. That fails the query only at a row that needs the value. */
export function valueOnNoRows(call: AggregateCall): Expr {
  const definition = definitionOf(call.fn);
  const accumulator = definition?.kind === 'aggregate' ? definition.accumulator?.(call) : undefined;
  if (accumulator === undefined) throw internalError(`The aggregate ${call.fn} has no accumulator`);
  try {
    return literal(accumulator.finish(accumulator.create()), call.type);
  } catch (error) {
    return coreCall('raise_error', [literal((error as Error).message, STRING)], call.type, true);
  }
}
