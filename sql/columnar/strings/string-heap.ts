// Byte strings appended end to end.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { copyInto, NO_BYTES, NO_INTS, viewOf, withRoom, withRoomUncleared } from '../typed-arrays.ts';
import { copyBytes } from './byte-strings.ts';
import { Dictionary } from './dictionary.ts';

const MAX_BYTES = 2 ** 31 - 1;
const LONG_STRING = 128;

function copyString(source: DataView, start: number, end: number, target: DataView, at: number): void {
  if (end - start < LONG_STRING) copyBytes(source, start, end, target, at);
  else {
    const bytes = new Uint8Array(source.buffer, source.byteOffset + start, end - start);
    new Uint8Array(target.buffer, target.byteOffset + at).set(bytes);
  }
}

/** Entry `code` is `bytes[offsets[code] .. offsets[code + 1]]`. */
export class StringHeap {
  bytes = NO_BYTES;
  view = viewOf(NO_BYTES);
  offsets: Int32Array;
  size = 0;
  used = 0;
  private readonly shared: boolean;

  constructor(shared = false) {
    this.shared = shared;
    this.offsets = withRoom(NO_INTS, 16, shared);
  }

  get memory(): number {
    return this.used + 4 * this.size;
  }

  reserve(entries: number, bytes: number): void {
    this.offsets = withRoomUncleared(this.offsets, this.size + entries + 1, this.shared);
    if (this.used + bytes <= this.bytes.length) return;
    if (this.used + bytes > MAX_BYTES) {
      throw new SparkError(
        'UNABLE_TO_ACQUIRE_MEMORY',
        'One task holds more than 2 GB of text in one column. Raise spark.sql.shuffle.partitions.',
      );
    }
    this.bytes = withRoomUncleared(this.bytes, Math.max(256, this.used + bytes), this.shared);
    this.view = viewOf(this.bytes);
  }

  /** Gives the new entry's code. */
  add(source: DataView, start: number, end: number): number {
    const length = end - start;
    if (this.size + 2 > this.offsets.length || this.used + length > this.bytes.length) this.reserve(1, length);
    copyString(source, start, end, this.view, this.used);
    this.used += length;
    this.offsets[++this.size] = this.used;
    return this.size - 1;
  }

  /** Adds the entries `codes[0 .. count]`. All places are found first, so that no copy waits for the one before. */
  addEntries({ view, starts, ends }: Dictionary, codes: Int32Array, count: number): void {
    this.reserve(count, 0);
    const { offsets, size } = this;
    let end = this.used;
    for (let at = 0; at < count; at++) {
      end += ends[codes[at]] - starts[codes[at]];
      offsets[size + at + 1] = end;
    }
    this.reserve(count, end - this.used);
    const target = this.view;
    for (let at = 0; at < count; at++) copyString(view, starts[codes[at]], ends[codes[at]], target, offsets[size + at]);
    this.size += count;
    this.used = end;
  }

  /** Adds the first `count` entries of a dictionary in one copy, if they lie end to end there too. */
  addRun({ bytes, starts, ends }: Dictionary, count: number): boolean {
    if (count === 0) return true;
    for (let code = 1; code < count; code++) if (starts[code] !== ends[code - 1]) return false;
    const run = bytes.subarray(starts[0], ends[count - 1]);
    this.reserve(count, run.length);
    copyInto(this.bytes, run, this.used);
    const { offsets, size } = this;
    const shift = this.used - starts[0];
    for (let code = 0; code < count; code++) offsets[size + code + 1] = ends[code] + shift;
    this.size += count;
    this.used += run.length;
    return true;
  }

  clear(): void {
    this.size = 0;
    this.used = 0;
  }

  /** Valid until `clear`. */
  dictionary(): Dictionary {
    return packedDictionary(this.bytes.subarray(0, this.used), this.offsets.subarray(0, this.size + 1), true);
  }
}

export const packedDictionary = (bytes: Uint8Array, offsets: Int32Array, stable: boolean): Dictionary =>
  new Dictionary(bytes, offsets, offsets.subarray(1), offsets.length - 1, stable);
