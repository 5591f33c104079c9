// Fills a vector of a fixed capacity, at any rows, and can be used again for the next batch.

import type { DataType } from '../data-type.ts';
import { copyBytes } from '../strings/byte-strings.ts';
import { Dictionary } from '../strings/dictionary.ts';
import { allocate, NO_BYTES, NO_INTS, viewOf, withRoom } from '../typed-arrays.ts';
import type { Value } from '../values/value.ts';
import { type Layout, layoutOf, Vector, type VectorValues } from '../vector.ts';

export function allocateValues(layout: Layout, capacity: number): VectorValues {
  switch (layout) {
    case 'boolean':
      return allocate(Uint8Array, capacity);
    case 'int32':
    case 'bytes':
      return allocate(Int32Array, capacity);
    case 'float64':
    case 'exact':
      return allocate(Float64Array, capacity);
    case 'object':
      return new Array<Value>(capacity).fill(null);
  }
}

const encoder = new TextEncoder();

export class VectorWriter {
  /** Generated code stores numbers here directly. `widen` replaces it. */
  values: VectorValues;
  private readonly layout: Layout;
  private readonly capacity: number;
  private readonly narrow: VectorValues;
  private nulls: Uint8Array | null = null;
  private hasNulls = false;
  private bytes = NO_BYTES;
  private view = viewOf(NO_BYTES);
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private used = 0;

  constructor(type: DataType, capacity: number) {
    this.layout = layoutOf(type);
    this.capacity = capacity;
    this.narrow = allocateValues(this.layout, capacity);
    this.values = this.narrow;
    this.starts = this.layout === 'bytes' ? allocate(Int32Array, capacity) : NO_INTS;
    this.ends = this.layout === 'bytes' ? allocate(Int32Array, capacity) : NO_INTS;
  }

  /** Starts a new vector in the memory of the last. */
  reset(): void {
    if (this.hasNulls) this.nulls?.fill(0);
    this.hasNulls = false;
    this.values = this.narrow;
    this.used = 0;
  }

  /** Each row may be set once between resets. */
  set(row: number, value: Value): void {
    if (value === null) this.setNull(row);
    else if (this.layout === 'bytes') {
      if (typeof value === 'string') this.setText(row, value);
      else this.setBytes(row, value as Uint8Array, 0, (value as Uint8Array).length);
    } else if (typeof value === 'bigint') this.widen()[row] = value;
    else this.values[row] = value as number;
  }

  setNull(row: number): void {
    this.nulls ??= allocate(Uint8Array, this.capacity);
    this.nulls[row] = 1;
    this.hasNulls = true;
  }

  /** Switches an exact vector to the form that holds bigints. */
  widen(): Value[] {
    if (!Array.isArray(this.values)) this.values = Array.from(this.values);
    return this.values;
  }

  setBytes(row: number, source: Uint8Array, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    let at = this.used;
    if (end - start > 64) bytes.set(source.subarray(start, end), at);
    else for (let from = start; from < end; from++) bytes[at++] = source[from];
    this.claim(row, end - start);
  }

  setSlice(row: number, source: DataView, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(source, start, end, this.view, this.used);
    this.claim(row, end - start);
  }

  setText(row: number, text: string): void {
    const bytes = this.reserve(text.length * 3);
    let length = 0;
    if (text.length <= 64) {
      for (; length < text.length && text.charCodeAt(length) < 0x80; length++) {
        bytes[this.used + length] = text.charCodeAt(length);
      }
    }
    if (length < text.length) length = encoder.encodeInto(text, bytes.subarray(this.used)).written;
    this.claim(row, length);
  }

  finish(): Vector {
    const dictionary =
      this.layout === 'bytes' ? new Dictionary(this.bytes, this.starts, this.ends, this.capacity, false) : null;
    return new Vector(this.values, this.hasNulls ? this.nulls : null, dictionary);
  }

  private reserve(length: number): Uint8Array {
    if (this.used + length > this.bytes.length) {
      this.bytes = withRoom(this.bytes, Math.max(256, this.used + length));
      this.view = viewOf(this.bytes);
    }
    return this.bytes;
  }

  private claim(row: number, length: number): void {
    this.values[row] = row;
    this.starts[row] = this.used;
    this.used += length;
    this.ends[row] = this.used;
  }
}
