// Functions that convert between JSON text and typed values.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, containsType, isNested, STRING, structOf } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { coerceArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallRequest, CallSite, Evaluator, ScalarFunction } from '../definition.ts';
import {
  checkParsing,
  corruptOrdinal,
  malformedValue,
  optionsArgument,
  sampleArgument,
  schemaArgument,
  schemaText,
  showingFirstArgument,
} from '../records/record-arguments.ts';
import { emptyShape, shapeObserver, typeOfShape } from './infer-json-type.ts';
import { JsonCursor, JsonSyntaxError } from './json-cursor.ts';
import { type JsonOptions, jsonOptions } from './json-options.ts';
import { compactJson } from './json-path.ts';
import { JsonDecoder } from './json-to-value.ts';
import { jsonWriter } from './value-to-json.ts';

const optionsAt = (site: CallSite, index: number): JsonOptions => jsonOptions(optionsArgument(site, index), site.query);

const optionsOf = (call: Call): JsonOptions => call.options?.json as JsonOptions;

function resolveFromJson(site: CallSite): Expr {
  const [type, json] = [schemaArgument(site, 1), optionsAt(site, 2)];
  if (!isNested(type)) {
    throw typeMismatch(
      site,
      'INVALID_JSON_SCHEMA',
      `the schema must be a struct, an array or a map, not ${sqlTypeName(type)}`,
    );
  }
  if (containsType(type, (part) => part.kind === 'map' && part.key.kind !== 'string')) {
    throw typeMismatch(site, 'INVALID_JSON_MAP_KEY_TYPE', 'the keys of a map must be strings, as those of JSON are');
  }
  checkParsing(site, type, json);
  return callOf(site, 'from_json', [coerceArgument(site, 0, STRING)], type, true, { json });
}

const isMapSchema = ({ args: [, schema] }: CallRequest): boolean =>
  schema.kind === 'literal' && /^\s*map\s*</i.test(String(schema.value));

function parser(call: Call): Evaluator {
  const { type } = call;
  const options = optionsOf(call);
  const decoder = new JsonDecoder(options, compactJson);
  const read = decoder.readerOf(type);
  // One object stands for an array of it.
  const readLoneStruct =
    type.kind === 'array' && type.element.kind === 'struct' ? decoder.readerOf(type.element) : undefined;
  const corrupt = corruptOrdinal(type, options);

  return (text: string) => {
    decoder.reset(text);
    if (decoder.cursor.isAtEnd()) return null;
    let value: Value | undefined;
    try {
      value = readLoneStruct && decoder.cursor.peek() === 'object' ? [readLoneStruct() ?? null] : read();
    } catch (error) {
      if (error instanceof JsonSyntaxError) return malformedValue(type, options, text, error.reason);
      throw error;
    }
    if (!value || decoder.mismatch) return malformedValue(type, options, text, decoder.mismatch ?? 'it is null', value);
    return corrupt < 0 ? value : (value as Value[]).with(corrupt, null);
  };
}

function resolveSchemaOf(site: CallSite): Expr {
  const [sample, options] = [sampleArgument(site), optionsAt(site, 1)];
  const cursor = new JsonCursor(options).reset(sample);
  const shape = emptyShape();
  try {
    if (!cursor.isAtEnd()) shapeObserver(cursor, options)(shape);
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    throw new SparkError('MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION', `The sample is not JSON: ${error.reason}.`);
  }
  const empty = sample.trimStart().startsWith('[') ? arrayOf(structOf([])) : structOf([]);
  return literal(schemaText(typeOfShape(shape, options) ?? empty), STRING);
}

export const JSON_CONVERSIONS: readonly ScalarFunction[] = [
  rewrite({
    names: ['from_json'],
    parameters: ['json', 'schema', 'options?'],
    summary:
      'Reads JSON text as a struct, an array or a map of a given schema. It takes the options of the JSON reader.',
    example: [`from_json('{"kind": "oak", "age": 80}', 'age INT, height DOUBLE')`, '{"age":80,"height":null}'],
    resolve: resolveFromJson,
    display: (args, request) => (isMapSchema(request) ? 'entries' : showingFirstArgument(args, request)),
    evaluator: parser,
  }),
  rewrite({
    names: ['to_json'],
    parameters: ['value', 'options?'],
    returns: STRING,
    summary: 'Writes a struct, an array or a map as JSON text. It takes the options of the JSON writer.',
    example: ["to_json(named_struct('kind', 'oak', 'age', NULL))", '{"kind":"oak"}'],
    resolve(site) {
      const [value] = site.args;
      const json = optionsAt(site, 1);
      if (isNested(value.type)) return callOf(site, 'to_json', [value], STRING, value.nullable, { json });
      throw typeMismatch(
        site,
        'INVALID_JSON_SCHEMA',
        `it writes a struct, an array or a map, not ${sqlTypeName(value.type)}`,
      );
    },
    display: showingFirstArgument,
    evaluator: (call) => jsonWriter(call.args[0].type, optionsOf(call)),
  }),
  rewrite({
    names: ['schema_of_json'],
    parameters: ['json', 'options?'],
    returns: STRING,
    summary: 'The type of a constant JSON document, as a schema for `from_json`.',
    example: [`schema_of_json('{"kind": "oak", "rings": [2.5]}')`, 'STRUCT<kind: STRING, rings: ARRAY<DOUBLE>>'],
    resolve: resolveSchemaOf,
    display: showingFirstArgument,
  }),
];
