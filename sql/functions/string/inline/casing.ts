// Changes the case of UTF-8 bytes, where each character keeps its length.
import { codePointAt, sequenceLength } from '../../../columnar/strings/utf8.ts';

const LETTERS = 26;
const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;

/** Changes the case of those of four ASCII bytes that are letters from `first` on. Each sum carries into a high bit. */
function flipLetters(word: number, first: number): number {
  const reachesFirst = (word + Math.imul(0x80 - first, EACH_BYTE)) | 0;
  const passesLast = (word + Math.imul(0x80 - first - LETTERS, EACH_BYTE)) | 0;
  return word ^ ((reachesFirst & ~passesLast & HIGH_BITS) >>> 2);
}

const KEPT_CODE_POINTS = 0x10000;
const [UNKNOWN, IRREGULAR] = [0, -1];
/** Its lower case depends on its place in a word. */
const CAPITAL_SIGMA = 0x3a3;

export class Casing {
  readonly change: (text: string) => string;
  private readonly firstLetter: number;
  /** By code point, the bytes of the changed character, the first of them lowest. */
  private changed: Int32Array | undefined = undefined;

  constructor(firstLetter: string, change: (text: string) => string) {
    this.firstLetter = firstLetter.charCodeAt(0);
    this.change = change;
  }

  /** Writes as many bytes as it reads, from the start of `target`. Gives whether that could be done. */
  write(source: DataView, start: number, end: number, target: DataView): boolean {
    const { firstLetter } = this;
    for (let at = start; at < end; ) {
      for (; at + 4 <= end; at += 4) {
        const word = source.getInt32(at, true);
        if ((word & HIGH_BITS) !== 0) break;
        target.setInt32(at - start, flipLetters(word, firstLetter), true);
      }
      for (; at < end && source.getInt8(at) >= 0; at++)
        target.setUint8(at - start, flipLetters(source.getUint8(at), firstLetter));
      while (at < end && source.getInt8(at) < 0) {
        const length = sequenceLength(source.getUint8(at));
        let bytes = this.bytesOf(codePointAt(source, at, end), length);
        if (bytes === IRREGULAR) return false;
        for (const stop = at + length; at < stop; bytes >>= 8) target.setUint8(at++ - start, bytes);
      }
    }
    return true;
  }

  private bytesOf(point: number, length: number): number {
    if (point < 0 || point >= KEPT_CODE_POINTS || point === CAPITAL_SIGMA) return IRREGULAR;
    this.changed ??= new Int32Array(KEPT_CODE_POINTS);
    if (this.changed[point] === UNKNOWN) {
      const bytes = Buffer.from(this.change(String.fromCharCode(point)));
      this.changed[point] = bytes.length === length ? bytes.readUIntLE(0, length) : IRREGULAR;
    }
    return this.changed[point];
  }
}

export const UPPER = new Casing('a', (text) => text.toUpperCase());
export const LOWER = new Casing('A', (text) => text.toLowerCase());
