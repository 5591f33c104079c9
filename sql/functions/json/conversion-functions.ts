// Functions that convert between JSON text and typed values.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, containsType, isNested, STRING, structOf } from '../../columnar/data-type.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { coerceArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallRequest, CallSite, ScalarFunction } from '../definition.ts';
import {
  checkParsing,
  optionsArgument,
  sampleArgument,
  schemaArgument,
  schemaText,
  showingFirstArgument,
} from '../records/record-arguments.ts';
import { type JsonOptions, jsonOptions } from './json-options.ts';
import { fromJsonEvaluator, fromJsonInline } from './read/from-json.ts';
import { typeOfShape } from './read/infer-json-type.ts';
import { MISSING, syntaxBits, threadTape } from './read/json-tape.ts';
import { ShapeObserver } from './read/shape-observer.ts';
import { toJsonEvaluator, toJsonInline } from './write/to-json.ts';

const optionsAt = (site: CallSite, index: number): JsonOptions => jsonOptions(optionsArgument(site, index), site.query);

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

function resolveSchemaOf(site: CallSite): Expr {
  const [sample, options] = [sampleArgument(site), optionsAt(site, 1)];
  const [tape, bytes] = [threadTape(), utf8Bytes(sample)];
  const start = tape.load(bytes);
  const root = tape.parse(start, start + bytes.length, syntaxBits(options));
  if (root === MISSING && tape.fault !== 'blank') {
    throw new SparkError(
      'MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION',
      `The sample is not JSON: ${tape.describeFault()}.`,
    );
  }
  const observer = new ShapeObserver(options);
  try {
    if (root !== MISSING) observer.observe(root);
  } finally {
    observer.release();
  }
  const empty = sample.trimStart().startsWith('[') ? arrayOf(structOf([])) : structOf([]);
  return literal(schemaText(typeOfShape(observer.shape, options) ?? empty), STRING);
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
    evaluator: fromJsonEvaluator,
    inline: fromJsonInline,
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
    evaluator: toJsonEvaluator,
    inline: toJsonInline,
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
