// Writes the generated code that spells values as bytes, one after another, in a buffer.
import { compile } from '../../columnar/compile.ts';
import { type DataType, isNumeric } from '../../columnar/data-type.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import type { Value } from '../../columnar/values/value.ts';
import { scalarWriterOf } from '../cast/bytes/scalar-writer.ts';
import { writeWide } from '../cast/bytes/wide-text.ts';
import { MAX_SCALAR_BYTES } from '../cast/bytes/write-numbers.ts';
import { textOf } from '../cast/to-text.ts';
import { microsOf } from '../datetime/calendar.ts';
import type { CodeWriter } from '../inline/code-writer.ts';
import type { Evaluators } from '../inline/evaluators.ts';
import { NEVER, type Operand, type Slice } from '../inline/operand.ts';
import { TextBuffer } from '../inline/text-buffer.ts';
import { scaleOf } from '../math/exact-numbers.ts';
import { WideNumber } from '../math/wide-number.ts';
import type { RecordOptions } from './record-options.ts';
import { hasLegacyPattern, isoWriter, patternWriter, temporalFormatter } from './temporal-text.ts';

const LONGEST_UNROLLED = 64;

/** Copies bytes, and gives the union of the bits that `marks` has for them. */
export function copyMarking(
  source: DataView,
  start: number,
  end: number,
  target: DataView,
  to: number,
  marks: Uint8Array,
): number {
  let found = 0;
  if (end - start < 4) {
    for (let at = start; at < end; at++) {
      found |= marks[source.getUint8(at)];
      target.setUint8(to + at - start, source.getUint8(at));
    }
    return found;
  }
  // The last word overlaps the one before.
  for (let next = start, last = end - 4; ; next += 4) {
    const at = Math.min(next, last);
    const word = source.getInt32(at, true);
    target.setInt32(to + at - start, word, true);
    found |= marks[word & 255] | marks[(word >>> 8) & 255] | marks[(word >>> 16) & 255] | marks[word >>> 24];
    if (at === last) return found;
  }
}

/** The code's function, for use outside a kernel. It may call no evaluator. */
export function standaloneFunction<Args extends unknown[], Result>(
  name: string,
  parameters: string,
  { prologue, body, constants }: CodeWriter,
): (...args: Args) => Result {
  const source = [`function ${name}(constants, ${parameters}) {`, ...prologue, ...body, '}'].join('\n');
  const made = constants.map((make) => make(undefined as unknown as Evaluators));
  return compile<(constants: unknown[], ...args: Args) => Result>(source).bind(null, made);
}

/** The members are names in the code. No operand that a method takes may be null. */
export class LineCode {
  readonly code: CodeWriter;
  readonly out: string;
  readonly view: string;
  /** How many bytes have been written. */
  readonly length: string;
  private readonly room: string;
  private scratch: string | undefined;

  /** `out` is a `TextBuffer`, of which `length` bytes are taken. */
  constructor(code: CodeWriter, out: string, length = '0') {
    this.code = code;
    this.out = out;
    this.length = code.variable('length', length);
    this.view = code.variable('view', `${out}.view`);
    this.room = code.variable('room', '0');
  }

  /** The text reaches the code as numbers. */
  text(text: string): void {
    const { code, view, length } = this;
    const bytes = utf8Bytes(text);
    if (bytes.length === 0) return;
    if (bytes.length > LONGEST_UNROLLED) {
      this.append(`${this.out}.appendArray(${length}, ${code.constant('text', bytes)})`);
      return;
    }
    const padded = Buffer.concat([bytes, Buffer.alloc(3)]);
    this.reserve(padded.length);
    for (let at = 0; at < bytes.length; at += 4)
      code.line(`${view}.setInt32(${length} + ${at}, ${padded.readInt32LE(at)}, true);`);
    code.line(`${length} += ${bytes.length};`);
  }

  /** `call` adds to the buffer, and gives its new length. */
  append(call: string): void {
    this.code.line(`${this.length} = ${call}, ${this.view} = ${this.out}.view;`);
  }

  /** Writes `present`, or `forNull` where the operand is null. */
  orNull({ isNull }: Operand, forNull: string, present: () => void): void {
    if (isNull === NEVER) present();
    else {
      this.code.block(`if (!${isNull})`, present);
      if (forNull !== '') this.code.block('else', () => this.text(forNull));
    }
  }

  /** A number or a boolean, as CAST spells it. */
  scalar(type: DataType, operand: Operand): void {
    const { code, view, length } = this;
    const limbs = isNumeric(type) ? operand.limbs : undefined;
    const write = code.constant(`write_${type.kind}`, limbs ? writeWide : scalarWriterOf(type, 'UTC'));
    const register = limbs && code.taskConstant('register', () => new WideNumber());
    const value = limbs ? `${register}.load(${limbs.join(', ')}), ${scaleOf(type)}` : operand.value;
    this.reserve(MAX_SCALAR_BYTES);
    code.line(`${length} = ${write}(${view}, ${length}, ${value});`);
  }

  /** The text of any value, as CSV and JSON spell it. It holds until the next. Throws if a pattern is bad. */
  sliceOf(type: DataType, operand: Operand, options: RecordOptions): Slice {
    const { code } = this;
    if (operand.slice) return operand.slice;
    const makeText = (): ((value: Value) => string) =>
      temporalFormatter(type, options) ?? textOf(type, options.timeZone);
    if (hasLegacyPattern(type, options)) return this.sliceOfText(operand, makeText);
    if (patternWriter(type, options) !== undefined) {
      const writer = code.taskConstant('pattern', () => patternWriter(type, options));
      const micros = type.kind === 'date' ? `${code.constant('micros', microsOf)}(${operand.value})` : operand.value;
      return { end: code.define('end', `${writer}.write(${micros})`), view: `${writer}.view`, start: '0' };
    }
    const makeWriter = (): unknown => isoWriter(type, options) ?? scalarWriterOf(type, options.timeZone);
    if (makeWriter() === undefined) return this.sliceOfText(operand, makeText);
    const view = code.taskConstant('digits', () => new DataView(new ArrayBuffer(MAX_SCALAR_BYTES)));
    const write = code.taskConstant(`write_${type.kind}`, makeWriter);
    return { end: code.define('end', `${write}(${view}, 0, ${operand.value})`), view, start: '0' };
  }

  /** For values that have no writer of bytes. Each task makes its own function. */
  sliceOfText({ value }: Operand, makeText: () => (value: Value) => string): Slice {
    const [scratch, text] = [this.scratchBuffer(), this.code.taskConstant('text', makeText)];
    return {
      end: this.code.define('end', `${scratch}.appendText(0, ${text}(${value}))`),
      view: `${scratch}.view`,
      start: '0',
    };
  }

  private scratchBuffer(): string {
    this.scratch ??= this.code.taskConstant('scratch', () => new TextBuffer());
    return this.scratch;
  }

  private reserve(bytes: number): void {
    const { out, view, length, room } = this;
    this.code.line(
      `if (${length} + ${bytes} > ${room}) ${view} = ${out}.withRoom(${length} + ${bytes}), ${room} = ${view}.byteLength;`,
    );
  }
}
