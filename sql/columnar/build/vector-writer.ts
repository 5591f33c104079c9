// Fills a vector a row at a time, at any rows, and can be used again for the next batch.

import type { DataType } from '../data-type.ts';
import { identityCodes } from '../identity-codes.ts';
import { fieldTypesOf, itemTypeOf, type Layout, layoutOf } from '../layout.ts';
import { copyBytes } from '../strings/byte-strings.ts';
import { Dictionary } from '../strings/dictionary.ts';
import { encodeUtf8Into } from '../strings/utf8.ts';
import { threshold } from '../thresholds.ts';
import { allocate, NO_BYTES, NO_DOUBLES, NO_INTS, type NumberArray, viewOf, withRoom } from '../typed-arrays.ts';
import { splitIntoLimbs } from '../values/limbs.ts';
import type { CalendarInterval, MapValue, Value } from '../values/value.ts';
import { type Entries, Lists, Structs, Vector } from '../vector.ts';

export function allocateValues(layout: Layout, capacity: number): NumberArray {
  if (layout === 'boolean') return allocate(Uint8Array, capacity);
  return layout === 'float64' || layout === 'exact' ? allocate(Float64Array, capacity) : allocate(Int32Array, capacity);
}

const FIRST_ITEMS = 16;
/** A shorter list is cheaper to copy than to look up. */
const MIN_ITEMS_TO_SHARE = 64;

/**
 * Each row may be set once between resets. A struct is set by setting the same row of each of its `fields`. A list is
 * set by setting a row of `items` after each `addItem`, and then `endList`.
 */
export class VectorWriter {
  /** Numbers may be stored here directly. In a writer of items, `addItem` may replace it. */
  values: NumberArray;
  /** The rows of `items` that have been added. */
  itemCount = 0;
  readonly fields: readonly VectorWriter[];
  private readonly itemWriter: VectorWriter | null;
  private readonly type: DataType;
  private readonly layout: Layout;
  private capacity: number;
  private nulls = NO_BYTES;
  private hasNulls = false;
  private readonly limbs: Float64Array[] = [];
  private limbCount = 0;
  private bytes = NO_BYTES;
  private view = viewOf(NO_BYTES);
  private objects: unknown[] = [];
  private starts = NO_INTS;
  private ends = NO_INTS;
  /** The bytes or items that rows have claimed. */
  private used = 0;
  /** The entries of the long lists that `set` has written. */
  private longLists: WeakMap<object, number> | undefined;

  constructor(type: DataType, capacity: number) {
    this.type = type;
    this.layout = layoutOf(type);
    this.capacity = 0;
    this.values = allocateValues(this.layout, 0);
    this.fields = this.layout === 'struct' ? fieldTypesOf(type).map((field) => new VectorWriter(field, capacity)) : [];
    this.itemWriter = this.layout === 'list' ? new VectorWriter(itemTypeOf(type), FIRST_ITEMS) : null;
    this.growTo(capacity);
  }

  get items(): VectorWriter {
    return this.itemWriter as VectorWriter;
  }

  /** What the strings and lists of the present vector take. */
  get entryBytes(): number {
    const { itemWriter, itemCount } = this;
    if (itemWriter !== null) return itemCount * itemWriter.values.BYTES_PER_ELEMENT + itemWriter.entryBytes;
    return this.fields.reduce((bytes, field) => bytes + field.entryBytes, this.used);
  }

  /** Starts a new vector in the memory of the last. */
  reset(): void {
    if (this.hasNulls) this.nulls.fill(0);
    this.hasNulls = false;
    while (this.limbCount > 0) this.limbs[--this.limbCount].fill(0);
    this.used = 0;
    this.itemCount = 0;
    this.longLists = undefined;
    if (this.layout === 'opaque') this.objects = [];
    this.itemWriter?.reset();
    for (const field of this.fields) field.reset();
  }

  /** Rows that get the same long list share its items, so a list must not change once it is set. */
  set(row: number, value: Value): void {
    if (value === null) this.setNull(row);
    else if (this.layout === 'opaque') this.values[row] = this.objects.push(value) - 1;
    else if (typeof value === 'string') this.setText(row, value);
    else if (typeof value === 'bigint') this.setBigint(row, value);
    else if (typeof value !== 'object') this.values[row] = +value;
    else if (this.layout === 'bytes') this.setBytes(row, value as Uint8Array, 0, (value as Uint8Array).length);
    else if (this.layout === 'list') this.setList(row, value as readonly Value[] | MapValue);
    else this.setFields(row, value);
  }

  setNull(row: number): void {
    if (!this.hasNulls) this.nulls = withRoom(this.nulls, this.capacity);
    this.nulls[row] = 1;
    this.hasNulls = true;
  }

  /** Takes back `setNull`, after which the row may be set again. */
  unsetNull(row: number): void {
    if (this.hasNulls) this.nulls[row] = 0;
  }

  setLimbs(row: number, low: number, high: number, top: number): void {
    this.values[row] = low;
    if (high !== 0) this.limb(0)[row] = high;
    if (top !== 0) this.limb(1)[row] = top;
  }

  setBigint(row: number, value: bigint): void {
    const limbs = splitIntoLimbs(value);
    this.setLimbs(row, limbs[0], limbs[1], limbs[2]);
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
    if (length < text.length) length = encodeUtf8Into(text, bytes.subarray(this.used));
    this.claim(row, length);
  }

  /** Gives the row of `items` for the next item of the list being written. */
  addItem(): number {
    const { items } = this;
    if (this.itemCount === items.capacity) items.growTo(2 * items.capacity);
    return this.itemCount++;
  }

  /** Sets the row to the items that were added since the last list. */
  endList(row: number): void {
    this.claim(row, this.itemCount - this.used);
  }

  finish(): Vector {
    return new Vector(
      this.values,
      this.hasNulls ? this.nulls : null,
      this.entries(),
      this.limbs.slice(0, this.limbCount),
    );
  }

  private entries(): Entries | null {
    switch (this.layout) {
      case 'bytes':
        return new Dictionary(this.bytes, this.starts, this.ends, this.capacity, false);
      case 'list':
        return new Lists(this.starts, this.ends, this.items.finish());
      case 'struct':
        return new Structs(this.fields.map((field) => field.finish()));
      case 'opaque':
        return this.objects;
      default:
        return null;
    }
  }

  private setList(row: number, value: readonly Value[] | MapValue): void {
    const { length } = this.type.kind === 'array' ? (value as readonly Value[]) : (value as MapValue).keys;
    if (length >= threshold(MIN_ITEMS_TO_SHARE)) {
      this.longLists ??= new WeakMap();
      const entry = this.longLists.get(value);
      if (entry !== undefined) {
        this.values[row] = entry;
        return;
      }
      this.longLists.set(value, row);
    }
    const { items } = this;
    if (this.type.kind === 'array') for (const item of value as readonly Value[]) items.set(this.addItem(), item);
    else {
      const { keys, values } = value as MapValue;
      for (let at = 0; at < keys.length; at++) {
        const item = this.addItem();
        items.fields[0].set(item, keys[at]);
        items.fields[1].set(item, values[at]);
      }
    }
    this.endList(row);
  }

  private setFields(row: number, value: Value): void {
    const { type, fields } = this;
    const { months, days, micros } = value as CalendarInterval;
    const parts = type.kind === 'struct' ? (value as readonly Value[]) : [months, days, micros];
    for (let at = 0; at < fields.length; at++) fields[at].set(row, parts[at]);
  }

  /** Rows that are set stay so. */
  growTo(capacity: number): void {
    if (capacity <= this.capacity) return;
    this.capacity = capacity;
    this.values = this.layout === 'struct' ? identityCodes(capacity) : withRoom(this.values, capacity);
    if (this.hasNulls) this.nulls = withRoom(this.nulls, capacity);
    for (let at = 0; at < this.limbCount; at++) this.limbs[at] = withRoom(this.limbs[at], capacity);
    for (const field of this.fields) field.growTo(capacity);
    if (this.layout !== 'bytes' && this.layout !== 'list') return;
    this.starts = withRoom(this.starts, capacity);
    this.ends = withRoom(this.ends, capacity);
  }

  private limb(at: number): Float64Array {
    for (; this.limbCount <= at; this.limbCount++) {
      this.limbs[this.limbCount] = withRoom(this.limbs[this.limbCount] ?? NO_DOUBLES, this.capacity);
    }
    return this.limbs[at];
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
