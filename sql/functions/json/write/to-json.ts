// Generates the code that writes a value as JSON, for `to_json` and for files.
import { type DataType, type Field, isFloating, isNumeric, type MapType } from '../../../columnar/data-type.ts';
import { entryTypeOf } from '../../../columnar/layout.ts';
import { decodeText } from '../../../columnar/strings/byte-strings.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { Call } from '../../../plan/expression.ts';
import { textOf } from '../../cast/to-text.ts';
import type { Evaluator } from '../../definition.ts';
import { CodeWriter } from '../../inline/code-writer.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { fieldOf, listOf } from '../../inline/nested-operands.ts';
import { bytesOf, NEVER, type Operand, type Slice, sliceOperand } from '../../inline/operand.ts';
import { TextBuffer } from '../../inline/text-buffer.ts';
import { LineCode, standaloneFunction } from '../../records/line-code.ts';
import { temporalFormatter } from '../../records/temporal-text.ts';
import { type JsonOptions, optionsOf } from '../json-options.ts';
import { appendJsonString, ESCAPES_NON_ASCII, REPAIRS } from './json-string.ts';

const COMMA = 0x2c;

const base64Of = (value: Value): string => Buffer.from(value as Uint8Array).toString('base64');

/** A key that is not a string is written as the engine holds it, as Spark does: a struct is `[1,2]`. */
function keyWriter(type: DataType, options: JsonOptions): (key: Value) => string {
  const parts = type.kind === 'struct' ? type.fields.map((field) => keyWriter(field.type, options)) : undefined;
  const element = type.kind === 'array' ? keyWriter(type.element, options) : undefined;
  const text = temporalFormatter(type, options) ?? textOf(type, options.timeZone);
  return (key) => {
    if (key === null) return 'null';
    return Array.isArray(key) ? `[${key.map((item, at) => (parts?.[at] ?? element ?? text)(item))}]` : text(key);
  };
}

/** Each item is written with a comma after it, and the last comma is taken back. `indent` precedes a closing brace. */
export class JsonCode {
  private readonly line: LineCode;
  private readonly options: JsonOptions;
  private readonly stringFlags: number;

  /** A file's strings are not repaired, since its writer refuses those that are not UTF-8. */
  constructor(line: LineCode, options: JsonOptions, use: 'file' | 'to_json') {
    this.stringFlags =
      (use === 'file' ? 0 : REPAIRS) | (options.writeNonAsciiCharacterAsCodePoint ? ESCAPES_NON_ASCII : 0);
    this.line = line;
    this.options = options;
  }

  object(fields: readonly Field[], operandOf: (ordinal: number) => Operand, indent = ''): void {
    const { line, options } = this;
    line.text('{');
    for (const [ordinal, { name, type }] of fields.entries()) {
      const field = operandOf(ordinal);
      const head = `${this.memberStart(indent)}${this.quoted(name)}${options.pretty ? ' : ' : ':'}`;
      line.orNull(field, options.ignoreNullFields ? '' : `${head}null,`, () => {
        line.text(head);
        this.present(type, field, `${indent}  `);
        line.text(',');
      });
    }
    this.close('}', indent);
  }

  /** For an operand that is not null. */
  present(type: DataType, operand: Operand, indent = ''): void {
    const { line, options } = this;
    const { code } = line;
    if (type.kind === 'struct') this.object(type.fields, (ordinal) => fieldOf(code, type, operand, ordinal), indent);
    else if (type.kind === 'map') this.map(type, operand, indent);
    else if (type.kind === 'array') {
      line.text('[');
      listOf(code, type, operand).each((item) => this.item(options.pretty ? ' ' : '', type.element, item, indent));
      this.close(']', indent);
    } else if (isFloating(type)) {
      const quote = (): void => code.block(`if (!Number.isFinite(${operand.value}))`, () => line.text('"'));
      quote();
      line.scalar(type, operand);
      quote();
    } else if (isNumeric(type) || type.kind === 'boolean') line.scalar(type, operand);
    else if (type.kind === 'binary') this.string(line.sliceOfText(operand, () => base64Of));
    else this.string(line.sliceOf(type, operand, options));
  }

  private map(type: MapType, operand: Operand, indent: string): void {
    const { line, options } = this;
    line.text('{');
    listOf(line.code, type, operand).each((entry) => {
      const [key, value] = [0, 1].map((ordinal) => fieldOf(line.code, entryTypeOf(type), entry, ordinal));
      line.text(this.memberStart(indent));
      const isFlat = type.key.kind !== 'struct' && type.key.kind !== 'array';
      this.string(
        isFlat ? line.sliceOf(type.key, key, options) : line.sliceOfText(key, () => keyWriter(type.key, options)),
      );
      this.item(options.pretty ? ' : ' : ':', type.value, value, `${indent}  `);
    });
    this.close('}', indent);
  }

  private item(before: string, type: DataType, operand: Operand, indent: string): void {
    this.line.text(before);
    this.line.orNull(operand, 'null', () => this.present(type, operand, indent));
    this.line.text(',');
  }

  private close(bracket: string, indent: string): void {
    const { line } = this;
    const { code, view, length } = line;
    const hasItems = code.define('hasItems', `${view}.getUint8(${length} - 1) === ${COMMA}`);
    code.line(`if (${hasItems}) ${length}--;`);
    if (this.options.pretty) {
      code.block(`if (${hasItems})`, () => line.text(bracket === '}' ? `\n${indent}` : ' '));
      code.block('else', () => line.text(' '));
    }
    line.text(bracket);
  }

  private memberStart(indent: string): string {
    return this.options.pretty ? `\n${indent}  ` : '';
  }

  private string(slice: Slice): void {
    const { line } = this;
    const append = line.code.constant('string', appendJsonString);
    line.append(`${append}(${line.out}, ${line.length}, ${bytesOf(slice)}, ${this.stringFlags})`);
  }

  private quoted(name: string): string {
    const [out, bytes] = [new TextBuffer(), viewOf(utf8Bytes(name))];
    const length = appendJsonString(out, 0, bytes, 0, bytes.byteLength, this.stringFlags);
    return decodeText(out.view, 0, length);
  }
}

function jsonOperand(code: CodeWriter, call: Call, operand: Operand): Operand {
  const line = new LineCode(
    code,
    code.taskConstant('json', () => new TextBuffer()),
  );
  line.orNull(operand, '', () => new JsonCode(line, optionsOf(call), 'to_json').present(call.args[0].type, operand));
  return sliceOperand(call.type, { view: line.view, start: '0', end: line.length }, operand.isNull);
}

export const toJsonInline: InlineForm = (call, compiler) => {
  compiler.isStraight = false;
  return jsonOperand(compiler.code, call, compiler.compile(call.args[0]));
};

export function toJsonEvaluator(call: Call): Evaluator {
  const code = new CodeWriter();
  code.line(`return ${jsonOperand(code, call, { value: 'value', isNull: NEVER }).value};`);
  return standaloneFunction<[Value], string>('toJson', 'value', code);
}
