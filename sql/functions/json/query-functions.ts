// Functions that look into JSON text without a schema. Malformed text gives NULL.
import { arrayOf, INT, STRING } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { coerceArguments, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, lastResult, rewrite, scalar } from '../declare.ts';
import type { CallSite, Evaluator, ScalarFunction } from '../definition.ts';
import { generatorCall } from '../generator/index.ts';
import { Options } from '../records/options.ts';
import { JsonCursor, JsonSyntaxError } from './json-cursor.ts';
import { jsonOptions } from './json-options.ts';
import { compactJson, findAtPath, parseJsonPath } from './json-path.ts';

function reader<Args extends unknown[]>(
  read: (cursor: JsonCursor, ...args: Args) => Value,
): (json: string, ...args: Args) => Value {
  const cursor = new JsonCursor(
    jsonOptions(new Options({ allowUnquotedControlChars: 'true' }), { timeZone: 'UTC', settings: {} }),
  );
  return (json, ...args) => {
    try {
      return read(cursor.reset(json), ...args);
    } catch (error) {
      if (error instanceof JsonSyntaxError) return null;
      throw error;
    }
  };
}

/** What `read` makes of each member of the object that is next, or NULL if something else is. */
function mapMembers(cursor: JsonCursor, read: (key: string) => Value): Value {
  if (cursor.peek() !== 'object') return null;
  const results: Value[] = [];
  cursor.enter();
  for (let key = cursor.nextKey(); key !== undefined; key = cursor.nextKey()) results.push(read(key));
  return results;
}

function arrayLength(cursor: JsonCursor): Value {
  if (cursor.peek() !== 'array') return null;
  let length = 0;
  for (cursor.enter(); cursor.nextElement(); length++) cursor.skipValue();
  return length;
}

const objectKeys = (cursor: JsonCursor): Value =>
  mapMembers(cursor, (key) => {
    cursor.skipValue();
    return key;
  });

function tupleOf(cursor: JsonCursor, names: readonly (string | null)[]): Value {
  const row: Value[] = names.map(() => null);
  const members = mapMembers(cursor, (key) => {
    const kind = cursor.peek();
    if (kind === 'null' || !names.includes(key)) cursor.skipValue();
    else {
      const text = kind === 'string' ? cursor.readString() : compactJson(cursor);
      for (const [at, name] of names.entries()) if (name === key) row[at] = text;
    }
    return null;
  });
  return members && row;
}

function tupleEvaluator(): Evaluator {
  const read = reader(tupleOf);
  return (json: string | null, ...names: (string | null)[]) => [
    (json === null ? null : read(json, names)) ?? names.map(() => null),
  ];
}

/** These do not take a number for its text. */
function textOnly(site: CallSite): Expr[] {
  const { kind } = site.args[0].type;
  if (kind !== 'string' && kind !== 'null') throw unexpectedType(site, 0, STRING);
  return coerceArguments(site, [STRING]);
}

export const JSON_QUERIES: readonly ScalarFunction[] = [
  scalar({
    names: ['get_json_object'],
    takes: { json: STRING, path: STRING },
    returns: STRING,
    nullable: true,
    summary: "The text at a path of `$`, `.name`, `['name']`, `[index]` and `[*]` in a JSON document.",
    example: [`get_json_object('{"trees": [{"kind": "oak"}]}', '$.trees[0].kind')`, 'oak'],
    evaluator() {
      const pathOf = lastResult(parseJsonPath);
      return reader((cursor, pathText: string) => {
        const path = pathOf(pathText);
        return path === undefined ? null : findAtPath(cursor, path);
      });
    },
  }),
  rewrite({
    names: ['json_array_length'],
    parameters: ['jsonArray'],
    returns: INT,
    summary: 'The number of elements of a JSON array.',
    example: ["json_array_length('[5, [6, 7]]')", '2'],
    resolve: (site) => callOf(site, 'json_array_length', textOnly(site), INT, true),
    evaluator: () => reader(arrayLength),
  }),
  rewrite({
    names: ['json_object_keys'],
    parameters: ['jsonObject'],
    returns: arrayOf(STRING),
    summary: 'The names of the members of a JSON object.',
    example: [`json_object_keys('{"oak": 3, "elm": {"age": 5}}')`, '["oak","elm"]'],
    resolve: (site) => callOf(site, 'json_object_keys', textOnly(site), arrayOf(STRING), true),
    evaluator: () => reader(objectKeys),
  }),
  {
    kind: 'generator',
    names: ['json_tuple'],
    parameters: ['json', 'name', '...names'],
    summary: 'One row, with the text of each named member of a JSON object in a column of its own.',
    example: [`SELECT json_tuple('{"oak": 3, "elm": 5}', 'elm', 'ash')`, '5\tNULL'],
    arguments: 'nullable',
    resolve(site) {
      if (site.args.some(({ type }) => type.kind !== 'string'))
        throw typeMismatch(site, 'NON_STRING_TYPE', 'all its arguments must be strings');
      const fields = site.args.slice(1).map((_, at) => ({ name: `c${at}`, type: STRING, nullable: true }));
      return generatorCall(site, 'json_tuple', site.args, fields, false);
    },
    evaluator: tupleEvaluator,
  },
];
