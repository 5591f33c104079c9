// Calls every scalar function with awkward values of many types. Generated code trusts a call's type and nullability,
// so each result must keep to them, and each failure must be a SparkError.

import fc from 'fast-check';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { type DataType, typeName } from '../../sql/columnar/data-type.ts';
import { fitsLong, fitsPrecision } from '../../sql/columnar/values/exact.ts';
import { canCast, explicitCast } from '../../sql/functions/coercion/cast-rules.ts';
import { evaluateConstant } from '../../sql/functions/interpret.ts';
import { allFunctions } from '../../sql/functions/registry.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { call, queryContext } from './calling.ts';
import { samplesOf, TYPE_NAMES } from './samples.ts';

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
