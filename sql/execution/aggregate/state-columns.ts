// Reads the states of a run of groups as columns: as they are for a shuffle, or finished.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { compile, KEEP_ROW, rowLoop } from '../../columnar/compile.ts';
import { type DataType, type DecimalType, typeName } from '../../columnar/data-type.ts';
import { divideHalfUp, type Exact, fitsLong, fitsPrecision, rescale, toExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import type { Accumulator, Statistic } from '../../functions/definition.ts';
import { foldOf } from '../../functions/traits/expression-traits.ts';
import type { AggregateCall } from '../../plan/expression.ts';
import { type GroupStates, initialNumber } from './group-states.ts';
import { type AggregateResult, aggregateOf, collectorOf, numberKindOf, type Slot, storeOf } from './state-layout.ts';

/** Row `row` of the vector is the group `first + row`. */
export type StateReader = (states: GroupStates, first: number, rows: Int32Array, count: number) => Vector;

type ValueOfGroup = (states: GroupStates, group: number) => Value;

type Copy = (
  numbers: Float64Array,
  first: number,
  stride: number,
  rows: Int32Array,
  count: number,
  to: Float64Array,
  target: Int32Array,
) => number;

/** Copies one slot of each group, and lists the rows where it is -0 or not finite, as the slots without values are. */
const COPY_CODE = `function copySlot(numbers, first, stride, rows, count, to, target) {
  let kept = 0;
  ${rowLoop(4, 'const value$ = numbers[first + row$ * stride];\nconst keep$ = +(value$ - value$ !== 0) | +(1 / value$ === -Infinity);', `to[row$] = value$;\n${KEEP_ROW}`)}
  return kept;
}`;

const unusualRows = new Int32Array(BATCH_ROWS);

/** If `copied` is given, the value is that slot's number wherever that is an ordinary one and no bigint has been met. */
function reader(type: DataType, valueOfGroup: ValueOfGroup, copied?: Slot): StateReader {
  let writer: VectorWriter | undefined;
  return (states, first, rows, count) => {
    writer ??= new VectorWriter(type, BATCH_ROWS);
    writer.reset();
    const { numbers, stride } = states;
    const { values } = writer;
    const canCopy = copied !== undefined && states.wide[copied.index].isEmpty && values instanceof Float64Array;
    const others = canCopy ? unusualRows : rows;
    const left = canCopy
      ? compile<Copy>(COPY_CODE)(numbers, first * stride + copied.index, stride, rows, count, values, others)
      : count;
    for (let at = 0; at < left; at++) writer.set(others[at], valueOfGroup(states, first + others[at]));
    return writer.finish();
  };
}

/** The slot's value, or null if it shows that no value went in. The extremes of doubles cannot show that. */
function valueOrNone(slot: Slot): (states: GroupStates, group: number) => Exact | null {
  const isAlwaysValue = slot.kind === 'count' || (slot.kind !== 'sumDouble' && slot.type.kind === 'double');
  const none = isAlwaysValue ? undefined : initialNumber(slot);
  return (states, group) => {
    const value = states.valueOf(slot, group);
    return Object.is(value, none) ? null : value;
  };
}

export function stateReader(slot: Slot): StateReader {
  const { type, index } = slot;
  if (slot.kind === 'string') return (states, first) => states.strings[index].vectorFrom(first);
  if (slot.kind === 'list') return (states, first) => states.lists[index].listsFrom(first, states.size);
  if (storeOf(slot) === 'objects') return reader(type, (states, group) => states.objects[index][group] as Value);
  return reader(type, valueOrNone(slot), slot);
}

function checked(call: AggregateCall, value: Exact): Value {
  const { type } = call;
  if (type.kind === 'decimal' ? fitsPrecision(value, type.precision) : fitsLong(value)) return value;
  if (!call.context.ansi) return type.kind === 'decimal' ? null : toExact(BigInt.asIntN(64, BigInt(value)));
  throw new SparkError(
    foldOf(call) === 'average' ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION' : 'ARITHMETIC_OVERFLOW',
    `The result of ${call.fn} does not fit ${typeName(type)}. Use try_${call.fn} to get NULL, or cast to a wider type.`,
  );
}

function decimalAverage(call: AggregateCall, sum: Exact, count: number): Value {
  const { scale } = call.args[0].type as DecimalType;
  return checked(call, divideHalfUp(rescale(sum, scale, (call.type as DecimalType).scale), count));
}

/** Every safe integer fits a decimal of more digits than this. */
const SAFE_DIGITS = 15;

/** The result of a call whose state is one number, from that and the count of the values that went in. */
export function finisherOf(call: AggregateCall): (total: Exact, count: number) => Value {
  const [kind, isAverage] = [numberKindOf(call), foldOf(call) === 'average'];
  return (total, count) => {
    if (count === 0) return kind === 'count' ? 0 : null;
    if (!isAverage) return kind === 'sumExact' ? checked(call, total) : total;
    return call.type.kind === 'decimal' ? decimalAverage(call, total, count) : (total as number) / count;
  };
}

export function resultReader({ call, value, count }: AggregateResult): StateReader {
  const { type } = call;
  const { kind, index } = value;
  const ranked = kind === 'list' ? collectorOf(call).ranked : undefined;
  if (ranked !== undefined)
    return reader(type, ({ lists, size }, group) => lists[index].rankedResult(ranked, group, size));
  if (kind === 'value' || kind === 'string' || kind === 'list') return stateReader(value);
  if (kind === 'object') {
    return reader(type, ({ accumulators, objects }, group) =>
      (accumulators[index] as Accumulator).finish(objects[index][group]),
    );
  }
  if (kind === 'term') {
    const { finish } = aggregateOf(call).statistic as Statistic;
    return reader(type, ({ numbers, stride }, group) => finish(numbers, group * stride + index));
  }

  const totalOf = valueOrNone(value);
  const finish = finisherOf(call);
  const valueOfGroup: ValueOfGroup = (states, group) => {
    const total = totalOf(states, group);
    return total === null ? null : finish(total, count === undefined ? 1 : (states.valueOf(count, group) as number));
  };
  const mayOverflow = value.kind === 'sumExact' && type.kind === 'decimal' && type.precision <= SAFE_DIGITS;
  return reader(type, valueOfGroup, foldOf(call) === 'average' || mayOverflow ? undefined : value);
}
