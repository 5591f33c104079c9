// Calls every scalar function with awkward values of many types. Generated code trusts a call's type and nullability,
// so each result must keep to them, and each failure must be a SparkError.
import fc from 'fast-check';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { type DataType, typeName } from '../../sql/columnar/data-type.ts';
import { fitsLong, fitsPrecision, MAX_LONG, MIN_LONG } from '../../sql/columnar/values/exact.ts';
import { canCast, explicitCast } from '../../sql/functions/coercion/cast-rules.ts';
import { evaluateConstant } from '../../sql/functions/interpret.ts';
import { allFunctions } from '../../sql/functions/registry.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { literal } from '../../sql/plan/build-expression.ts';
import { call, queryContext } from './calling.ts';

const LONGS = [0, 1, -1, 86_400_000_000, 2 ** 53 - 1, 2n ** 53n, MAX_LONG, MIN_LONG];
const TEXTS = [
  '',
  ' ',
  'a',
  '-1',
  '1.5',
  '1e999999999',
  'é😀',
  '%s',
  '(',
  '\\',
  '$1',
  'a,b',
  '2024-02-29',
  'yyyy',
  'DAY',
  'UTC',
  '9.9',
];

const SAMPLES: Record<string, unknown[]> = {
  void: [],
  boolean: [true, false],
  tinyint: [0, 1, -128, 127],
  int: [0, 1, 2, -1, 3, 40, -(2 ** 31)],
  bigint: LONGS.filter((value) => value !== 86_400_000_000),
  float: [0, 1.5, Math.fround(3.4e38), Number.NaN],
  double: [0, -0, 0.5, -2.5, 1e300, 5e-324, Number.NaN, -Infinity],
  'decimal(3,1)': [0, 5, -999],
  'decimal(38,0)': [0, 1, 10n ** 38n - 1n],
  'decimal(38,38)': [0, -1, 10n ** 38n - 1n],
  string: TEXTS,
  binary: [Buffer.from([]), Buffer.from([0xff, 0x61])],
  date: [0, 19_782, -719_163, 2 ** 31 - 1, -(2 ** 31)],
  timestamp: LONGS,
  timestamp_ntz: LONGS,
  'interval year to month': [0, -13, 2 ** 31 - 1, -(2 ** 31)],
  'interval day to second': LONGS,
  interval: [
    { months: 1, days: -1, micros: 5 },
    { months: 0, days: -(2 ** 31), micros: MIN_LONG },
  ],
  'array<int>': [[], [1, null, 1]],
  'array<string>': [[], ['a', null]],
  'map<string,int>': [{ keys: ['a'], values: [null] }],
  'struct<a:int>': [[null], [1]],
};

const samplesOf = (name: string) => [...SAMPLES[name], null].map((value) => literal(value, parseDataType(name)));
const TYPE_NAMES = Object.keys(SAMPLES);

const isExact = (value) =>
  typeof value === 'bigint'
    ? !Number.isSafeInteger(Number(value))
    : Number.isSafeInteger(value) && !Object.is(value, -0);
const hasBits = (value, bits: number) => isExact(value) && value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1);

function conforms(value, type: DataType, nullable: boolean): boolean {
  if (value === null) return nullable;
  switch (type.kind) {
    case 'null':
      return false;
    case 'boolean':
    case 'string':
      return typeof value === type.kind;
    case 'binary':
      return ArrayBuffer.isView(value);
    case 'byte':
      return hasBits(value, 8);
    case 'short':
      return hasBits(value, 16);
    case 'int':
    case 'date':
    case 'yearMonthInterval':
      return hasBits(value, 32);
    case 'float':
      return typeof value === 'number' && Object.is(value, Math.fround(value));
    case 'double':
      return typeof value === 'number';
    case 'decimal':
      return isExact(value) && fitsPrecision(value, type.precision);
    case 'calendarInterval':
      return hasBits(value.months, 32) && hasBits(value.days, 32) && isExact(value.micros) && fitsLong(value.micros);
    case 'array':
      return value.every((item) => conforms(item, type.element, type.containsNull));
    case 'map':
      return value.keys.every(
        (key, at) => conforms(key, type.key, false) && conforms(value.values[at], type.value, type.valueContainsNull),
      );
    case 'struct':
      return type.fields.every((field, at) => conforms(value[at], field.type, field.nullable));
    default:
      return isExact(value) && fitsLong(value);
  }
}

/** What is wrong with the expression that `build` makes, if anything. */
function fault(build): string | undefined {
  try {
    const expr = build();
    const value = evaluateConstant(expr);
    return conforms(value, expr.type, expr.nullable)
      ? undefined
      : `gave ${Object.is(value, -0) ? '-0' : value} as ${typeName(expr.type)}`;
  } catch (error) {
    return error instanceof SparkError && error.errorClass !== 'INTERNAL_ERROR' ? undefined : String(error);
  }
}

const shown = (args) => args.map(({ type, value }) => `${typeName(type)} ${value}`).join(', ');

// Text, integers and NULL suit most parameters, so they are drawn most often.
const argument = fc
  .constantFrom(...TYPE_NAMES, ...Array(6).fill(['string', 'int']).flat())
  .chain((name) => fc.constantFrom(...samplesOf(name)));
const POOL = fc.sample(argument, { seed: 1, numRuns: 4001 });
const CALLS_PER_FUNCTION = 120;

// The analyzer replaces the grouping functions, so they are never evaluated.
const scalars = allFunctions().filter(
  ({ kind, names, accepts }) => kind === 'scalar' && !accepts?.includes('lambdas') && !names[0].startsWith('grouping'),
);

// Most calls are refused, and their stack traces would take most of the time.
Error.stackTraceLimit = 0;

test.each([true, false])('every function keeps to its type, with ANSI mode %s', (ansi) => {
  const query = queryContext(ansi, 'America/New_York');
  const faults = new Map();
  let [next, step] = [0, 1];
  for (const { names, parameters } of scalars) {
    const required = parameters.filter((parameter) => /^\w+$/.test(parameter)).length;
    for (let run = 0; run < CALLS_PER_FUNCTION; run++) {
      const count = required + (run % (parameters.length - required + 1));
      const args = Array.from({ length: count }, (_, at) => POOL[(next + at * step) % POOL.length]);
      [next, step] = [next + 1, (step * 31 + 7) % 997];
      const problem = fault(() => call(names[0], args, query));
      if (problem !== undefined) faults.set(names[0], `${names[0]}(${shown(args)}): ${problem}`);
    }
  }
  expect([...faults.values()]).toEqual([]);
});

test.each(['ansi', 'legacy', 'try'])('every %s cast keeps to its type', (mode) => {
  const query = queryContext(mode === 'ansi', 'America/New_York');
  const faults = [];
  for (const source of TYPE_NAMES.flatMap(samplesOf)) {
    for (const type of TYPE_NAMES.map((name) => parseDataType(name)).filter((to) =>
      canCast(source.type, to, mode !== 'legacy'),
    )) {
      const problem = fault(() => explicitCast(source, type, query, mode === 'try'));
      if (problem !== undefined) faults.push(`${shown([source])} to ${typeName(type)}: ${problem}`);
    }
  }
  expect(faults).toEqual([]);
});
