// Spark's data types, as plain data.

export type SimpleKind =
  | 'null'
  | 'boolean'
  | 'byte'
  | 'short'
  | 'int'
  | 'long'
  | 'float'
  | 'double'
  | 'binary'
  | 'date'
  | 'timestamp'
  | 'timestampNtz'
  | 'calendarInterval';

export type SimpleType = { [Kind in SimpleKind]: { readonly kind: Kind } }[SimpleKind];

export interface StringType {
  readonly kind: 'string';
  /** CHAR(n) or VARCHAR(n). Only declarations carry it; expressions see plain strings. */
  readonly declared?: { readonly name: 'char' | 'varchar'; readonly length: number };
}

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

/** A time of day, without a date or a zone. */
export interface TimeType {
  readonly kind: 'time';
  /** How many digits of a second's fraction it keeps. */
  readonly precision: number;
}

export type YearMonthUnit = 'year' | 'month';
export type DayTimeUnit = 'day' | 'hour' | 'minute' | 'second';

export interface YearMonthIntervalType {
  readonly kind: 'yearMonthInterval';
  readonly start: YearMonthUnit;
  readonly end: YearMonthUnit;
}

export interface DayTimeIntervalType {
  readonly kind: 'dayTimeInterval';
  readonly start: DayTimeUnit;
  readonly end: DayTimeUnit;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: DataType;
  readonly containsNull: boolean;
}

export interface MapType {
  readonly kind: 'map';
  readonly key: DataType;
  readonly value: DataType;
  readonly valueContainsNull: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  readonly comment?: string;
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
}

export type DataType =
  | SimpleType
  | StringType
  | DecimalType
  | TimeType
  | YearMonthIntervalType
  | DayTimeIntervalType
  | ArrayType
  | MapType
  | StructType;

export const NULL: DataType = { kind: 'null' };
export const BOOLEAN: DataType = { kind: 'boolean' };
export const BYTE: DataType = { kind: 'byte' };
export const SHORT: DataType = { kind: 'short' };
export const INT: DataType = { kind: 'int' };
export const LONG: DataType = { kind: 'long' };
export const FLOAT: DataType = { kind: 'float' };
export const DOUBLE: DataType = { kind: 'double' };
export const STRING: DataType = { kind: 'string' };
export const BINARY: DataType = { kind: 'binary' };
export const DATE: DataType = { kind: 'date' };
export const TIMESTAMP: DataType = { kind: 'timestamp' };
export const TIMESTAMP_NTZ: DataType = { kind: 'timestampNtz' };
export const TIME: TimeType = { kind: 'time', precision: 6 };
export const CALENDAR_INTERVAL: DataType = { kind: 'calendarInterval' };
export const YEAR_MONTH_INTERVAL: DataType = { kind: 'yearMonthInterval', start: 'year', end: 'month' };
export const DAY_TIME_INTERVAL: DataType = { kind: 'dayTimeInterval', start: 'day', end: 'second' };

export const MAX_PRECISION = 38;
export const MAX_TIME_PRECISION = 9;

export const decimalOf = (precision: number, scale: number): DecimalType => ({ kind: 'decimal', precision, scale });

export const timeOf = (precision: number): TimeType => ({ kind: 'time', precision });

export const arrayOf = (element: DataType, containsNull = true): ArrayType => ({
  kind: 'array',
  element,
  containsNull,
});

export const mapOf = (key: DataType, value: DataType, valueContainsNull = true): MapType => ({
  kind: 'map',
  key,
  value,
  valueContainsNull,
});

export const structOf = (fields: readonly Field[]): StructType => ({ kind: 'struct', fields });

export const isIntegral = ({ kind }: DataType): boolean =>
  kind === 'int' || kind === 'long' || kind === 'short' || kind === 'byte';

export const isFloating = ({ kind }: DataType): boolean => kind === 'double' || kind === 'float';

export const isNumeric = (type: DataType): boolean => isIntegral(type) || isFloating(type) || type.kind === 'decimal';

export const isNested = ({ kind }: DataType): boolean => kind === 'array' || kind === 'map' || kind === 'struct';

/** Whether `type`, or a type inside it, passes `test`. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  if (test(type)) return true;
  if (type.kind === 'array') return containsType(type.element, test);
  if (type.kind === 'map') return containsType(type.key, test) || containsType(type.value, test);
  return type.kind === 'struct' && type.fields.some((field) => containsType(field.type, test));
}

/** Spark's `simpleString`, never cut short. */
export function typeName(type: DataType): string {
  switch (type.kind) {
    case 'null':
      return 'void';
    case 'byte':
      return 'tinyint';
    case 'short':
      return 'smallint';
    case 'long':
      return 'bigint';
    case 'timestampNtz':
      return 'timestamp_ntz';
    case 'calendarInterval':
      return 'interval';
    case 'string':
      return type.declared ? `${type.declared.name}(${type.declared.length})` : 'string';
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'time':
      return `time(${type.precision})`;
    case 'yearMonthInterval':
    case 'dayTimeInterval':
      return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
    case 'array':
      return `array<${typeName(type.element)}>`;
    case 'map':
      return `map<${typeName(type.key)},${typeName(type.value)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${field.name}:${typeName(field.type)}`).join(',')}>`;
    default:
      return type.kind;
  }
}

/** Equality that ignores nullability. Field names count. */
export const sameType = (a: DataType, b: DataType): boolean =>
  a === b || (a.kind === b.kind && typeName(a) === typeName(b));
