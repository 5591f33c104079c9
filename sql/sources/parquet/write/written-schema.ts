// How SQL types are stored: the schema elements of the footer, and the columns beneath them.

import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { type DataType, type DecimalType, type Field, typeName } from '../../../columnar/data-type.ts';
import { UNIT_DIGITS } from '../metadata/annotation.ts';
import { PHYSICAL_TYPES, type PhysicalType, REPETITIONS, type Repetition } from '../metadata/codes.ts';
import type { Levels } from '../metadata/stored-schema.ts';
import { Int8, type ThriftFields } from './thrift-writer.ts';

export type TimestampForm = 'TIMESTAMP_MICROS' | 'TIMESTAMP_MILLIS' | 'INT96';

interface Storage {
  readonly physical: PhysicalType;
  /** Of a FIXED_LEN_BYTE_ARRAY. */
  readonly length?: number;
  /** It is stored in a unit a thousand times that of its values. */
  readonly inThousands?: boolean;
  /** The converted type, for old readers, and the logical type, as fields of a `SchemaElement`. */
  readonly annotation?: ThriftFields;
}

export interface WrittenLeaf extends Levels, Storage {
  readonly path: readonly string[];
}

export interface WrittenSchema {
  readonly elements: readonly ThriftFields[];
  /** In the order of a depth-first walk of the types. */
  readonly leaves: readonly WrittenLeaf[];
}

const STRING = { 6: 0, 10: { 1: {} } };
const MAP = { 6: 1, 10: { 2: {} } };
const LIST = { 6: 3, 10: { 3: {} } };
const DATE = { 6: 6, 10: { 6: {} } };
const ALWAYS_NULL = { 10: { 11: {} } };
const INT_8 = { 6: 15, 10: { 10: { 1: new Int8(8), 2: true } } };
const INT_16 = { 6: 16, 10: { 10: { 1: new Int8(16), 2: true } } };
const UTC_MILLIS = { 6: 9, 10: { 8: { 1: true, 2: { 1: {} } } } };
const UTC_MICROS = { 6: 10, 10: { 8: { 1: true, 2: { 2: {} } } } };
const LOCAL_MICROS = { 10: { 8: { 1: false, 2: { 2: {} } } } };
const TIME_MICROS = { 10: { 7: { 1: false, 2: { 2: {} } } } };
const TIME_NANOS = { 10: { 7: { 1: false, 2: { 3: {} } } } };

function decimalStorage({ precision, scale }: DecimalType): Storage {
  const annotation = { 6: 5, 7: scale, 8: precision, 10: { 5: { 1: scale, 2: precision } } };
  if (precision <= 18) return { physical: precision <= 9 ? 'INT32' : 'INT64', annotation };
  return { physical: 'FIXED_LEN_BYTE_ARRAY', length: Math.ceil((precision * Math.log2(10) + 1) / 8), annotation };
}

function storageOf(type: DataType, timestamps: TimestampForm): Storage | undefined {
  switch (type.kind) {
    case 'null':
      return { physical: 'INT32', annotation: ALWAYS_NULL };
    case 'boolean':
      return { physical: 'BOOLEAN' };
    case 'byte':
      return { physical: 'INT32', annotation: INT_8 };
    case 'short':
      return { physical: 'INT32', annotation: INT_16 };
    case 'int':
    case 'yearMonthInterval':
      return { physical: 'INT32' };
    case 'long':
    case 'dayTimeInterval':
      return { physical: 'INT64' };
    case 'float':
      return { physical: 'FLOAT' };
    case 'double':
      return { physical: 'DOUBLE' };
    case 'decimal':
      return decimalStorage(type);
    case 'string':
      return { physical: 'BYTE_ARRAY', annotation: STRING };
    case 'binary':
      return { physical: 'BYTE_ARRAY' };
    case 'date':
      return { physical: 'INT32', annotation: DATE };
    case 'time':
      if (type.precision > UNIT_DIGITS.micros) return { physical: 'INT64', annotation: TIME_NANOS };
      return { physical: 'INT64', annotation: TIME_MICROS, inThousands: true };
    case 'timestampNtz':
      return { physical: 'INT64', annotation: LOCAL_MICROS };
    case 'timestamp':
      if (timestamps === 'INT96') return { physical: 'INT96' };
      if (timestamps === 'TIMESTAMP_MICROS') return { physical: 'INT64', annotation: UTC_MICROS };
      return { physical: 'INT64', annotation: UTC_MILLIS, inThousands: true };
    default:
      return undefined;
  }
}

/** Every value but a map's key is optional, so that files of one table agree whatever query wrote them. */
export function writtenSchema(fields: readonly Field[], timestamps: TimestampForm): WrittenSchema {
  const elements: ThriftFields[] = [{ 4: 'spark_schema', 5: fields.length }];
  const leaves: WrittenLeaf[] = [];

  function add(type: DataType, path: readonly string[], repeats: Repetition, parent: Levels): void {
    const element = { 3: REPETITIONS.indexOf(repeats), 4: path.at(-1) };
    const levels = { ...parent, definition: parent.definition + Number(repeats === 'optional') };
    const entryLevels = { definition: levels.definition + 1, repetition: levels.repetition + 1 };
    const repeated = { 3: REPETITIONS.indexOf('repeated') };

    if (type.kind === 'array') {
      elements.push({ ...element, 5: 1, ...LIST }, { ...repeated, 4: 'list', 5: 1 });
      add(type.element, [...path, 'list', 'element'], 'optional', entryLevels);
    } else if (type.kind === 'map') {
      elements.push({ ...element, 5: 1, ...MAP }, { ...repeated, 4: 'key_value', 5: 2 });
      add(type.key, [...path, 'key_value', 'key'], 'required', entryLevels);
      add(type.value, [...path, 'key_value', 'value'], 'optional', entryLevels);
    } else if (type.kind === 'struct' && type.fields.length > 0) {
      elements.push({ ...element, 5: type.fields.length });
      for (const field of type.fields) add(field.type, [...path, field.name], 'optional', levels);
    } else {
      const storage = storageOf(type, timestamps);
      if (storage === undefined) {
        throw new SparkError(
          'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
          `Parquet cannot store \`${path.join('.')}\`, which is ${typeName(type)}. Cast it to another type, or leave it out.`,
        );
      }
      elements.push({
        1: PHYSICAL_TYPES.indexOf(storage.physical),
        2: storage.length,
        ...element,
        ...storage.annotation,
      });
      leaves.push({ ...levels, ...storage, path });
    }
  }

  if (fields.length === 0) {
    throw new SparkError('EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE', 'A Parquet file needs at least one column.');
  }
  for (const { name, type } of fields) add(type, [name], 'optional', { definition: 0, repetition: 0 });
  return { elements, leaves };
}
