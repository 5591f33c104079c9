// A growing buffer of UTF-8 for the writers of text files.
import type { DataType } from '../../columnar/data-type.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';

/** Up to here a loop is faster than a call into Node. */
const SHORT_TEXT = 64;

export class ByteSink {
  length = 0;
  private bytes = new Uint8Array(16 * 1024);
  private readonly encoder = new TextEncoder();

  addText(text: string): void {
    const bytes = this.reserve(3 * text.length);
    const start = this.length;
    let count = 0;
    if (text.length <= SHORT_TEXT) {
      for (; count < text.length && text.charCodeAt(count) < 0x80; count++)
        bytes[start + count] = text.charCodeAt(count);
    }
    this.length += count === text.length ? count : this.encoder.encodeInto(text, bytes.subarray(start)).written;
  }

  /** Adds the bytes unless one of them is marked in `special`, and says whether it did. */
  addUnlessSpecial(source: Uint8Array, start: number, end: number, special: Uint8Array): boolean {
    const bytes = this.reserve(end - start);
    let to = this.length;
    for (let at = start; at < end; at++) {
      const byte = source[at];
      if (special[byte] !== 0) return false;
      bytes[to++] = byte;
    }
    this.length = to;
    return true;
  }

  /** Empties the sink. The bytes are valid until it is next added to. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  private reserve(count: number): Uint8Array {
    if (this.length + count > this.bytes.length) {
      const grown = new Uint8Array(Math.max(2 * this.bytes.length, this.length + count));
      grown.set(this.bytes.subarray(0, this.length));
      this.bytes = grown;
    }
    return this.bytes;
  }
}

export type CellEncoder = (sink: ByteSink, vector: Vector, row: number) => void;

/** The strings that a format writes as they are, which need not become JavaScript strings on the way. */
export interface PlainStrings {
  /** Characters that a plain string does not hold. Nor is it empty, and it has no control character. */
  readonly special: string;
  /** What stands on both sides of it. Where nothing does, it has no space at either end. */
  readonly quote: string;
}

const SPACE = 0x20;
const MAX_REMEMBERED_DATES = 65_536;

/** `textOf` defines how every value is written, null too. The rest only gets the same bytes sooner. */
export function cellEncoder(
  type: DataType,
  textOf: (value: Value) => string,
  plain: PlainStrings | undefined,
): CellEncoder {
  if (type.kind === 'date') {
    const texts = new Map<Value, string>();
    return (sink, vector, row) => {
      const value = valueAt(vector, type, row);
      let text = texts.get(value);
      if (text === undefined) {
        text = textOf(value);
        if (texts.size < MAX_REMEMBERED_DATES) texts.set(value, text);
      }
      sink.addText(text);
    };
  }
  const general: CellEncoder = (sink, vector, row) => sink.addText(textOf(valueAt(vector, type, row)));
  if (type.kind !== 'string' || plain === undefined) return general;

  const { quote } = plain;
  const special = new Uint8Array(256).fill(1, 0, SPACE);
  for (const byte of Buffer.from(plain.special)) special[byte] = 1;
  return (sink, vector, row) => {
    const { dictionary, nulls, values } = vector;
    if (dictionary === null || (nulls !== null && nulls[row] !== 0)) return general(sink, vector, row);
    const { bytes } = dictionary;
    const start = dictionary.starts[values[row] as number];
    const end = dictionary.ends[values[row] as number];
    const mark = sink.length;
    sink.addText(quote);
    const hasPlainEnds = start < end && (quote !== '' || (bytes[start] !== SPACE && bytes[end - 1] !== SPACE));
    if (hasPlainEnds && sink.addUnlessSpecial(bytes, start, end, special)) return sink.addText(quote);
    sink.length = mark;
    general(sink, vector, row);
  };
}
