// Reads JSON values as values of a given type.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, type MapType, type StructType, typeName } from '../../columnar/data-type.ts';
import { fitsLong, multiplyExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { exactOfDigits, parseDecimal } from '../cast/number-text.ts';
import { MICROS_PER_SECOND } from '../datetime/calendar.ts';
import { fitDecimal, rangeOf } from '../math/exact-numbers.ts';
import { plainNumber } from '../records/number-styles.ts';
import { type TextParser, temporalParser } from '../records/temporal-text.ts';
import { JsonCursor, type JsonKind } from './json-cursor.ts';
import type { JsonOptions } from './json-options.ts';

/** Gives `undefined` for a value of another type, having passed it. Throws `JsonSyntaxError`. */
export type JsonReader = () => Value | undefined;

type ReadersByKind = Partial<Record<JsonKind, JsonReader>>;

const NOT_FINITE = new Map([
  ['NaN', Number.NaN],
  ...['Infinity', '+Infinity', '+INF', 'INF'].map((word) => [word, Infinity] as const),
  ...['-Infinity', '-INF'].map((word) => [word, -Infinity] as const),
]);

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const SHOWN_LENGTH = 40;

function asWritten(cursor: JsonCursor): string {
  const start = cursor.at;
  cursor.skipValue();
  return cursor.text.slice(start, cursor.at);
}

export class JsonDecoder {
  readonly cursor: JsonCursor;
  /** Describes the first value since `reset` that was not of its type. A struct has NULL in the place of such a one. */
  mismatch: string | undefined;
  private readonly options: JsonOptions;
  /** Gives the next value, which is no JSON string, for a STRING. */
  private readonly asText: (cursor: JsonCursor) => string;

  constructor(options: JsonOptions, asText = asWritten) {
    this.asText = asText;
    this.options = options;
    this.cursor = new JsonCursor(options);
  }

  reset(text: string): void {
    this.cursor.reset(text);
    this.mismatch = undefined;
  }

  /** Gives a function that reads the cursor's next value. `name` is for `mismatch`. */
  readerOf(type: DataType, name = 'the value'): JsonReader {
    const { cursor } = this;
    const { string, number, boolean, object, array } = this.readersOf(type, name);
    return () => {
      const kind = cursor.peek();
      if (kind === 'null') return cursor.readNull();
      const start = cursor.at;
      const read =
        kind === 'string'
          ? string
          : kind === 'number'
            ? number
            : kind === 'object'
              ? object
              : kind === 'array'
                ? array
                : boolean;
      const value = read === undefined ? void cursor.skipValue() : read();
      if (value === undefined && this.mismatch === undefined) {
        const shown = cursor.text.slice(start, Math.min(cursor.at, start + SHOWN_LENGTH));
        this.mismatch = `${name} is ${shown}, which is not of type ${typeName(type)}`;
      }
      return value;
    };
  }

  private readersOf(type: DataType, name: string): ReadersByKind {
    const { cursor, options } = this;
    const fromString =
      (parse: TextParser): JsonReader =>
      () =>
        parse(cursor.readString());
    const fromWhole =
      (convert: (value: number | bigint) => Value | undefined): JsonReader =>
      () => {
        const digits = cursor.readNumber();
        return cursor.isWhole ? convert(exactOfDigits(digits)) : undefined;
      };

    switch (type.kind) {
      case 'null':
        return {};
      case 'boolean':
        return { boolean: () => cursor.readBoolean() };
      case 'byte':
      case 'short':
      case 'int':
      case 'long': {
        const range = rangeOf(type);
        return { number: fromWhole((value) => (range.fits(value) ? value : undefined)) };
      }
      case 'float':
      case 'double': {
        const round = type.kind === 'float' ? Math.fround : Number;
        const string = fromString((text) => (options.allowNonNumericNumbers ? NOT_FINITE.get(text) : undefined));
        return { number: () => round(Number(cursor.readNumber())), string };
      }
      case 'decimal': {
        const parse: TextParser = (text) => {
          const number = parseDecimal(text);
          return number && fitDecimal(number, type);
        };
        const style = { decimalMark: options.decimalMark ?? '.', isGrouped: true };
        return {
          number: () => parse(cursor.readNumber()),
          string: fromString((text) => parse(plainNumber(text, style))),
        };
      }
      case 'string': {
        const asText: JsonReader = () => this.asText(cursor);
        return { string: () => cursor.readString(), number: asText, boolean: asText, object: asText, array: asText };
      }
      case 'binary':
        return {
          string: fromString((text) => (BASE64.test(text) ? new Uint8Array(Buffer.from(text, 'base64')) : undefined)),
        };
      case 'array':
        return { array: this.arrayReader(this.readerOf(type.element, `an element of ${name}`)) };
      case 'map':
        return { object: this.mapReader(type, name) };
      case 'struct':
        return { object: this.structReader(type) };
      default: {
        const string = fromString(temporalParser(type, options) as TextParser);
        const fromSeconds = fromWhole((seconds) => {
          const micros = multiplyExact(seconds, MICROS_PER_SECOND);
          return fitsLong(micros) ? micros : undefined;
        });
        return type.kind === 'timestamp' ? { string, number: fromSeconds } : { string };
      }
    }
  }

  private arrayReader(readElement: JsonReader): JsonReader {
    const { cursor } = this;
    return () => {
      const elements: (Value | undefined)[] = [];
      cursor.enter();
      while (cursor.nextElement()) elements.push(readElement());
      return elements.includes(undefined) ? undefined : (elements as Value[]);
    };
  }

  private mapReader(type: MapType, name: string): JsonReader {
    if (type.key.kind !== 'string') {
      throw new SparkError(
        'INVALID_JSON_MAP_KEY_TYPE',
        `JSON's keys are strings, so it cannot be read as ${typeName(type)}.`,
      );
    }
    const { cursor } = this;
    const readValue = this.readerOf(type.value, `an entry of ${name}`);
    return () => {
      const entries = new Map<string, Value | undefined>();
      cursor.enter();
      for (let key = cursor.nextKey(); key !== undefined; key = cursor.nextKey()) entries.set(key, readValue());
      const values = [...entries.values()];
      return values.includes(undefined) ? undefined : { keys: [...entries.keys()], values: values as Value[] };
    };
  }

  private structReader({ fields }: StructType): JsonReader {
    const { cursor } = this;
    const ordinals = new Map(fields.map((field, ordinal) => [field.name, ordinal]));
    const readers = fields.map((field) => this.readerOf(field.type, `\`${field.name}\``));
    const nulls: Value[] = fields.map(() => null);
    return () => {
      const values = nulls.slice();
      cursor.enter();
      for (let key = cursor.nextKey(); key !== undefined; key = cursor.nextKey()) {
        const ordinal = ordinals.get(key);
        if (ordinal === undefined) cursor.skipValue();
        else values[ordinal] = readers[ordinal]() ?? null;
      }
      return values;
    };
  }
}
