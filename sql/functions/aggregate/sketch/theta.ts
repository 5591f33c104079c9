// Theta sketches, which estimate the sizes of sets and of their unions, intersections and differences.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { BINARY, INT, LONG } from '../../../columnar/data-type.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { AggregateCall } from '../../../plan/expression.ts';
import type { Accumulator, FunctionDefinition } from '../../definition.ts';
import { aggregate, exampleOver } from '../declare.ts';
import { combining, exactArgument, settingArgument, sketchCall, sketchScalar } from './declare.ts';
import { HASHABLE, hashItem } from './item-hash.ts';
import { THETA, thetaReader, writeTheta } from './theta-format.ts';
import {
  addEntry,
  type Combine,
  difference,
  emptyTheta,
  estimateOf,
  intersection,
  type ThetaSketch,
  trim,
  union,
} from './theta-sketch.ts';

export const DEFAULT_SIZE = { lgNomEntries: literal(12, INT) };

export function capacityOf(lgNomEntries: number): number {
  if (lgNomEntries >= 4 && lgNomEntries <= 23) return 2 ** lgNomEntries;
  throw new SparkError(
    'SKETCH_INVALID_LG_NOM_ENTRIES',
    `\`lgNomEntries\` must lie between 4 and 23, not ${lgNomEntries}.`,
  );
}

/** Takes an item, and for a tuple sketch its number. The result may hold up to twice its capacity. */
export function sketching(
  { args, options }: AggregateCall,
  combine: Combine,
  write: (sketch: ThetaSketch) => Value,
): Accumulator<ThetaSketch> {
  const capacity = options?.capacity as number;
  return {
    create: emptyTheta,
    add(sketch, item: Value, value: number | null = 0) {
      const hash = hashItem(item, args[0].type);
      return hash && value !== null ? addEntry(sketch, hash[0] >> 1n, value, combine, capacity) : sketch;
    },
    merge: (sketch, later) => union(sketch, later, combine, 2 * capacity),
    finish: write,
  };
}

const read = thetaReader(THETA);
const write = (sketch: ThetaSketch | null): Uint8Array => writeTheta(sketch ?? emptyTheta(), THETA);
const noNumbers: Combine = () => 0;

const estimated = (call: string, result: string) =>
  exampleOver(`theta_sketch_estimate(${call})`, '(1, 2), (2, 3), (2, 4)', result);
const ofBoth = (name: string): string => `${name}(theta_sketch_agg(x), theta_sketch_agg(y))`;
const ofGroups = (name: string, result: string): readonly [string, string] => [
  `SELECT theta_sketch_estimate(${name}(s)) FROM (SELECT theta_sketch_agg(id % 3) AS s FROM range(4) GROUP BY id % 2)`,
  result,
];

export const THETA_FUNCTIONS: readonly FunctionDefinition[] = [
  aggregate({
    names: ['theta_sketch_agg'],
    parameters: ['expr', 'lgNomEntries?'],
    defaults: DEFAULT_SIZE,
    returns: BINARY,
    summary: 'A theta sketch of the distinct values, which keeps 2^`lgNomEntries` of their hashes.',
    example: estimated('theta_sketch_agg(x)', '2'),
    resolve: (site) =>
      sketchCall(site, [exactArgument(site, 0, HASHABLE)], {
        capacity: capacityOf(settingArgument(site, 1, INT, 'THETA_LG_NOM_ENTRIES')),
      }),
    accumulator: (call) =>
      sketching(call, noNumbers, (sketch) => write(trim(sketch, call.options?.capacity as number))),
  }),
  aggregate({
    names: ['theta_union_agg'],
    parameters: ['expr', 'lgNomEntries?'],
    defaults: DEFAULT_SIZE,
    returns: BINARY,
    summary: 'The union of the theta sketches.',
    example: ofGroups('theta_union_agg', '3'),
    resolve: (site) =>
      sketchCall(site, [exactArgument(site, 0, [BINARY])], {
        capacity: capacityOf(settingArgument(site, 1, INT, 'THETA_LG_NOM_ENTRIES')),
      }),
    accumulator({ options }) {
      const capacity = options?.capacity as number;
      return combining(
        (bytes) => trim(read(bytes), capacity),
        (a, b) => union(a, b, noNumbers, capacity),
        write,
      );
    },
  }),
  aggregate({
    names: ['theta_intersection_agg'],
    parameters: ['expr'],
    returns: BINARY,
    summary: 'The intersection of the theta sketches.',
    example: ofGroups('theta_intersection_agg', '1'),
    resolve: (site) => sketchCall(site, [exactArgument(site, 0, [BINARY])], {}),
    accumulator: () => combining(read, (a, b) => intersection(a, b, noNumbers), write),
  }),
  sketchScalar({
    names: ['theta_sketch_estimate'],
    takes: { sketch: BINARY },
    returns: LONG,
    summary: 'The estimated number of distinct values in a theta sketch.',
    example: estimated('theta_sketch_agg(y)', '3'),
    evaluate: (sketch: Uint8Array) => Math.round(estimateOf(read(sketch))),
  }),
  sketchScalar({
    names: ['theta_union'],
    takes: { first: BINARY, second: BINARY, 'lgNomEntries?': INT },
    defaults: DEFAULT_SIZE,
    returns: BINARY,
    summary: 'The union of two theta sketches.',
    example: estimated(ofBoth('theta_union'), '4'),
    evaluate: (a: Uint8Array, b: Uint8Array, size: number) =>
      write(union(read(a), read(b), noNumbers, capacityOf(size))),
  }),
  sketchScalar({
    names: ['theta_intersection'],
    takes: { first: BINARY, second: BINARY },
    returns: BINARY,
    summary: 'The intersection of two theta sketches.',
    example: estimated(ofBoth('theta_intersection'), '1'),
    evaluate: (a: Uint8Array, b: Uint8Array) => write(intersection(read(a), read(b), noNumbers)),
  }),
  sketchScalar({
    names: ['theta_difference'],
    takes: { first: BINARY, second: BINARY },
    returns: BINARY,
    summary: 'What is in the first theta sketch and not in the second.',
    example: estimated(ofBoth('theta_difference'), '1'),
    evaluate: (a: Uint8Array, b: Uint8Array) => write(difference(read(a), read(b))),
  }),
];
