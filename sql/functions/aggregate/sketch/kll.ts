// KLL sketches, which can be stored and merged to find quantiles later.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  BINARY,
  BYTE,
  type DataType,
  DOUBLE,
  FLOAT,
  INT,
  LONG,
  SHORT,
  STRING,
  typeName,
} from '../../../columnar/data-type.ts';
import { type Exact, toExact } from '../../../columnar/values/exact.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { coerceArgument, typeMismatch } from '../../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../../declare.ts';
import type { CallSite, FunctionDefinition } from '../../definition.ts';
import { aggregate, exampleOver, requiredConstant } from '../declare.ts';
import { combining, exactArgument, sketchCall, sketchScalar } from './declare.ts';
import {
  addValue,
  describeKll,
  emptyKll,
  type ItemCodec,
  type KllSketch,
  kllReader,
  MIN_K,
  mergeKll,
  quantileOf,
  rankOf,
  writeKll,
} from './kll-sketch.ts';

const DEFAULT_K = 200;

function sizeArgument(site: CallSite): number | undefined {
  if (site.args.length < 2) return undefined;
  exactArgument(site, 1, [INT]);
  const k = requiredConstant(site, 1, INT) as number;
  if (k >= MIN_K && k <= 0xffff) return k;
  throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', `\`k\` must lie between ${MIN_K} and 65535`);
}

function checkedQuantile(sketch: KllSketch, rank: Exact): Exact {
  if (rank >= 0 && rank <= 1) return quantileOf(sketch, rank as number);
  throw new SparkError('KLL_SKETCH_INVALID_QUANTILE_RANGE', `A rank must lie between 0 and 1, not ${rank}.`);
}

/** The functions for items of the first of `types`. The other types fit in it without loss. */
function familyOf(types: readonly DataType[], codec: ItemCodec): FunctionDefinition[] {
  const [type] = types;
  const suffix = typeName(type);
  const read = kllReader(codec);
  const write = (sketch: KllSketch): Uint8Array => writeKll(sketch, codec);
  const sample = `kll_sketch_agg_${suffix}(${suffix}(x))`;
  const over = (call: string, result: string) => exampleOver(call, '1, 2, 4, 9', result);
  const countOf = (sketch: string): string => `kll_sketch_get_n_${suffix}(${sketch})`;

  /** Asks a sketch about one constant, or about each of an array of them. */
  const query = (
    name: string,
    [from, to]: readonly DataType[],
    described: Pick<FunctionDefinition, 'summary' | 'example'>,
    answer: (sketch: KllSketch, at: Exact) => Value,
  ) =>
    rewrite({
      ...described,
      names: [name],
      parameters: ['sketch', 'at'],
      resolve(site) {
        const isList = site.args[1].type.kind === 'array';
        requiredConstant(site, 1, isList ? arrayOf(from) : from);
        const args = [exactArgument(site, 0, [BINARY]), coerceArgument(site, 1, isList ? arrayOf(from) : from)];
        return callOf(site, name, args, isList ? arrayOf(to) : to, true);
      },
      evaluator: () => (bytes: Uint8Array, at: Exact | (Exact | null)[]) => {
        const sketch = read(bytes);
        if (sketch.count === 0) return null;
        return Array.isArray(at) ? at.map((each) => (each === null ? null : answer(sketch, each))) : answer(sketch, at);
      },
    });

  return [
    aggregate({
      names: [`kll_sketch_agg_${suffix}`],
      parameters: ['expr', 'k?'],
      returns: BINARY,
      summary: 'A KLL sketch of the distribution of the values. A greater `k` than 200 makes it larger and more exact.',
      example: over(countOf(sample), '4'),
      resolve: (site) => sketchCall(site, [exactArgument(site, 0, types)], { k: sizeArgument(site) ?? DEFAULT_K }),
      accumulator: ({ options }) => ({
        create: () => emptyKll(options?.k as number),
        add: (sketch: KllSketch, value: Exact | null) =>
          value === null || Number.isNaN(value) ? sketch : addValue(sketch, value),
        merge: mergeKll,
        finish: write,
      }),
    }),
    aggregate({
      names: [`kll_merge_agg_${suffix}`],
      parameters: ['expr', 'k?'],
      returns: BINARY,
      summary: 'One KLL sketch of all the values in the sketches.',
      example: [
        `SELECT ${countOf(`kll_merge_agg_${suffix}(s)`)} FROM (SELECT ${sample} AS s FROM range(5) AS t(x) GROUP BY x % 2)`,
        '5',
      ],
      resolve: (site) => sketchCall(site, [exactArgument(site, 0, [BINARY])], { k: sizeArgument(site) }),
      accumulator({ options }) {
        const k = options?.k as number | undefined;
        const resized = (bytes: Uint8Array): KllSketch =>
          k === undefined ? read(bytes) : mergeKll(emptyKll(k), read(bytes));
        return combining(resized, mergeKll, (sketch) => write(sketch ?? emptyKll(k ?? DEFAULT_K)));
      },
    }),
    sketchScalar({
      names: [`kll_sketch_merge_${suffix}`],
      takes: { left: BINARY, right: BINARY },
      returns: BINARY,
      summary: 'One KLL sketch of the values in two.',
      example: over(countOf(`kll_sketch_merge_${suffix}(${sample}, ${sample})`), '8'),
      evaluate: (a: Uint8Array, b: Uint8Array) => write(mergeKll(read(a), read(b))),
    }),
    sketchScalar({
      names: [`kll_sketch_get_n_${suffix}`],
      takes: { sketch: BINARY },
      returns: LONG,
      summary: 'The number of values that went into a KLL sketch.',
      example: over(countOf(sample), '4'),
      evaluate: (sketch: Uint8Array) => read(sketch).count,
    }),
    sketchScalar({
      names: [`kll_sketch_to_string_${suffix}`],
      takes: { sketch: BINARY },
      returns: STRING,
      summary: 'A description of a KLL sketch.',
      example: over(`left(kll_sketch_to_string_${suffix}(${sample}), 10)`, 'KLL sketch'),
      evaluate: (sketch: Uint8Array) => describeKll(read(sketch)),
    }),
    query(
      `kll_sketch_get_quantile_${suffix}`,
      [DOUBLE, type],
      {
        summary: 'The value of a KLL sketch at a rank from 0 to 1.',
        example: over(`kll_sketch_get_quantile_${suffix}(${sample}, 0.5) = 2`, 'true'),
      },
      checkedQuantile,
    ),
    query(
      `kll_sketch_get_rank_${suffix}`,
      [type, DOUBLE],
      {
        summary: 'The share of the values of a KLL sketch that are at most a given one.',
        example: over(`kll_sketch_get_rank_${suffix}(${sample}, 4)`, '0.75'),
      },
      rankOf,
    ),
  ];
}

export const KLL_FUNCTIONS: readonly FunctionDefinition[] = [
  ...familyOf([LONG, INT, SHORT, BYTE], {
    width: 8,
    read: (buffer, at) => toExact(buffer.readBigInt64LE(at)),
    write: (buffer, at, item) => buffer.writeBigInt64LE(BigInt(item), at),
  }),
  ...familyOf([FLOAT], {
    width: 4,
    read: (buffer, at) => buffer.readFloatLE(at),
    write: (buffer, at, item) => buffer.writeFloatLE(item as number, at),
  }),
  ...familyOf([DOUBLE, FLOAT], {
    width: 8,
    read: (buffer, at) => buffer.readDoubleLE(at),
    write: (buffer, at, item) => buffer.writeDoubleLE(item as number, at),
  }),
];
