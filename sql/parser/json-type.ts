// Reads a type in the form that Spark's `schema.json()` writes.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { arrayOf, type DataType, mapOf, structOf } from '../columnar/data-type.ts';

interface JsonField {
  readonly name: string;
  readonly type: JsonType;
  readonly nullable?: boolean;
  readonly metadata?: { readonly comment?: string };
}

type JsonType =
  | string
  | { readonly type: 'struct'; readonly fields: readonly JsonField[] }
  | { readonly type: 'array'; readonly elementType: JsonType; readonly containsNull?: boolean }
  | {
      readonly type: 'map';
      readonly keyType: JsonType;
      readonly valueType: JsonType;
      readonly valueContainsNull?: boolean;
    };

export const isJsonType = (text: string): boolean => /^\s*(\{|"[^"]*"\s*$)/.test(text);

/** `simple` reads the name of a type without parts, which is the same as in SQL. */
export function parseJsonType(text: string, simple: (name: string) => DataType): DataType {
  const field = ({ name, type, nullable = true, metadata }: JsonField) => {
    if (typeof name !== 'string') throw new TypeError('a field has no name');
    return {
      name,
      type: typeOf(type),
      nullable,
      ...(metadata?.comment !== undefined && { comment: metadata.comment }),
    };
  };
  const typeOf = (json: JsonType): DataType => {
    if (typeof json === 'string') return simple(json === 'timestamp' ? 'timestamp_ltz' : json);
    if (json?.type === 'struct' && Array.isArray(json.fields)) return structOf(json.fields.map(field));
    if (json?.type === 'array') return arrayOf(typeOf(json.elementType), json.containsNull);
    if (json?.type === 'map') return mapOf(typeOf(json.keyType), typeOf(json.valueType), json.valueContainsNull);
    throw new TypeError(`${JSON.stringify(json)} is no type`);
  };
  try {
    return typeOf(JSON.parse(text));
  } catch (cause) {
    if (cause instanceof SparkError) throw cause;
    throw new SparkError('INVALID_JSON_DATA_TYPE', `Cannot read the schema as JSON: ${(cause as Error).message}.`, {
      cause,
    });
  }
}
