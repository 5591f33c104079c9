// Functions that look into JSON text without a schema. Malformed text gives NULL.
import { arrayOf, INT, STRING } from '../../columnar/data-type.ts';
import { decodeText } from '../../columnar/strings/byte-strings.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Expr } from '../../plan/expression.ts';
import { coerceArguments, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar } from '../declare.ts';
import type { CallSite, Evaluator, ScalarFunction } from '../definition.ts';
import { generatorCall } from '../generator/index.ts';
import { NULL_RESULT, writingBy } from '../inline/forms/on-bytes.ts';
import type { InlineForm } from '../inline/inline-form.ts';
import { computedList, structOperand } from '../inline/nested-operands.ts';
import { bytesOf, NEVER, type Slice, sliceOperand } from '../inline/operand.ts';
import { asSlice } from '../inline/slices.ts';
import { TextBuffer } from '../inline/text-buffer.ts';
import { arrayLength, objectKeys, parseDocument, pathWriter, writeMember } from './json-queries.ts';
import { MISSING } from './read/json-tape.ts';

/** Gives a string as the three arguments that functions on bytes take. They hold until its next call. */
function encoder(): (text: string) => [DataView, number, number] {
  const buffer = new TextBuffer();
  return (text) => {
    const length = buffer.appendText(0, text);
    return [buffer.view, 0, length];
  };
}

const written = (out: TextBuffer, length: number): Value =>
  length === NULL_RESULT ? null : decodeText(out.view, 0, length);

function pathEvaluator(): Evaluator {
  const [write, out, ofJson, ofPath] = [pathWriter(), new TextBuffer(), encoder(), encoder()];
  return (json: string, path: string) => written(out, write(out, ...ofJson(json), ...ofPath(path)));
}

function rootEvaluator(read: (root: number) => Value): Evaluator {
  const encode = encoder();
  return (json: string) => read(parseDocument(...encode(json)));
}

function tupleEvaluator(): Evaluator {
  const [out, encode] = [new TextBuffer(), encoder()];
  return (json: string | null, ...names: (string | null)[]) => {
    const root = json === null ? MISSING : parseDocument(...encode(json));
    return [names.map((name) => (name === null ? null : written(out, writeMember(out, root, ...encode(name)))))];
  };
}

const tupleInline: InlineForm = (call, compiler) => {
  const { code } = compiler;
  compiler.isStraight = false;
  // An argument may parse JSON itself, so all are computed before the tape is used.
  const [json, ...names] = call.args.map((arg) => asSlice(arg, compiler.compile(arg), compiler));
  const [parse, write] = [code.constant('parse', parseDocument), code.constant('member', writeMember)];
  const root = code.define('root', `${json.isNull} ? ${MISSING} : ${parse}(${bytesOf(json.slice as Slice)})`);
  const fields = names.map(({ isNull, slice }) => {
    const out = code.taskConstant('text', () => new TextBuffer());
    const end = code.define(
      'end',
      `${isNull} ? ${NULL_RESULT} : ${write}(${out}, ${root}, ${bytesOf(slice as Slice)})`,
    );
    return sliceOperand(
      STRING,
      { view: code.define('view', `${out}.view`), start: '0', end },
      `(${end} === ${NULL_RESULT})`,
    );
  });
  return computedList(code, call.type, NEVER, {
    mayStopEarly: true,
    each: (body) => body(structOperand(code, fields)),
  });
};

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
    evaluator: pathEvaluator,
    inline: writingBy(pathWriter),
  }),
  rewrite({
    names: ['json_array_length'],
    parameters: ['jsonArray'],
    returns: INT,
    summary: 'The number of elements of a JSON array.',
    example: ["json_array_length('[5, [6, 7]]')", '2'],
    resolve: (site) => callOf(site, 'json_array_length', textOnly(site), INT, true),
    evaluator: () => rootEvaluator(arrayLength),
  }),
  rewrite({
    names: ['json_object_keys'],
    parameters: ['jsonObject'],
    returns: arrayOf(STRING),
    summary: 'The names of the members of a JSON object.',
    example: [`json_object_keys('{"oak": 3, "elm": {"age": 5}}')`, '["oak","elm"]'],
    resolve: (site) => callOf(site, 'json_object_keys', textOnly(site), arrayOf(STRING), true),
    evaluator: () => rootEvaluator(objectKeys),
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
    inline: tupleInline,
  },
];
