// Casts the arguments of a function to the types that it expects.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  DAY_TIME_INTERVAL,
  type DataType,
  DOUBLE,
  INT,
  isIntegral,
  isNumeric,
  mapOf,
  sameType,
  TIME,
  TIMESTAMP,
  YEAR_MONTH_INTERVAL,
} from '../../columnar/data-type.ts';
import { isOrderable } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { CallContext, Expr } from '../../plan/expression.ts';
import type { CallRequest, CallSite } from '../definition.ts';
import { canStoreAssign, castTo, sqlTypeName } from './cast-rules.ts';
import { decimalFor, isAtomic, isDateTime, isTimestamp, widerCommonType } from './common-type.ts';

interface TypeClass {
  readonly description: string;
  includes(type: DataType): boolean;
  /** What a type outside the class is cast to, if anything. */
  convert?(type: DataType): DataType | undefined;
}

const ofKind = (kind: DataType['kind']) => (type: DataType) => type.kind === kind;
const isUntyped = ({ kind }: DataType): boolean => kind === 'null' || kind === 'string';
const nullAs = (target: DataType) => (type: DataType) => (type.kind === 'null' ? target : undefined);

const TYPE_CLASSES = {
  any: { description: 'any value', includes: () => true },
  ordered: { description: 'a value that can be ordered', includes: isOrderable },
  numeric: { description: 'a number', includes: isNumeric, convert: (type) => (isUntyped(type) ? DOUBLE : undefined) },
  integral: { description: 'an integer', includes: isIntegral, convert: nullAs(INT) },
  decimal: {
    description: 'a DECIMAL',
    includes: ofKind('decimal'),
    convert: (type) => (isUntyped(type) || isNumeric(type) ? decimalFor(type) : undefined),
  },
  anyTimestamp: {
    description: 'a timestamp',
    includes: isTimestamp,
    convert: (type) => (isUntyped(type) || type.kind === 'date' ? TIMESTAMP : undefined),
  },
  time: { description: 'a TIME', includes: ofKind('time'), convert: (type) => (isUntyped(type) ? TIME : undefined) },
  yearMonthInterval: {
    description: 'a year-month interval',
    includes: ofKind('yearMonthInterval'),
    convert: nullAs(YEAR_MONTH_INTERVAL),
  },
  dayTimeInterval: {
    description: 'a day-time interval',
    includes: ofKind('dayTimeInterval'),
    convert: nullAs(DAY_TIME_INTERVAL),
  },
  array: {
    description: 'an array',
    includes: ofKind('array'),
    convert: (type) => (type.kind === 'null' ? arrayOf(type) : undefined),
  },
  map: {
    description: 'a map',
    includes: ofKind('map'),
    convert: (type) => (type.kind === 'null' ? mapOf(type, type) : undefined),
  },
  struct: { description: 'a struct', includes: ofKind('struct') },
} satisfies Record<string, TypeClass>;

type Choice = DataType | keyof typeof TYPE_CLASSES;

/** A type, a class of types, or a list of either. An argument that is none of a list is cast to the first that fits. */
export type Expected = Choice | readonly Choice[];

const choicesOf = (expected: Expected): readonly Choice[] =>
  Array.isArray(expected) ? expected : [expected as Choice];
const classOf = (name: keyof typeof TYPE_CLASSES): TypeClass => TYPE_CLASSES[name];

function castsImplicitly(from: DataType, to: DataType, ansi: boolean): boolean {
  if (from.kind === 'null' || sameType(from, to)) return true;
  if (from.kind === 'array' && to.kind === 'array') return castsImplicitly(from.element, to.element, ansi);
  if (from.kind === 'map' && to.kind === 'map') {
    return castsImplicitly(from.key, to.key, ansi) && castsImplicitly(from.value, to.value, ansi);
  }
  if (from.kind === 'string')
    return ansi ? isAtomic(to) : isNumeric(to) || isDateTime(to) || to.kind === 'time' || to.kind === 'binary';
  return (ansi || isAtomic(from)) && canStoreAssign(from, to);
}

/** `expr`, cast if need be, or `undefined` if it cannot be made what is expected. */
export function implicitCast(expr: Expr, expected: Expected, context: CallContext): Expr | undefined {
  const { type } = expr;
  const choices = choicesOf(expected);
  if (
    choices.some((choice) => (typeof choice === 'string' ? classOf(choice).includes(type) : sameType(type, choice)))
  ) {
    return expr;
  }
  for (const choice of choices) {
    const target = typeof choice === 'string' ? classOf(choice).convert?.(type) : choice;
    if (target && castsImplicitly(type, target, context.ansi)) return castTo(expr, target, context);
  }
  return undefined;
}

type Named = Pick<CallRequest, 'name'>;

export const typeMismatch = ({ name }: Named, subclass: string, problem: string): SparkError =>
  new SparkError(`DATATYPE_MISMATCH.${subclass}`, `Cannot resolve \`${name}\`: ${problem}.`);

export function unexpectedType(site: CallRequest, index: number, expected: Expected): SparkError {
  const wanted = choicesOf(expected).map((choice) =>
    typeof choice === 'string' ? classOf(choice).description : sqlTypeName(choice),
  );
  const actual = sqlTypeName(site.args[index].type);
  return typeMismatch(
    site,
    'UNEXPECTED_INPUT_TYPE',
    `argument ${index + 1} must be ${wanted.join(' or ')}, not ${actual}`,
  );
}

export function coerceArgument(site: CallRequest, index: number, expected: Expected): Expr {
  const coerced = implicitCast(site.args[index], expected, site.query);
  if (coerced === undefined) throw unexpectedType(site, index, expected);
  return coerced;
}

/** The last of `expected` also serves any further arguments. */
export const coerceArguments = (site: CallRequest, expected: readonly Expected[]): Expr[] =>
  site.args.map((_, index) => coerceArgument(site, index, expected[Math.min(index, expected.length - 1)]));

/** The value of an argument that must be the same for every row. */
export function constantArgument(site: CallSite, index: number, expected: Expected): Value {
  const value = site.constant(coerceArgument(site, index, expected));
  if (value === undefined) throw typeMismatch(site, 'NON_FOLDABLE_INPUT', `argument ${index + 1} must be a constant`);
  return value;
}

/** The type that all of `exprs` can be cast to. It admits NULL inside wherever one of them does. */
export function commonTypeOf(site: CallRequest, exprs: readonly Expr[], rule = widerCommonType): DataType {
  const types = exprs.map((expr) => expr.type);
  const common = rule(types, site.query.ansi);
  if (common !== undefined) return common;
  const listed = [...new Set(types.map(sqlTypeName))].join(', ');
  throw typeMismatch(site, 'DATA_DIFF_TYPES', `the types ${listed} have no common type. Cast them to one`);
}
