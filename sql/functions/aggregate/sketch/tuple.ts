// Tuple sketches: theta sketches in which each distinct key has a number.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { BINARY, type DataType, DOUBLE, INT, LONG, STRING } from '../../../columnar/data-type.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { AggregateCall } from '../../../plan/expression.ts';
import type { CallSite, FunctionDefinition } from '../../definition.ts';
import { aggregate, exampleOver } from '../declare.ts';
import { combining, exactArgument, settingArgument, sketchCall, sketchScalar } from './declare.ts';
import { HASHABLE } from './item-hash.ts';
import { capacityOf, DEFAULT_SIZE, sketching } from './theta.ts';
import { type Layout, THETA, TUPLE_OF_DOUBLES, TUPLE_OF_INTEGERS, thetaReader, writeTheta } from './theta-format.ts';
import {
  type Combine,
  difference,
  emptyTheta,
  estimateOf,
  intersection,
  sampledShare,
  type ThetaSketch,
  trim,
  union,
} from './theta-sketch.ts';

interface Mode {
  readonly name: string;
  readonly combine: Combine;
  /** The number that leaves another as it is, given the greatest that there is. */
  neutral(greatest: number): number;
}

/** In the order of their stored codes. */
const MODES: readonly Mode[] = [
  { name: 'sum', combine: (a, b) => a + b, neutral: () => 0 },
  { name: 'min', combine: Math.min, neutral: (greatest) => greatest },
  { name: 'max', combine: Math.max, neutral: (greatest) => -greatest - 1 },
  { name: 'alwaysone', combine: () => 1, neutral: () => 1 },
];

function modeNamed(name: unknown): Mode {
  const mode = MODES.find((candidate) => candidate.name === `${name}`.toLowerCase());
  if (mode !== undefined) return mode;
  throw new SparkError('TUPLE_INVALID_SKETCH_MODE', `The mode '${name}' is not one of sum, min, max and alwaysone.`);
}

const DEFAULT_MODE = { mode: literal('sum', STRING) };
const DEFAULTS = { ...DEFAULT_SIZE, ...DEFAULT_MODE };

/** What the functions for doubles and those for integers differ in. */
interface Flavour {
  readonly suffix: string;
  readonly type: DataType;
  readonly greatest: number;
  read(bytes: Uint8Array): ThetaSketch;
  write(sketch: ThetaSketch | null, mode?: Mode): Uint8Array;
  /** An example that estimates `call`, in which `s(x)` and `s(y)` stand for sketches of {1, 2} and {2, 3, 4}. */
  estimated(call: string, result: string): readonly [string, string];
}

function flavourOf(suffix: string, type: DataType, greatest: number, layout: Layout): Flavour {
  const sketches = (call: string): string =>
    call.replace(/\bs\((.)\)/g, `tuple_sketch_agg_${suffix}($1, ${type === INT ? '5' : '5D'})`);
  return {
    suffix,
    type,
    greatest,
    read: thetaReader(layout),
    write: (sketch, mode = MODES[0]) => writeTheta(sketch ?? emptyTheta(), layout, MODES.indexOf(mode)),
    estimated: (call, result) =>
      exampleOver(
        sketches(/^tuple_sketch_(summary|theta)/.test(call) ? call : `tuple_sketch_estimate_${suffix}(${call})`),
        '(1, 2), (2, 3), (2, 4)',
        result,
      ),
  };
}

const modeArgument = (site: CallSite, index: number): string =>
  modeNamed(settingArgument(site, index, STRING, 'TUPLE_SKETCH_MODE')).name;

const settings = (site: CallSite, index: number): Record<string, unknown> => ({
  capacity: capacityOf(settingArgument(site, index, INT, 'SKETCH_LG_NOM_ENTRIES')),
  mode: modeArgument(site, index + 1),
});

function aggregates({ suffix, type, read, write, estimated }: Flavour): FunctionDefinition[] {
  const modeOf = ({ options }: AggregateCall): Mode => modeNamed(options?.mode);
  const ofGroups = (name: string, result: string): readonly [string, string] => [
    `SELECT tuple_sketch_estimate_${suffix}(${name}(s)) FROM (SELECT tuple_sketch_agg_${suffix}(id % 3, ${type === INT ? '5' : '5D'}) AS s ` +
      'FROM range(4) GROUP BY id % 2)',
    result,
  ];
  return [
    aggregate({
      names: [`tuple_sketch_agg_${suffix}`],
      parameters: ['key', 'summary', 'lgNomEntries?', 'mode?'],
      defaults: DEFAULTS,
      returns: BINARY,
      summary: 'A tuple sketch of the distinct keys, each with the sum, min or max of its numbers.',
      example: estimated('s(x)', '2.0'),
      resolve: (site) =>
        sketchCall(site, [exactArgument(site, 0, HASHABLE), exactArgument(site, 1, [type])], settings(site, 2)),
      accumulator(call) {
        const mode = modeOf(call);
        const plain = sketching(call, mode.combine, (sketch) => write(sketch, mode));
        if (mode.name !== 'alwaysone') return plain;
        return {
          ...plain,
          add: (sketch: ThetaSketch, key: never, value: number | null) =>
            plain.add(sketch, key, (value === null ? null : 1) as never),
        };
      },
    }),
    aggregate({
      names: [`tuple_union_agg_${suffix}`],
      parameters: ['child', 'lgNomEntries?', 'mode?'],
      defaults: DEFAULTS,
      returns: BINARY,
      summary: 'The union of the tuple sketches.',
      example: ofGroups(`tuple_union_agg_${suffix}`, '3.0'),
      resolve: (site) => sketchCall(site, [exactArgument(site, 0, [BINARY])], settings(site, 1)),
      accumulator(call) {
        const [mode, capacity] = [modeOf(call), call.options?.capacity as number];
        return combining(
          (bytes) => trim(read(bytes), capacity),
          (a, b) => union(a, b, mode.combine, capacity),
          (sketch) => write(sketch, mode),
        );
      },
    }),
    aggregate({
      names: [`tuple_intersection_agg_${suffix}`],
      parameters: ['child', 'mode?'],
      defaults: DEFAULT_MODE,
      returns: BINARY,
      summary: 'The intersection of the tuple sketches.',
      example: ofGroups(`tuple_intersection_agg_${suffix}`, '1.0'),
      resolve: (site) => sketchCall(site, [exactArgument(site, 0, [BINARY])], { mode: modeArgument(site, 1) }),
      accumulator(call) {
        const mode = modeOf(call);
        return combining(
          read,
          (a, b) => intersection(a, b, mode.combine),
          (sketch) => write(sketch, mode),
        );
      },
    }),
  ];
}

function inspections({ suffix, type, greatest, read, estimated }: Flavour): FunctionDefinition[] {
  return [
    sketchScalar({
      names: [`tuple_sketch_estimate_${suffix}`],
      takes: { child: BINARY },
      returns: DOUBLE,
      summary: 'The estimated number of distinct keys in a tuple sketch.',
      example: estimated('s(y)', '3.0'),
      evaluate: (sketch: Uint8Array) => estimateOf(read(sketch)),
    }),
    sketchScalar({
      names: [`tuple_sketch_theta_${suffix}`],
      takes: { child: BINARY },
      returns: DOUBLE,
      summary: 'The share of all keys that a tuple sketch holds.',
      example: estimated(`tuple_sketch_theta_${suffix}(s(y))`, '1.0'),
      evaluate: (sketch: Uint8Array) => sampledShare(read(sketch)),
    }),
    sketchScalar({
      names: [`tuple_sketch_summary_${suffix}`],
      takes: { child: BINARY, 'mode?': STRING },
      defaults: DEFAULT_MODE,
      returns: type === INT ? LONG : DOUBLE,
      summary: 'The sum, min or max of the numbers that a tuple sketch holds, or with `alwaysone` their count.',
      example: estimated(`tuple_sketch_summary_${suffix}(s(y))`, type === INT ? '15' : '15.0'),
      evaluate(sketch: Uint8Array, name: string) {
        const [mode, values] = [modeNamed(name), [...read(sketch).entries.values()]];
        return mode.name === 'alwaysone'
          ? values.length
          : values.reduce((a, b) => mode.combine(a, b), mode.neutral(greatest));
      },
    }),
  ];
}

const readTheta = thetaReader(THETA);

/** The second operand is a tuple sketch, or with `withTheta` a theta sketch, whose keys bring no number. */
function setOperations(
  { suffix, greatest, read, write, estimated }: Flavour,
  withTheta: boolean,
): FunctionDefinition[] {
  const nameOf = (operation: string): string => `tuple_${operation}_${withTheta ? 'theta_' : ''}${suffix}`;
  const described = (operation: string, result: string) => ({
    names: [nameOf(operation)],
    returns: BINARY,
    summary: `The ${operation} of a tuple sketch and ${withTheta ? 'a theta sketch' : 'another'}.`,
    example: estimated(`${nameOf(operation)}(s(x), ${withTheta ? 'theta_sketch_agg(y)' : 's(y)'})`, result),
  });
  const readSecond = (bytes: Uint8Array, mode: Mode): ThetaSketch => {
    if (!withTheta) return read(bytes);
    const { theta, entries } = readTheta(bytes);
    return { theta, entries: new Map([...entries.keys()].map((hash) => [hash, mode.neutral(greatest)])) };
  };
  return [
    sketchScalar({
      ...described('union', '4.0'),
      takes: { first: BINARY, second: BINARY, 'lgNomEntries?': INT, 'mode?': STRING },
      defaults: DEFAULTS,
      evaluate(a: Uint8Array, b: Uint8Array, size: number, name: string) {
        const mode = modeNamed(name);
        return write(union(read(a), readSecond(b, mode), mode.combine, capacityOf(size)), mode);
      },
    }),
    sketchScalar({
      ...described('intersection', '1.0'),
      takes: { first: BINARY, second: BINARY, 'mode?': STRING },
      defaults: DEFAULT_MODE,
      evaluate(a: Uint8Array, b: Uint8Array, name: string) {
        const mode = modeNamed(name);
        return write(intersection(read(a), readSecond(b, mode), mode.combine), mode);
      },
    }),
    sketchScalar({
      ...described('difference', '1.0'),
      takes: { first: BINARY, second: BINARY },
      evaluate: (a: Uint8Array, b: Uint8Array) => write(difference(read(a), readSecond(b, MODES[0]))),
    }),
  ];
}

export const TUPLE_FUNCTIONS: readonly FunctionDefinition[] = [
  flavourOf('double', DOUBLE, Infinity, TUPLE_OF_DOUBLES),
  flavourOf('integer', INT, 2 ** 31 - 1, TUPLE_OF_INTEGERS),
].flatMap((flavour) => [
  ...aggregates(flavour),
  ...inspections(flavour),
  ...setOperations(flavour, false),
  ...setOperations(flavour, true),
]);
