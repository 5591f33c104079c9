// The SQL schema of a Parquet file.

import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  BINARY,
  BOOLEAN,
  BYTE,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  type Field,
  FLOAT,
  INT,
  LONG,
  MAX_PRECISION,
  mapOf,
  SHORT,
  STRING,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  timeOf,
  typeName,
} from '../../../columnar/data-type.ts';
import { UNIT_DIGITS } from '../metadata/annotation.ts';
import type { Footer } from '../metadata/footer.ts';
import { collatedField, parseSparkSchema, SPARK_SCHEMA_KEY } from '../metadata/spark-schema.ts';
import type { Leaf, Stored, StoredField } from '../metadata/stored-schema.ts';

export interface Inference {
  readonly binaryAsString: boolean;
  readonly infersTimestampNtz: boolean;
  readonly nanosAsLong: boolean;
}

const PLAIN_TYPES = {
  BOOLEAN,
  INT32: INT,
  INT64: LONG,
  INT96: TIMESTAMP,
  FLOAT,
  DOUBLE,
  BYTE_ARRAY: BINARY,
  FIXED_LEN_BYTE_ARRAY: BINARY,
};

function noTypeFor(leaf: Leaf, name: string, path: string): SparkError {
  const raw = typeName(PLAIN_TYPES[leaf.physical]).toUpperCase();
  return new SparkError(
    'PARQUET_TYPE_ILLEGAL',
    `The column \`${leaf.path}\` of ${path} is ${name}, for which there is no SQL type. Give a schema that leaves it out, or that reads it as ${raw}.`,
  );
}

function leafType(leaf: Leaf, inference: Inference, path: string): DataType {
  const { annotation, physical } = leaf;
  switch (annotation.kind) {
    case 'string':
      return STRING;
    case 'date':
      return DATE;
    case 'float16':
      return FLOAT;
    case 'integer': {
      // An unsigned integer takes the next wider type.
      const bits = annotation.signed ? annotation.bits : 2 * annotation.bits;
      if (physical === 'INT64') return bits > 64 ? decimalOf(20, 0) : LONG;
      return bits <= 8 ? BYTE : bits <= 16 ? SHORT : bits <= 32 ? INT : LONG;
    }
    case 'decimal': {
      const { precision, scale } = annotation;
      if (precision <= MAX_PRECISION && scale >= 0 && scale <= precision) return decimalOf(precision, scale);
      throw noTypeFor(leaf, `DECIMAL(${precision},${scale})`, path);
    }
    case 'time':
      return timeOf(UNIT_DIGITS[annotation.unit]);
    case 'timestamp':
      if (annotation.unit === 'nanos' && inference.nanosAsLong) return LONG;
      return annotation.isUtc || !inference.infersTimestampNtz ? TIMESTAMP : TIMESTAMP_NTZ;
    case 'foreign':
      throw noTypeFor(leaf, annotation.name, path);
    default:
      return physical === 'BYTE_ARRAY' && inference.binaryAsString ? STRING : PLAIN_TYPES[physical];
  }
}

/** Everything is nullable, because another file of the table may lack it. */
export function inferSchema(footer: Footer, inference: Inference, path: string): readonly Field[] {
  const fieldOf = ({ name, stored }: StoredField): Field => ({ name, type: typeOf(stored), nullable: true });

  function typeOf(stored: Stored): DataType {
    switch (stored.kind) {
      case 'leaf':
        return leafType(stored, inference, path);
      case 'struct':
        return structOf(stored.fields.map(fieldOf));
      case 'array':
        return arrayOf(typeOf(stored.element));
      case 'map':
        return mapOf(typeOf(stored.key), typeOf(stored.value));
    }
  }

  // Tools that rewrite a file often carry Spark's schema along, after changing the columns.
  const sparkSchema = footer.properties.get(SPARK_SCHEMA_KEY) ?? '';
  const declared = parseSparkSchema(sparkSchema);
  const isCurrent =
    declared?.length === footer.fields.length && declared.every(({ name }, at) => name === footer.fields[at].name);
  const collated = collatedField(sparkSchema);
  if (collated !== undefined) {
    throw new SparkError(
      'UNSUPPORTED_FEATURE.COLLATION',
      `The column \`${collated.name}\` of ${path} has the collation ${collated.collation}, and only UTF8_BINARY is supported. Give a schema that leaves it out, or that reads it as a STRING to be compared by its bytes.`,
    );
  }
  return isCurrent ? declared : footer.fields.map(fieldOf);
}
