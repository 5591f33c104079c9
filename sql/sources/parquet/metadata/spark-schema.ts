// Spark's own schema, which it keeps as JSON in the footer for the types that Parquet cannot tell apart.
import {
  arrayOf,
  type DataType,
  type DayTimeUnit,
  decimalOf,
  type Field,
  MAX_PRECISION,
  mapOf,
  type SimpleKind,
  structOf,
  timeOf,
  typeName,
  type YearMonthUnit,
} from '../../../columnar/data-type.ts';

export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';
export const SPARK_VERSION_KEY = 'org.apache.spark.version';

type TypeJson =
  | string
  | { type: 'array'; elementType: TypeJson; containsNull: boolean }
  | { type: 'map'; keyType: TypeJson; valueType: TypeJson; valueContainsNull: boolean }
  | { type: 'struct'; fields: { name: string; type: TypeJson; nullable: boolean; metadata?: { comment?: unknown } }[] }
  | { type: 'udt'; sqlType: TypeJson };

const SIMPLE_NAMES = new Map<string, SimpleKind | 'string'>([
  ...(['boolean', 'byte', 'short', 'long', 'float', 'double', 'string', 'binary', 'date', 'timestamp'] as const).map(
    (kind) => [kind, kind] as const,
  ),
  ['integer', 'int'],
  ['timestamp_ntz', 'timestampNtz'],
  ['void', 'null'],
]);

function toJson(type: DataType): TypeJson {
  switch (type.kind) {
    case 'array':
      return { type: 'array', elementType: toJson(type.element), containsNull: type.containsNull };
    case 'map': {
      const { key, value, valueContainsNull } = type;
      return { type: 'map', keyType: toJson(key), valueType: toJson(value), valueContainsNull };
    }
    case 'struct':
      return {
        type: 'struct',
        fields: type.fields.map(({ name, type, nullable, comment }) => ({
          name,
          type: toJson(type),
          nullable,
          metadata: { comment },
        })),
      };
    default:
      return [...SIMPLE_NAMES].find(([, kind]) => kind === type.kind)?.[0] ?? typeName(type);
  }
}

export const sparkSchemaJson = (fields: readonly Field[]): string => JSON.stringify(toJson(structOf(fields)));

function fromName(name: string): DataType {
  const kind = SIMPLE_NAMES.get(name);
  if (kind !== undefined) return { kind };
  const [, precision, scale] = /^decimal\((\d+),\s*(\d+)\)$/.exec(name)?.map(Number) ?? [];
  if (precision <= MAX_PRECISION && scale <= precision) return decimalOf(precision, scale);
  const [, digits] = /^time\((\d)\)$/.exec(name) ?? [];
  if (digits) return timeOf(Number(digits));
  const [, from, to = from] = /^interval (year|month)(?: to (month))?$/.exec(name) ?? [];
  if (from) return { kind: 'yearMonthInterval', start: from as YearMonthUnit, end: to as YearMonthUnit };
  const [, start, end = start] = /^interval (day|hour|minute|second)(?: to (hour|minute|second))?$/.exec(name) ?? [];
  if (start) return { kind: 'dayTimeInterval', start: start as DayTimeUnit, end: end as DayTimeUnit };
  throw new TypeError(`Unknown type ${name}`);
}

/** Everything is nullable, as it is in whatever Spark reads from files. */
function fromJson(json: TypeJson): DataType {
  if (typeof json === 'string') return fromName(json);
  switch (json.type) {
    case 'array':
      return arrayOf(fromJson(json.elementType));
    case 'map':
      return mapOf(fromJson(json.keyType), fromJson(json.valueType));
    case 'struct':
      return structOf(
        json.fields.map(({ name, type, metadata }) => ({
          name: String(name),
          type: fromJson(type),
          nullable: true,
          ...(typeof metadata?.comment === 'string' && { comment: metadata.comment }),
        })),
      );
    case 'udt':
      return fromJson(json.sqlType);
    default:
      throw new TypeError('Unknown type');
  }
}

/** Undefined if the text is damaged or names a type that Kindling lacks. The file's own schema then serves. */
export function parseSparkSchema(text: string): readonly Field[] | undefined {
  try {
    const type = fromJson(JSON.parse(text));
    return type.kind === 'struct' ? type.fields : undefined;
  } catch {
    return undefined;
  }
}

/** The first field, at any depth, whose strings are not compared by their bytes. */
export function collatedField(text: string): { name: string; collation: string } | undefined {
  let found: { name: string; collation: string } | undefined;
  const visit = (key: string, value: unknown): unknown => {
    if (key !== '__COLLATIONS') return value;
    for (const [name, collation] of Object.entries(value ?? {})) {
      if (!/(^|\.)UTF8_BINARY$/i.test(`${collation}`))
        found ??= { name, collation: `${collation}`.replace(/^\w+\./, '') };
    }
    return value;
  };
  try {
    if (text.includes('__COLLATIONS')) JSON.parse(text, visit);
  } catch {
    // A damaged schema is not used at all.
  }
  return found;
}
