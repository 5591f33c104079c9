// Reads the states of a run of groups as columns: as they are for a shuffle, or finished.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { type DataType, type DecimalType, typeName } from '../../columnar/data-type.ts';
import { divideHalfUp, type Exact, fitsLong, fitsPrecision, rescale, toExact } from '../../columnar/exact.ts';
import type { Value } from '../../columnar/value.ts';
import { layoutOf, type Vector } from '../../columnar/vector.ts';
import { VectorWriter } from '../../columnar/vector-writer.ts';
import type { AggregateCall } from '../../plan/expression.ts';
import type { GroupStates } from './group-states.ts';
import type { AggregateResult, Slot } from './state-layout.ts';

/** Row `row` of the vector is the group `first + row`. */
export type StateReader = (states: GroupStates, first: number, rows: Int32Array, count: number) => Vector;

type ValueOfGroup = (states: GroupStates, group: number) => Value;

/** If `copied` is given, and no bigint has been met, the value is that slot's number, or null if `counted` is zero. */
function reader(type: DataType, valueOfGroup: ValueOfGroup, copied?: Slot, counted?: Slot): StateReader {
  let writer: VectorWriter | undefined;
  return (states, first, rows, count) => {
    writer ??= new VectorWriter(type, BATCH_ROWS);
    writer.reset();
    if (copied !== undefined && states.isNarrow) {
      const { numbers, stride } = states;
      const values = writer.values as Float64Array;
      for (let at = 0; at < count; at++) {
        const base = (first + rows[at]) * stride;
        values[rows[at]] = numbers[base + copied.index];
        if (counted !== undefined && numbers[base + counted.index] === 0) writer.setNull(rows[at]);
      }
    } else for (let at = 0; at < count; at++) writer.set(rows[at], valueOfGroup(states, first + rows[at]));
    return writer.finish();
  };
}

export function stateReader(slot: Slot): StateReader {
  const { kind, type, index } = slot;
  if (kind === 'object') return reader(type, (states, group) => states.objects[index][group] as Value);
  if ((kind !== 'min' && kind !== 'max') || type.kind === 'double') {
    return reader(type, (states, group) => states.valueOf(slot, group), slot);
  }
  return reader(type, (states, group) => {
    const extreme = states.valueOf(slot, group);
    return extreme === Infinity || extreme === -Infinity ? null : extreme;
  });
}

function checked(call: AggregateCall, value: Exact): Value {
  const { type } = call;
  if (type.kind === 'decimal' ? fitsPrecision(value, type.precision) : fitsLong(value)) return value;
  if (!call.context.ansi) return type.kind === 'decimal' ? null : toExact(BigInt.asIntN(64, BigInt(value)));
  throw new SparkError(
    call.fn === 'avg' ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION' : 'ARITHMETIC_OVERFLOW',
    `The result of ${call.fn} does not fit ${typeName(type)}. Use try_${call.fn} to get NULL, or cast to a wider type.`,
  );
}


function decimalAverage(call: AggregateCall, sum: Exact, count: number): Value {
  const { scale } = call.args[0].type as DecimalType;
  return checked(call, divideHalfUp(rescale(sum, scale, (call.type as DecimalType).scale), count));
}

/** Every safe integer fits a decimal of more digits than this. */
const SAFE_DIGITS = 15;

export function resultReader({ call, value, count }: AggregateResult): StateReader {
  const { type } = call;
  if (value.kind === 'object') {
    return reader(type, (states, group) => states.accumulators[value.index].finish(states.objects[value.index][group]));
  }
  if (count === undefined) return stateReader(value);

  const finish = (total: Exact, values: number): Value => {
    if (call.fn !== 'avg') return value.kind === 'sumExact' ? checked(call, total) : total;
    return type.kind === 'decimal' ? decimalAverage(call, total, values) : (total as number) / values;
  };
  const valueOfGroup: ValueOfGroup = (states, group) => {
    const values = states.valueOf(count, group) as number;
    return values === 0 ? null : finish(states.valueOf(value, group), values);
  };
  const mayOverflow = value.kind === 'sumExact' && type.kind === 'decimal' && type.precision <= SAFE_DIGITS;
  const isCopy = call.fn !== 'avg' && !mayOverflow && layoutOf(type) !== 'int32';
  return reader(type, valueOfGroup, isCopy ? value : undefined, count);
}
