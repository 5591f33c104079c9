// Infers the type that holds a series of JSON values.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  BOOLEAN,
  type DataType,
  DOUBLE,
  decimalOf,
  type Field,
  LONG,
  MAX_PRECISION,
  STRING,
  structOf,
  TIMESTAMP,
} from '../../../columnar/data-type.ts';
import { fitsLong } from '../../../columnar/values/exact.ts';
import { compareText } from '../../../columnar/values/ordering.ts';
import {
  ARRAY,
  END,
  FALSE,
  FRACTION,
  KIND,
  NULL,
  OBJECT,
  SCIENTIFIC,
  START,
  TEXT,
  TRUE,
  WHOLE,
} from '../../../columnar/wasm/json-nodes.ts';
import { parseDecimal } from '../../cast/number-text.ts';
import { digitCount } from '../../math/exact-numbers.ts';
import { type TextParser, temporalParser } from '../../records/temporal-text.ts';
import type { JsonOptions } from '../json-options.ts';
import type { JsonTape } from './json-tape.ts';

const MAX_JSON_FIELDS = 20_480;

/** One bit each. `decimal` is a number that needs DECIMAL, and `beyondDouble` a whole one that a double would change. */
const Seen = {
  boolean: 1,
  long: 2,
  decimal: 4,
  double: 8,
  beyondDouble: 16,
  string: 32,
  timestamp: 64,
  array: 128,
  object: 256,
  emptyText: 512,
};
const NUMBERS = Seen.long | Seen.decimal | Seen.double | Seen.beyondDouble;

/** What has been seen at one place in the values. Plain data, which inference changes in place. */
export interface JsonShape {
  seen: number;
  /** The most digits before and after the point, of the numbers that are not written with an exponent. */
  wholeDigits: number;
  fractionDigits: number;
  element?: JsonShape;
  fields?: Map<string, JsonShape>;
}

export const emptyShape = (): JsonShape => ({
  seen: 0,
  wholeDigits: 0,
  fractionDigits: 0,
  element: undefined,
  fields: undefined,
});

export function elementOf(shape: JsonShape): JsonShape {
  shape.element ??= emptyShape();
  return shape.element;
}

export function fieldOf(shape: JsonShape, name: string): JsonShape {
  shape.fields ??= new Map();
  let field = shape.fields.get(name);
  if (field === undefined) {
    if (shape.fields.size === MAX_JSON_FIELDS) {
      const advice = 'If its names are data, give a schema in which it is a MAP.';
      throw new SparkError(
        'TOO_MANY_COLUMNS',
        `A JSON object has more than ${MAX_JSON_FIELDS} different names. ${advice}`,
      );
    }
    field = emptyShape();
    shape.fields.set(name, field);
  }
  return field;
}

export function mergeShapes(into: JsonShape, other: JsonShape): JsonShape {
  into.seen |= other.seen;
  into.wholeDigits = Math.max(into.wholeDigits, other.wholeDigits);
  into.fractionDigits = Math.max(into.fractionDigits, other.fractionDigits);
  if (other.element !== undefined) mergeShapes(elementOf(into), other.element);
  for (const [name, field] of other.fields ?? []) mergeShapes(fieldOf(into, name), field);
  return into;
}

function observeNumber(shape: JsonShape, text: string, isWhole: boolean, { prefersDecimal }: JsonOptions): void {
  let whole = text.length - (text[0] === '-' ? 1 : 0);
  let fraction = 0;
  if (isWhole) {
    shape.seen |= whole < 19 || fitsLong(BigInt(text)) ? Seen.long : Seen.decimal;
    if (whole > 15 && !Number.isSafeInteger(Number(text))) shape.seen |= Seen.beyondDouble;
  } else {
    shape.seen |= prefersDecimal && /\d/.test(text) ? Seen.decimal : Seen.double;
    const point = text.indexOf('.');
    if (prefersDecimal || point < 0 || text.includes('e') || text.includes('E')) {
      const number = parseDecimal(text);
      fraction = Math.max(0, number?.scale ?? 0);
      whole = number === undefined ? Infinity : digitCount(number.unscaled) - number.scale;
    } else {
      fraction = text.length - point - 1;
      whole -= fraction + 1;
    }
  }
  shape.wholeDigits = Math.max(shape.wholeDigits, whole);
  shape.fractionDigits = Math.max(shape.fractionDigits, fraction);
}

/** A bit for each kind of node whose type does not follow from its size and its count of digits. */
export const kindsToldByText = ({ prefersDecimal, inferTimestamp }: JsonOptions): number =>
  (+prefersDecimal << FRACTION) | (+prefersDecimal << SCIENTIFIC) | (+inferTimestamp << TEXT);

/** Gives a function that adds a node to a shape, without what the node contains. */
export function valueObserver(tape: JsonTape, options: JsonOptions): (shape: JsonShape, node: number) => void {
  const parseTimestamp = temporalParser(TIMESTAMP, options) as TextParser;
  const isTimestamp = (text: string): boolean =>
    (options.timestampFormat !== undefined || /^\d{4}-\d/.test(text)) && parseTimestamp(text) !== undefined;

  return (shape, node) => {
    const kind = tape.nodes[node + KIND];
    if (kind === OBJECT) shape.seen |= Seen.object;
    else if (kind === ARRAY) shape.seen |= Seen.array;
    else if (kind === TRUE || kind === FALSE) shape.seen |= Seen.boolean;
    else if (kind === TEXT && tape.nodes[node + START] === tape.nodes[node + END]) shape.seen |= Seen.emptyText;
    else if (kind === TEXT) {
      const mayBeTimestamp = options.inferTimestamp && (shape.seen & Seen.string) === 0;
      shape.seen |= mayBeTimestamp && isTimestamp(tape.textOf(node)) ? Seen.timestamp : Seen.string;
    } else if (kind !== NULL) observeNumber(shape, tape.textOf(node), kind === WHOLE, options);
  };
}

const LONG_DIGITS = 20;

function numberType({ seen, wholeDigits, fractionDigits }: JsonShape): DataType {
  if ((seen & (Seen.decimal | Seen.double)) === 0) return LONG;
  const isExact = (seen & Seen.double) === 0 || (seen & Seen.beyondDouble) !== 0;
  const precision = Math.max(1, Math.max(wholeDigits, seen & Seen.long ? LONG_DIGITS : 0) + fractionDigits);
  if (isExact && precision <= MAX_PRECISION) return decimalOf(precision, fractionDigits);
  return seen & Seen.beyondDouble ? STRING : DOUBLE;
}

/** Sorted by name, as in Spark. */
export function fieldsOfShape({ fields }: JsonShape, options: JsonOptions): Field[] {
  return [...(fields ?? [])]
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([name, shape]) => {
      // Beside other values, "" in a field stands for a missing one.
      const seen = shape.seen & ~Seen.emptyText;
      const type = typeOfShape({ ...shape, seen }, options) ?? (seen === shape.seen ? undefined : STRING);
      return type === undefined ? [] : [{ name, type, nullable: true }];
    });
}

/** Undefined for a place that holds nothing, and is left out. Where kinds of value are mixed, the type is STRING. */
export function typeOfShape(shape: JsonShape, options: JsonOptions): DataType | undefined {
  const { seen } = shape;
  if (seen === 0) return options.dropFieldIfAllNull ? undefined : STRING;
  if (seen === Seen.array) {
    const element = typeOfShape(shape.element ?? emptyShape(), options);
    return element && arrayOf(element);
  }
  if (seen === Seen.object) {
    const fields = fieldsOfShape(shape, options);
    return fields.length === 0 ? undefined : structOf(fields);
  }
  if (seen === Seen.timestamp) return TIMESTAMP;
  if (options.primitivesAsString) return STRING;
  if (seen === Seen.boolean) return BOOLEAN;
  return (seen & ~NUMBERS) === 0 ? numberType(shape) : STRING;
}
