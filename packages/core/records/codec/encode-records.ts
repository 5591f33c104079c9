// Encodes a chunk of records of any kind. See column-format.ts for the layout.

import { capture } from '../../../closure/closure.ts';
import { padded } from '../../memory/block-frames.ts';
import { DATE_TYPE, hasJson, KEY_ORDER, MICROSECONDS, microsecondsOf, type Noted } from '../notes.ts';
import { RAGGED, RECORDS_VERSION, Tag } from './column-format.ts';
import { exactViewKindOf } from './typed-views.ts';

const WIDEST_TUPLE = 8;
/** Shredding a cycle would never end. Past these limits the chunk is captured as a graph instead. */
const MAX_DEPTH = 40;
const MAX_CELLS = 2 ** 24;
const TOO_TANGLED = Symbol('too tangled');
const LARGEST_KEPT_BUFFER = 2 ** 24;

/** Those of another realm count too: test runners make their own. */
export function isPlainObject(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return true;
  return prototype !== null && Object.getPrototypeOf(prototype) === null && prototype.constructor?.name === 'Object';
}

/** One with holes is none, nor one with fields beside its members, such as the match of a regular expression. */
function isPlainArray(array: unknown[]): boolean {
  if (array.constructor !== Array && array.constructor?.name !== 'Array') return false;
  // Counting values is much cheaper than listing keys, but as many holes as fields would cancel out.
  if (Object.values(array).length !== array.length) return false;
  return !array.includes(undefined) || Object.keys(array).at(-1) === String(array.length - 1);
}

const hasSymbolKeys = (object: object): boolean =>
  Object.getOwnPropertySymbols(object).some((key) => Object.prototype.propertyIsEnumerable.call(object, key));

function tagOfObject(value: object & Noted): Tag {
  if (Array.isArray(value)) return isPlainArray(value) ? Tag.array : Tag.captured;
  if (isPlainObject(value)) {
    if (hasSymbolKeys(value)) return Tag.captured;
    return value[KEY_ORDER] === undefined ? Tag.object : Tag.orderedObject;
  }
  if (ArrayBuffer.isView(value)) return exactViewKindOf(value) === undefined ? Tag.captured : Tag.view;
  const type = value.constructor;
  if (type === Date) return DATE_TYPE in value || MICROSECONDS in value ? Tag.notedDate : Tag.date;
  if (type === Map) return hasJson(value) ? Tag.jsonMap : Tag.map;
  return type === Set ? Tag.set : Tag.captured;
}

function tagOf(value: unknown): Tag {
  if (typeof value === 'number') return Tag.number;
  if (typeof value === 'string') return Tag.string;
  if (typeof value === 'object') return value === null ? Tag.null : tagOfObject(value);
  if (typeof value === 'boolean') return Tag.boolean;
  if (typeof value === 'bigint') return Tag.bigint;
  return value === undefined ? Tag.undefined : Tag.captured;
}

function commonTag(values: readonly unknown[]): Tag {
  const tag = tagOf(values[0]);
  for (let i = 1; i < values.length; i++) if (tagOf(values[i]) !== tag) return Tag.mixed;
  return tag;
}

function allInt32(values: readonly number[]): boolean {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value !== (value | 0) || (value === 0 && 1 / value < 0)) return false;
  }
  return true;
}

function allHaveKeys(objects: readonly object[], keys: readonly string[]): boolean {
  for (const object of objects) {
    let at = 0;
    for (const key in object) if (key !== keys[at++]) return false;
    if (at !== keys.length) return false;
  }
  return true;
}

class Encoder {
  private buffer = Buffer.allocUnsafeSlow(16 * 1024);
  private at = 0;
  private cells = 0;
  /** The first member of each column that is being written, outermost first. */
  private firsts: unknown[] = [];

  /** Writes `count` records: the one column, or tuples of the members of several. */
  encode(count: number, columns: readonly (readonly unknown[])[]): Uint8Array {
    this.begin(count);
    try {
      if (columns.length === 1) this.column(columns[0], 0);
      else if (count > 0) this.tuples(columns);
    } catch (error) {
      if (error !== TOO_TANGLED) throw error;
      this.begin(count);
      this.word(Tag.captured);
      this.captured(columns.length === 1 ? columns[0] : columns[0].map((_, i) => columns.map((column) => column[i])));
    }
    this.firsts = [];
    return new Uint8Array(this.buffer.buffer, 0, this.at);
  }

  get isOversized(): boolean {
    return this.buffer.length > LARGEST_KEPT_BUFFER;
  }

  private begin(count: number): void {
    this.at = 0;
    this.cells = -count;
    this.word(RECORDS_VERSION);
    this.word(count);
  }

  private tuples(columns: readonly (readonly unknown[])[]): void {
    this.word(Tag.array);
    this.word(columns.length);
    for (const column of columns) this.column(column, 1);
  }

  private column(values: readonly unknown[], depth: number): void {
    if (values.length === 0) return;
    this.cells += values.length;
    if (depth > MAX_DEPTH || this.cells > MAX_CELLS) throw TOO_TANGLED;
    // Most cycles soon bring the first member of a column round again, long before the limits are reached.
    this.firsts[depth] = values[0];
    if (typeof values[0] === 'object' && values[0] !== null && this.firsts.indexOf(values[0]) < depth)
      throw TOO_TANGLED;
    const tag = commonTag(values);
    const nested = (column: readonly unknown[]): void => this.column(column, depth + 1);
    this.word(tag);
    switch (tag) {
      case Tag.number:
        this.numbers(values as number[]);
        break;
      case Tag.string:
        this.strings(values as string[]);
        break;
      case Tag.boolean:
      case Tag.date:
        this.numbers(values.map(Number));
        break;
      case Tag.bigint:
        this.strings(values.map(String));
        break;
      case Tag.array:
        this.arrays(values as unknown[][], nested);
        break;
      case Tag.object:
        this.objects(values as Record<string, unknown>[], nested);
        break;
      case Tag.notedDate:
        this.numbers(values.map(Number));
        nested((values as Noted[]).map((date) => date[DATE_TYPE]));
        this.numbers((values as Date[]).map(microsecondsOf));
        break;
      case Tag.orderedObject:
        this.objects(values as Record<string, unknown>[], nested);
        nested((values as Noted[]).map((object) => object[KEY_ORDER]));
        break;
      case Tag.map:
      case Tag.jsonMap:
        nested((values as Map<unknown, unknown>[]).map((map) => [...map.keys()]));
        nested((values as Map<unknown, unknown>[]).map((map) => [...map.values()]));
        break;
      case Tag.set:
        nested((values as Set<unknown>[]).map((set) => [...set]));
        break;
      case Tag.view:
        for (const view of values as ArrayBufferView[]) {
          this.word(exactViewKindOf(view) as number);
          this.bytes(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
        }
        break;
      case Tag.captured:
        this.captured(values);
        break;
      case Tag.mixed: {
        const tags = Array.from(values, tagOf);
        this.numbers(tags);
        // These are the same values again, which one level down would look like a cycle.
        for (const one of new Set(tags))
          this.column(
            Array.from(values).filter((_, i) => tags[i] === one),
            depth,
          );
        break;
      }
    }
  }

  private numbers(values: readonly number[]): void {
    const View = allInt32(values) ? Int32Array : Float64Array;
    this.word(View.BYTES_PER_ELEMENT);
    const start = this.reserveAligned(values.length * View.BYTES_PER_ELEMENT);
    const view = new View(this.buffer.buffer, start, values.length);
    for (let i = 0; i < values.length; i++) view[i] = values[i];
  }

  private strings(values: readonly string[]): void {
    const start = this.reserveAligned(4 * values.length);
    const lengths = new Uint32Array(this.buffer.buffer, start, values.length);
    for (let i = 0; i < values.length; i++) lengths[i] = values[i].length;

    const text = values.join('');
    const unitBytes = Buffer.byteLength(text) === text.length ? 1 : 2;
    this.word(unitBytes);
    this.word(text.length);
    const textStart = this.reserveAligned(unitBytes * text.length);
    this.buffer.write(text, textStart, unitBytes === 1 ? 'latin1' : 'utf16le');
  }

  private arrays(arrays: readonly unknown[][], nested: (column: readonly unknown[]) => void): void {
    const width = arrays[0].length;
    if (width <= Math.min(WIDEST_TUPLE, arrays.length) && arrays.every((array) => array.length === width)) {
      this.word(width);
      for (let place = 0; place < width; place++) nested(arrays.map((array) => array[place]));
      return;
    }
    const lengths = arrays.map((array) => array.length);
    if (this.cells + lengths.reduce((sum, length) => sum + length, 0) > MAX_CELLS) throw TOO_TANGLED;
    const members: unknown[] = [];
    for (const array of arrays) for (let i = 0; i < array.length; i++) members.push(array[i]);
    this.word(RAGGED);
    this.numbers(lengths);
    nested(members);
  }

  private objects(objects: readonly Record<string, unknown>[], nested: (column: readonly unknown[]) => void): void {
    const keys = Object.keys(objects[0]);
    if (objects.length > 1 && allHaveKeys(objects, keys)) {
      this.word(keys.length);
      this.strings(keys);
      for (const key of keys) nested(objects.map((object) => object[key]));
      return;
    }
    this.word(RAGGED);
    nested(objects.map((object) => Object.keys(object)));
    nested(objects.map((object) => Object.values(object)));
  }

  private captured(values: readonly unknown[]): void {
    const { bytes, shared } = capture(values, { label: 'a record' });
    this.bytes(bytes);
    this.word(shared.length);
    for (const buffer of shared) this.bytes(new Uint8Array(buffer));
  }

  private bytes(bytes: Uint8Array): void {
    this.word(bytes.length);
    const start = this.reserveAligned(bytes.length);
    this.buffer.set(bytes, start);
  }

  private word(value: number): void {
    const start = this.reserve(4);
    this.buffer.writeUInt32LE(value, start);
  }

  /** Padding is cleared, so that equal records give equal bytes. */
  private reserveAligned(length: number): number {
    const gap = padded(this.at) - this.at;
    const start = this.reserve(gap + length) + gap;
    for (let at = start - gap; at < start; at++) this.buffer[at] = 0;
    return start;
  }

  private reserve(length: number): number {
    const start = this.at;
    this.at += length;
    if (this.at > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.at, 2 * this.buffer.length));
      this.buffer.copy(larger, 0, 0, start);
      this.buffer = larger;
    }
    return start;
  }
}

let encoder: Encoder | undefined;

function encode(columns: readonly (readonly unknown[])[]): Uint8Array {
  encoder ??= new Encoder();
  const bytes = encoder.encode(columns[0].length, columns);
  if (encoder.isOversized) encoder = undefined;
  return bytes;
}

/** The bytes are borrowed: the next encoding in this thread overwrites them. */
export const encodeBorrowed = (records: readonly unknown[]): Uint8Array => encode([records]);

/** Encodes `[key, value]` records without making them. The bytes are borrowed. */
export const encodePairsBorrowed = (keys: readonly unknown[], values: readonly unknown[]): Uint8Array =>
  encode([keys, values]);

export const encodeRecords = (records: readonly unknown[]): Uint8Array => encodeBorrowed(records).slice();
