// The most frequent values, by Misra and Gries's counters.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  BINARY,
  type DataType,
  INT,
  isFloating,
  isNumeric,
  LONG,
  STRING,
  structOf,
  typeName,
} from '../../../columnar/data-type.ts';
import { toExact } from '../../../columnar/values/exact.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { AggregateCall, Expr } from '../../../plan/expression.ts';
import { isDateTime } from '../../coercion/common-type.ts';
import { typeMismatch } from '../../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../../declare.ts';
import type { Accumulator, CallSite, FunctionDefinition } from '../../definition.ts';
import { aggregate, aggregateCall, exampleOver, requiredConstant } from '../declare.ts';
import { checkedReader, plainBytes } from './bytes.ts';

/** Each count may be too low by up to `error`. */
interface Counters {
  capacity: number;
  error: number;
  readonly counts: Map<Value, number>;
}

const MAX_TRACKED = 1_000_000;
const FORMAT = 'kindling top-k 1';

/** When there are twice as many counters as asked for, all lose the middle count. Changes `counters`. */
function count(counters: Counters, item: Value, times: number): Counters {
  const { counts, capacity } = counters;
  if (counts.set(item, (counts.get(item) ?? 0) + times).size <= 2 * capacity) return counters;
  const middle = Float64Array.from(counts.values()).sort()[counts.size - capacity - 1];
  for (const [key, known] of counts) {
    if (known > middle) counts.set(key, known - middle);
    else counts.delete(key);
  }
  counters.error += middle;
  return counters;
}

function merge(counters: Counters, later: Counters): Counters {
  counters.capacity ||= later.capacity;
  counters.error += later.error;
  for (const [item, times] of later.counts) count(counters, item, times);
  return counters;
}

function top({ counts, error, capacity }: Counters, k: number): Value {
  if (k > capacity) {
    throw new SparkError(
      'APPROX_TOP_K_MAX_ITEMS_TRACKED_LESS_THAN_K',
      `The top ${k} cannot be had from ${capacity} tracked items.`,
    );
  }
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, k)
    .map(([item, times]) => [item, times + error]);
}

const FIELD_NAMES = ['sketch', 'maxItemsTracked', 'itemDataType', 'itemDataTypeDDL'];

const stateType = (item: DataType): DataType =>
  structOf([BINARY, INT, item, STRING].map((type, at) => ({ name: FIELD_NAMES[at], type, nullable: at === 2 })));

const resultType = (item: DataType): DataType =>
  arrayOf(
    structOf([
      { name: 'item', type: item, nullable: true },
      { name: 'count', type: LONG, nullable: false },
    ]),
    false,
  );

function toState({ capacity, error, counts }: Counters, type: DataType): Value {
  const entries = [...counts].map(([item, times]) => [item === null ? null : `${item}`, times]);
  return [
    plainBytes(Buffer.from(JSON.stringify([FORMAT, error, entries]))),
    capacity,
    null,
    `item ${typeName(type).toUpperCase()}`,
  ];
}

function fromState([sketch, capacity]: readonly Value[], type: DataType): Counters {
  const parse = (text: string): Value => {
    if (type.kind === 'string' || type.kind === 'boolean') return type.kind === 'string' ? text : text === 'true';
    return isFloating(type) ? Number(text) : toExact(BigInt(text));
  };
  const read = checkedReader('top-k', 'APPROX_TOP_K_INVALID_SKETCH', (buffer) => {
    const [format, error, entries] = JSON.parse(buffer.toString()) as [string, number, [string | null, number][]];
    const counts = new Map(entries.map(([text, times]) => [text === null ? null : parse(text), times]));
    return format === FORMAT ? { capacity: capacity as number, error, counts } : undefined;
  });
  return read(sketch as Uint8Array);
}

function itemArgument(site: CallSite): Expr {
  const { type } = site.args[0];
  if (isNumeric(type) || isDateTime(type) || type.kind === 'string' || type.kind === 'boolean') return site.args[0];
  throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', `values of type ${typeName(type)} cannot be counted`);
}

function itemTypeOf(site: CallSite): DataType {
  const { type } = site.args[0];
  if (type.kind === 'struct' && `${type.fields.map(({ name }) => name)}` === `${FIELD_NAMES}`)
    return type.fields[2].type;
  throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', 'argument 1 must come from `approx_top_k_accumulate`');
}

function sizeArgument(site: CallSite, index: number): number {
  const size = requiredConstant(site, index, INT) as number;
  if (size >= 1 && size <= MAX_TRACKED) return size;
  const errorClass = size < 1 ? 'APPROX_TOP_K_NON_POSITIVE_ARG' : 'APPROX_TOP_K_MAX_ITEMS_TRACKED_EXCEEDS_LIMIT';
  throw new SparkError(errorClass, `Argument ${index + 1} of \`${site.name}\` must lie between 1 and ${MAX_TRACKED}.`);
}

/** With `fromStates` its rows are states, and a capacity of 0 means that of the first. */
function counting({ type, options }: AggregateCall): Accumulator<Counters> {
  const { capacity, k, fromStates } = options as { capacity: number; k?: number; fromStates?: boolean };
  const itemType = type.kind === 'struct' ? type.fields[2].type : type;
  return {
    create: () => ({ capacity, error: 0, counts: new Map() }),
    add(counters, value: Value) {
      if (!fromStates) return count(counters, value, 1);
      return value === null ? counters : merge(counters, fromState(value as Value[], itemType));
    },
    merge,
    finish: (counters) =>
      k === undefined ? toState({ ...counters, capacity: counters.capacity || TRACKED }, itemType) : top(counters, k),
  };
}

const TRACKED = 10_000;
const DEFAULTS = { k: literal(5, INT), maxItemsTracked: literal(TRACKED, INT) };
const TOP_ONE = '[{"item":9,"count":2}]';

export const TOP_K_FUNCTIONS: readonly FunctionDefinition[] = [
  aggregate({
    names: ['approx_top_k'],
    parameters: ['expr', 'k?', 'maxItemsTracked?'],
    defaults: DEFAULTS,
    summary: 'The `k` most frequent values with their counts, which are exact up to `maxItemsTracked` distinct values.',
    example: exampleOver('approx_top_k(x, 1)', '4, 9, 9', TOP_ONE),
    resolve(site) {
      const item = itemArgument(site);
      const options = { k: sizeArgument(site, 1), capacity: sizeArgument(site, 2) };
      return aggregateCall(site, 'approx_top_k', [item], resultType(item.type), { nullable: false, options });
    },
    accumulator: counting,
  }),
  aggregate({
    names: ['approx_top_k_accumulate'],
    parameters: ['expr', 'maxItemsTracked?'],
    defaults: DEFAULTS,
    summary: 'A state from which `approx_top_k_estimate` finds the most frequent values.',
    example: exampleOver('approx_top_k_accumulate(x, 50).maxItemsTracked', '4, 9, 9', '50'),
    resolve(site) {
      const item = itemArgument(site);
      const options = { capacity: sizeArgument(site, 1) };
      return aggregateCall(site, 'approx_top_k_accumulate', [item], stateType(item.type), { nullable: false, options });
    },
    accumulator: counting,
  }),
  aggregate({
    names: ['approx_top_k_combine'],
    parameters: ['state', 'maxItemsTracked?'],
    summary: 'One state from those of `approx_top_k_accumulate`.',
    example: [
      'SELECT approx_top_k_estimate(approx_top_k_combine(s), 1) FROM (SELECT approx_top_k_accumulate(9) AS s FROM range(2) GROUP BY id)',
      TOP_ONE,
    ],
    resolve(site) {
      const options = { capacity: site.args.length > 1 ? sizeArgument(site, 1) : 0, fromStates: true };
      return aggregateCall(site, 'approx_top_k_combine', [site.args[0]], stateType(itemTypeOf(site)), {
        nullable: false,
        options,
      });
    },
    accumulator: counting,
  }),
  rewrite({
    names: ['approx_top_k_estimate'],
    parameters: ['state', 'k?'],
    defaults: DEFAULTS,
    summary: 'The `k` most frequent values of a state, with their counts.',
    example: exampleOver('approx_top_k_estimate(approx_top_k_accumulate(x), 1)', '4, 9, 9', TOP_ONE),
    resolve: (site) =>
      callOf(
        site,
        'approx_top_k_estimate',
        [site.args[0], literal(sizeArgument(site, 1), INT)],
        resultType(itemTypeOf(site)),
      ),
    evaluator:
      ({ args: [{ type }] }) =>
      (state: Value[], k: number) =>
        top(fromState(state, type.kind === 'struct' ? type.fields[2].type : type), k),
  }),
];
