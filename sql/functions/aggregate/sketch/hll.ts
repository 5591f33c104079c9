// HyperLogLog sketches, which can be stored and merged to count distinct values later.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { BINARY, BOOLEAN, INT, LONG, STRING } from '../../../columnar/data-type.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { FALSE, literal } from '../../../plan/build-expression.ts';
import type { AggregateCall } from '../../../plan/expression.ts';
import type { Accumulator, FunctionDefinition } from '../../definition.ts';
import { aggregate, exampleOver } from '../declare.ts';
import { combining, exactArgument, settingArgument, sketchCall, sketchScalar } from './declare.ts';
import {
  addCoupon,
  couponOf,
  emptyHll,
  estimateHll,
  type HllSketch,
  mergeHll,
  readHll,
  writeHll,
} from './hll-sketch.ts';
import { hashItem } from './item-hash.ts';

const DEFAULT_LG_K = 12;

const sketching = ({ args, options }: AggregateCall): Accumulator<HllSketch> => ({
  create: () => emptyHll(options?.lgK as number),
  add(sketch, item: Value) {
    const hash = hashItem(item, args[0].type);
    return hash ? addCoupon(sketch, couponOf(hash)) : sketch;
  },
  merge: mergeHll,
  finish: writeHll,
});

function unite(a: HllSketch, b: HllSketch, allowDifferent: unknown): HllSketch {
  if (a.lgK === b.lgK || allowDifferent) return mergeHll(a, b);
  throw new SparkError(
    'HLL_UNION_DIFFERENT_LG_K',
    `The sketches have the sizes ${a.lgK} and ${b.lgK}. Pass true for \`allowDifferentLgConfigK\` to use the lesser.`,
  );
}

const estimated = (call: string, result: string) =>
  exampleOver(`hll_sketch_estimate(${call})`, '(1, 2), (2, 3), (2, 4)', result);

export const HLL_FUNCTIONS: readonly FunctionDefinition[] = [
  aggregate({
    names: ['hll_sketch_agg'],
    parameters: ['expr', 'lgConfigK?'],
    defaults: { lgConfigK: literal(DEFAULT_LG_K, INT) },
    returns: BINARY,
    summary: 'A HyperLogLog sketch of the distinct values, with 2^`lgConfigK` registers.',
    example: estimated('hll_sketch_agg(x)', '2'),
    resolve(site) {
      const item = exactArgument(site, 0, [INT, LONG, STRING, BINARY]);
      const lgK = settingArgument<number>(site, 1, INT, 'HLL_K');
      if (lgK >= 4 && lgK <= 21) return sketchCall(site, [item], { lgK });
      throw new SparkError('HLL_INVALID_LG_K', `\`lgConfigK\` must lie between 4 and 21, not ${lgK}.`);
    },
    accumulator: sketching,
  }),
  aggregate({
    names: ['hll_union_agg'],
    parameters: ['expr', 'allowDifferentLgConfigK?'],
    defaults: { allowDifferentLgConfigK: FALSE },
    returns: BINARY,
    summary: 'The union of the HyperLogLog sketches.',
    example: [
      'SELECT hll_sketch_estimate(hll_union_agg(s)) FROM (SELECT hll_sketch_agg(id % 3) AS s FROM range(4) GROUP BY id % 2)',
      '3',
    ],
    resolve: (site) =>
      sketchCall(site, [exactArgument(site, 0, [BINARY])], {
        allowDifferent: settingArgument(site, 1, BOOLEAN, 'HLL_K'),
      }),
    accumulator: ({ options }) =>
      combining(
        readHll,
        (a, b) => unite(a, b, options?.allowDifferent),
        (sketch) => writeHll(sketch ?? emptyHll(DEFAULT_LG_K)),
      ),
  }),
  sketchScalar({
    names: ['hll_sketch_estimate'],
    takes: { sketch: BINARY },
    returns: LONG,
    summary: 'The estimated number of distinct values in a HyperLogLog sketch.',
    example: estimated('hll_sketch_agg(y)', '3'),
    evaluate: (sketch: Uint8Array) => Math.round(estimateHll(readHll(sketch))),
  }),
  sketchScalar({
    names: ['hll_union'],
    takes: { first: BINARY, second: BINARY, 'allowDifferentLgConfigK?': BOOLEAN },
    defaults: { allowDifferentLgConfigK: FALSE },
    returns: BINARY,
    summary: 'The union of two HyperLogLog sketches.',
    example: estimated('hll_union(hll_sketch_agg(x), hll_sketch_agg(y))', '4'),
    evaluate: (a: Uint8Array, b: Uint8Array, allowDifferent: boolean) =>
      writeHll(unite(readHll(a), readHll(b), allowDifferent)),
  }),
];
