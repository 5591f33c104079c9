// The schema and options arguments of the JSON and CSV functions, and what they do with a malformed record.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, STRING, type StructType } from '../../columnar/data-type.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { constantArgument, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { admittingNulls } from '../collection/operands.ts';
import type { CallSite } from '../definition.ts';
import { Options } from './options.ts';
import type { RecordOptions } from './record-options.ts';

/** The optional `map('name', 'value', …)` at `index`. */
export function optionsArgument(site: CallSite, index: number): Options {
  const arg = site.args.at(index);
  if (arg === undefined) return new Options();
  const map = arg.type.kind === 'map' ? (site.constant(arg) as MapValue | null | undefined) : undefined;
  if (!map || arg.type.kind !== 'map') {
    throw new SparkError(
      'INVALID_OPTIONS.NON_MAP_FUNCTION',
      `Give the options of \`${site.name}\` as map('name', 'value', …).`,
    );
  }
  if (map.keys.length > 0 && (arg.type.key.kind !== 'string' || arg.type.value.kind !== 'string')) {
    throw new SparkError(
      'INVALID_OPTIONS.NON_STRING_TYPE',
      `The names and values of the options of \`${site.name}\` must be strings, but they are a ${sqlTypeName(arg.type)}.`,
    );
  }
  return new Options(Object.fromEntries(map.keys.map((key, at) => [key, map.values[at]])));
}

/** Any part of a record may be missing, so NOT NULL in the schema is ignored. */
export function schemaArgument(site: CallSite, index: number): DataType {
  const ddl = site.constant(site.args[index]);
  if (typeof ddl === 'string') return admittingNulls(site.query.parseType(ddl));
  throw new SparkError(
    'INVALID_SCHEMA.NON_STRING_LITERAL',
    `The schema for \`${site.name}\` must be a constant string.`,
  );
}

/** The constant text whose schema is asked for. */
export function sampleArgument(site: CallSite): string {
  const { kind } = site.args[0].type;
  if (kind !== 'string' && kind !== 'null') throw unexpectedType(site, 0, STRING);
  const sample = constantArgument(site, 0, STRING);
  if (sample === null) throw typeMismatch(site, 'UNEXPECTED_NULL', 'NULL has no schema');
  return sample as string;
}

/** Where the schema keeps the text of a malformed record, or -1. */
export const corruptOrdinal = (type: DataType, { corruptColumn }: RecordOptions): number =>
  type.kind === 'struct' ? type.fields.findIndex(({ name }) => name === corruptColumn) : -1;

export function checkParsing(site: CallSite, type: DataType, options: RecordOptions): void {
  if (options.mode === 'DROPMALFORMED') {
    throw new SparkError(
      'PARSE_MODE_UNSUPPORTED',
      `\`${site.name}\` cannot drop rows. Use the mode PERMISSIVE or FAILFAST.`,
    );
  }
  const corrupt = corruptOrdinal(type, options);
  if (corrupt >= 0 && (type as StructType).fields[corrupt].type.kind !== 'string') {
    throw new SparkError('INVALID_CORRUPT_RECORD_TYPE', `The field \`${options.corruptColumn}\` must be a STRING.`);
  }
}

const SHOWN_LENGTH = 100;

export const malformedRecord = (text: string, reason: string): SparkError =>
  new SparkError(
    'MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION',
    `Cannot read '${text.slice(0, SHOWN_LENGTH)}': ${reason}. The mode PERMISSIVE gives NULL for what is malformed.`,
  );

/** The value for a malformed record, of which `partial` could be read. */
export function malformedValue(
  type: DataType,
  options: RecordOptions,
  text: string,
  reason: string,
  partial?: Value,
): Value {
  if (options.mode === 'FAILFAST') throw malformedRecord(text, reason);
  if (type.kind !== 'struct') return partial ?? null;
  const corrupt = corruptOrdinal(type, options);
  return type.fields.map((_, at) => (at === corrupt ? text : ((partial as Value[] | undefined)?.[at] ?? null)));
}

const quotedIfNeeded = (name: string): string =>
  /^[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;

/** A type as DDL, in the form that `schema_of_json` and `schema_of_csv` give. */
export function schemaText(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${schemaText(type.element)}>`;
  if (type.kind !== 'struct') return sqlTypeName(type);
  return `STRUCT<${type.fields.map((field) => `${quotedIfNeeded(field.name)}: ${schemaText(field.type)}`).join(', ')}>`;
}

/** For `display`: the schema and the options are no part of the column's name. */
export const showingFirstArgument = ([first]: readonly string[], { name }: { name: string }): string =>
  `${name}(${first})`;
