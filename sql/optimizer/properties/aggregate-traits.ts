// What rules need to know of aggregate functions.
import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import { literal } from '../../plan/build-expression.ts';
import type { AggregateCall, Literal } from '../../plan/expression.ts';

const IGNORING_REPEATS = new Set(['min', 'max', 'bool_and', 'bool_or', 'bit_and', 'bit_or', 'collect_set']);
const IGNORING_ORDER = new Set(['min', 'max', 'bool_and', 'bool_or', 'bit_and', 'bit_or', 'count', 'sum', 'avg']);
const NULL_ON_NO_ROWS = new Set(['min', 'max', 'sum', 'avg']);

/** Whether a row that comes twice counts as once, even without DISTINCT. */
export const ignoresRepeats = (call: AggregateCall): boolean => IGNORING_REPEATS.has(call.fn);

export const ignoresOrder = (call: AggregateCall): boolean => IGNORING_ORDER.has(call.fn);

/** NULL for a user's aggregate that fails on no rows: that must not fail a query in which it always has some. */
export function valueOnNoRows(call: AggregateCall): Literal {
  if (call.fn === 'count') return literal(0, call.type);
  if (NULL_ON_NO_ROWS.has(call.fn)) return literal(null, call.type);
  const definition = definitionOf(call.fn);
  const accumulator = definition?.kind === 'aggregate' ? definition.accumulator?.(call) : undefined;
  if (accumulator === undefined) throw internalError(`The aggregate ${call.fn} has no accumulator`);
  try {
    return literal(accumulator.finish(accumulator.create()), call.type);
  } catch {
    return literal(null, call.type);
  }
}

/** Whether its state is a few numbers, to which the order of rows matters only by rounding. */
export function isStatistic(call: AggregateCall): boolean {
  const definition = definitionOf(call.fn);
  return definition?.kind === 'aggregate' && definition.statistic !== undefined;
}
