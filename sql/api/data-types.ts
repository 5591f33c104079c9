// Spark's type classes, as users see them in a schema and may use them to declare one.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { plainType as withoutLengths } from '../analyzer/relations/tables.ts';
import type { Field, DataType as PlainType } from '../columnar/data-type.ts';
import * as plain from '../columnar/data-type.ts';
import { parseDataType } from '../parser/parse.ts';
import { fieldSql } from '../parser/sql-text.ts';
import { invalidArgument } from './argument-checks.ts';

/** A type, or its SQL text, such as `'array<int>'` or `'id INT, name STRING'`. */
export type DataTypeLike = DataType | string;

/**
 * The type of a column.
 *
 * @example
 * DataType.fromDDL('array<decimal(9,2)>') instanceof ArrayType; // true
 */
export abstract class DataType {
  /** @internal */
  readonly plain: PlainType;

  /** @internal */
  protected constructor(type: PlainType) {
    this.plain = type;
  }

  static fromDDL(ddl: string): DataType {
    return publicType(parseDataType(ddl));
  }

  /** As in SQL, such as `struct<a:bigint>`. */
  simpleString(): string {
    return plain.typeName(this.plain);
  }

  /** As `printSchema` shows it, such as `struct` or `long`. */
  typeName(): string {
    const { kind } = this.plain;
    if (kind === 'int') return 'integer';
    return ['byte', 'short', 'long', 'array', 'map', 'struct'].includes(kind) ? kind : this.simpleString();
  }

  toString(): string {
    return this.simpleString();
  }
}

const simple = (type: PlainType): (new () => DataType) =>
  class extends DataType {
    constructor() {
      super(type);
    }
  };

export class NullType extends simple(plain.NULL) {}
export class BooleanType extends simple(plain.BOOLEAN) {}
export class ByteType extends simple(plain.BYTE) {}
export class ShortType extends simple(plain.SHORT) {}
export class IntegerType extends simple(plain.INT) {}
export class LongType extends simple(plain.LONG) {}
export class FloatType extends simple(plain.FLOAT) {}
export class DoubleType extends simple(plain.DOUBLE) {}
export class StringType extends simple(plain.STRING) {}
export class BinaryType extends simple(plain.BINARY) {}
export class DateType extends simple(plain.DATE) {}
export class TimestampType extends simple(plain.TIMESTAMP) {}
export class TimestampNTZType extends simple(plain.TIMESTAMP_NTZ) {}
export class CalendarIntervalType extends simple(plain.CALENDAR_INTERVAL) {}

const intervalOf = (start: string, end: string): PlainType =>
  parseDataType(start === end ? `interval ${start}` : `interval ${start} to ${end}`);

export class YearMonthIntervalType extends DataType {
  constructor(
    readonly startField: plain.YearMonthUnit = 'year',
    readonly endField: plain.YearMonthUnit = 'month',
  ) {
    super(intervalOf(startField, endField));
  }
}

export class DayTimeIntervalType extends DataType {
  constructor(
    readonly startField: plain.DayTimeUnit = 'day',
    readonly endField: plain.DayTimeUnit = 'second',
  ) {
    super(intervalOf(startField, endField));
  }
}

export class DecimalType extends DataType {
  constructor(
    readonly precision = 10,
    readonly scale = 0,
  ) {
    super(parseDataType(`decimal(${precision}, ${scale})`));
  }
}

/** A time of day, with `precision` digits of a second's fraction. In rows it is text, such as `'08:05:01.5'`. */
export class TimeType extends DataType {
  constructor(readonly precision = plain.TIME.precision) {
    super(parseDataType(`time(${precision})`));
  }
}

export class ArrayType extends DataType {
  constructor(
    readonly elementType: DataType,
    readonly containsNull = true,
  ) {
    super(plain.arrayOf(plainType(elementType), containsNull));
  }
}

export class MapType extends DataType {
  constructor(
    readonly keyType: DataType,
    readonly valueType: DataType,
    readonly valueContainsNull = true,
  ) {
    super(plain.mapOf(plainType(keyType), plainType(valueType), valueContainsNull));
  }
}

export class StructField {
  readonly dataType: DataType;

  constructor(
    readonly name: string,
    dataType: DataTypeLike,
    readonly nullable = true,
    readonly metadata: { readonly comment?: string } = {},
  ) {
    this.dataType = typeof dataType === 'string' ? DataType.fromDDL(dataType) : dataType;
  }
}

function plainField({ name, dataType, nullable, metadata: { comment } }: StructField): Field {
  return { name, type: plainType(dataType), nullable, ...(comment !== undefined && { comment }) };
}

/**
 * The type of a struct, and so the schema of a DataFrame.
 *
 * @example
 * const schema = new StructType().add('id', new LongType(), false).add('tags', 'array<string>');
 */
export class StructType extends DataType {
  constructor(readonly fields: readonly StructField[] = []) {
    super(plain.structOf(fields.map(plainField)));
  }

  /** A new struct with one more field. */
  add(name: string, dataType: DataTypeLike, nullable = true): StructType {
    return new StructType([...this.fields, new StructField(name, dataType, nullable)]);
  }

  fieldNames(): string[] {
    return this.fields.map((field) => field.name);
  }

  /** The columns as `CREATE TABLE` and `spark.read.schema` take them. */
  toDDL(): string {
    return this.fields.map((field) => fieldSql(plainField(field))).join(',');
  }

  /** What `printSchema` prints, down to `maxDepth` levels. */
  treeString(maxDepth = Number.POSITIVE_INFINITY): string {
    return `${['root', ...branches(this, ' |', maxDepth)].join('\n')}\n`;
  }
}

function branches(type: DataType, indent: string, depth: number): string[] {
  const branch = (name: string, inner: DataType, note: string): string[] => [
    `${indent}-- ${name}: ${inner.typeName()}${note}`,
    ...branches(inner, `${indent}    |`, depth - 1),
  ];
  if (depth <= 0) return [];
  if (type instanceof ArrayType) return branch('element', type.elementType, ` (containsNull = ${type.containsNull})`);
  if (type instanceof MapType) {
    return [
      ...branch('key', type.keyType, ''),
      ...branch('value', type.valueType, ` (valueContainsNull = ${type.valueContainsNull})`),
    ];
  }
  if (!(type instanceof StructType)) return [];
  return type.fields.flatMap((field) => branch(field.name, field.dataType, ` (nullable = ${field.nullable})`));
}

const SIMPLE_CLASSES = {
  null: NullType,
  boolean: BooleanType,
  byte: ByteType,
  short: ShortType,
  int: IntegerType,
  long: LongType,
  float: FloatType,
  double: DoubleType,
  string: StringType,
  binary: BinaryType,
  date: DateType,
  timestamp: TimestampType,
  timestampNtz: TimestampNTZType,
  calendarInterval: CalendarIntervalType,
};

/** @internal */
export const publicSchema = (fields: readonly Field[]): StructType =>
  new StructType(
    fields.map(
      ({ name, type, nullable, comment }) =>
        new StructField(name, publicType(type), nullable, comment === undefined ? {} : { comment }),
    ),
  );

function publicType(type: PlainType): DataType {
  switch (type.kind) {
    case 'decimal':
      return new DecimalType(type.precision, type.scale);
    case 'time':
      return new TimeType(type.precision);
    case 'yearMonthInterval':
      return new YearMonthIntervalType(type.start, type.end);
    case 'dayTimeInterval':
      return new DayTimeIntervalType(type.start, type.end);
    case 'array':
      return new ArrayType(publicType(type.element), type.containsNull);
    case 'map':
      return new MapType(publicType(type.key), publicType(type.value), type.valueContainsNull);
    case 'struct':
      return publicSchema(type.fields);
    default:
      return new SIMPLE_CLASSES[type.kind]();
  }
}

/** @internal */
export function plainType(type: DataTypeLike): PlainType {
  if (typeof type === 'string') return withoutLengths(parseDataType(type));
  if (type instanceof DataType) return type.plain;
  throw invalidArgument('A type', "SQL text such as 'int', or an object such as new types.IntegerType()", type);
}

/** @internal */
export function plainFields(schema: DataTypeLike): readonly Field[] {
  const type = plainType(schema);
  if (type.kind === 'struct') return type.fields;
  throw new SparkError(
    'INVALID_SCHEMA.NON_STRUCT_TYPE',
    `A schema names its columns, as in 'value ${plain.typeName(type)}'.`,
  );
}
