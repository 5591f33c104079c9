// Decodes a chunk of records. See column-format.ts for the layout.

import { reviveNow } from '../../../closure/closure.ts';
import { SparkError } from '../../../diagnostics/spark-error.ts';
import { aligned, joinBytes, padded, sharedBytes } from '../../memory/block-frames.ts';
import { DATE_TYPE, KEY_ORDER, type Noted, withJson, withMicroseconds, withNote } from '../notes.ts';
import { RAGGED, RECORDS_VERSION, Tag } from './column-format.ts';
import { VIEW_KINDS } from './typed-views.ts';

/** V8 copies a shorter substring. A longer one would keep the text of its whole chunk alive. */
const SHORTEST_SHARED_SLICE = 13;

const malformed = (): SparkError =>
  new SparkError('MALFORMED_RECORD_BLOCK', 'The bytes are damaged, or are not records of this version of Kindling.');

// These two are apart so that V8 keeps each result in the narrowest kind of array.
function listIntegers(integers: Int32Array): number[] {
  const list: number[] = [];
  for (let i = 0; i < integers.length; i++) list.push(integers[i]);
  return list;
}

function listDoubles(doubles: Float64Array): number[] {
  const list: number[] = [];
  for (let i = 0; i < doubles.length; i++) list.push(doubles[i]);
  return list;
}

function setField(object: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

class Decoder {
  readonly count: number;
  private readonly buffer: Buffer;
  private at = 0;

  constructor(block: Uint8Array) {
    const { buffer, byteOffset, length } = aligned(block);
    this.buffer = Buffer.from(buffer, byteOffset, length);
    if (this.word() !== RECORDS_VERSION) throw malformed();
    this.count = this.word();
  }

  /** Reads past the header of a column of pairs, if that is what comes. */
  entersPairs(): boolean {
    const start = this.at;
    if (this.count > 0 && this.word() === Tag.array && this.word() === 2) return true;
    this.at = start;
    return false;
  }

  column(count: number): unknown[] {
    if (count === 0) return [];
    switch (this.word()) {
      case Tag.undefined:
        return new Array(count).fill(undefined);
      case Tag.null:
        return new Array(count).fill(null);
      case Tag.boolean:
        return this.numbers(count).map(Boolean);
      case Tag.number:
        return this.numbers(count);
      case Tag.string:
        return this.strings(count);
      case Tag.bigint:
        return this.strings(count).map(BigInt);
      case Tag.array:
        return this.arrays(count);
      case Tag.object:
        return this.objects(count);
      case Tag.orderedObject:
        return this.noted(this.objects(count), KEY_ORDER);
      case Tag.date:
        return this.dates(count);
      case Tag.notedDate: {
        const dates = this.noted(this.dates(count), DATE_TYPE);
        return this.numbers(count).map((microseconds, i) => withMicroseconds(dates[i], microseconds));
      }
      case Tag.map:
        return this.maps(count);
      case Tag.jsonMap:
        return this.maps(count).map(withJson);
      case Tag.set:
        return this.column(count).map((members) => new Set(members as unknown[]));
      case Tag.view:
        return Array.from({ length: count }, () => VIEW_KINDS[this.word()].over(new Uint8Array(this.bytes())));
      case Tag.captured: {
        const bytes = new Uint8Array(this.bytes());
        const shared = Array.from({ length: this.word() }, () => joinBytes([this.bytes()], sharedBytes).buffer);
        return reviveNow({ bytes, shared: shared as SharedArrayBuffer[] });
      }
      case Tag.mixed:
        return this.mixed(count);
      default:
        throw malformed();
    }
  }

  private numbers(count: number): number[] {
    const width = this.word();
    const start = this.buffer.byteOffset + this.takeAligned(count * width);
    const { buffer } = this.buffer;
    return width === 4
      ? listIntegers(new Int32Array(buffer, start, count))
      : listDoubles(new Float64Array(buffer, start, count));
  }

  private strings(count: number): string[] {
    const { buffer } = this;
    const lengths = new Uint32Array(buffer.buffer, buffer.byteOffset + this.takeAligned(4 * count), count);
    const unitBytes = this.word();
    const units = this.word();
    const start = this.takeAligned(unitBytes * units);
    const encoding = unitBytes === 1 ? 'latin1' : 'utf16le';

    let text: string | undefined;
    const strings: string[] = [];
    for (let i = 0, from = 0; i < count; i++) {
      const to = from + lengths[i];
      if (lengths[i] < SHORTEST_SHARED_SLICE) {
        text ??= buffer.toString(encoding, start, start + unitBytes * units);
        strings.push(text.slice(from, to));
      } else {
        strings.push(buffer.toString(encoding, start + unitBytes * from, start + unitBytes * to));
      }
      from = to;
    }
    return strings;
  }

  private arrays(count: number): unknown[][] {
    const width = this.word();
    if (width === RAGGED) {
      const lengths = this.numbers(count);
      const members = this.column(lengths.reduce((sum, length) => sum + length, 0));
      let end = 0;
      return lengths.map((length) => {
        end += length;
        return members.slice(end - length, end);
      });
    }
    const columns = Array.from({ length: width }, () => this.column(count));
    const [first, second] = columns;
    const arrays: unknown[][] = [];
    for (let i = 0; i < count; i++)
      arrays.push(width === 2 ? [first[i], second[i]] : columns.map((column) => column[i]));
    return arrays;
  }

  private objects(count: number): object[] {
    const width = this.word();
    const objects: Record<string, unknown>[] = [];
    for (let i = 0; i < count; i++) objects.push({});
    if (width === RAGGED) {
      const [keys, values] = [this.column(count) as string[][], this.column(count) as unknown[][]];
      for (let i = 0; i < count; i++) {
        for (let field = 0; field < keys[i].length; field++) setField(objects[i], keys[i][field], values[i][field]);
      }
      return objects;
    }
    for (const key of this.strings(width)) {
      const values = this.column(count);
      for (let i = 0; i < count; i++) setField(objects[i], key, values[i]);
    }
    return objects;
  }

  private dates(count: number): Date[] {
    return this.numbers(count).map((time) => new Date(time));
  }

  private maps(count: number): Map<unknown, unknown>[] {
    const [keys, values] = [this.column(count), this.column(count)] as unknown[][][];
    return keys.map((own, i) => new Map(own.map((key, entry) => [key, values[i][entry]])));
  }

  private noted<T extends object>(values: T[], key: keyof Noted): T[] {
    return this.column(values.length).map((note, i) => withNote(values[i], key, note));
  }

  private mixed(count: number): unknown[] {
    const tags = this.numbers(count);
    const counts = new Map<number, number>();
    for (const tag of tags) counts.set(tag, (counts.get(tag) ?? 0) + 1);
    const columns: unknown[][] = [];
    for (const [tag, length] of counts) columns[tag] = this.column(length).reverse();
    return tags.map((tag) => columns[tag].pop());
  }

  private bytes(): Uint8Array {
    const start = this.takeAligned(this.word());
    return this.buffer.subarray(start, this.at);
  }

  private word(): number {
    this.at += 4;
    if (this.at > this.buffer.length) throw malformed();
    return this.buffer.readUInt32LE(this.at - 4);
  }

  private takeAligned(length: number): number {
    const start = padded(this.at);
    this.at = start + length;
    if (this.at > this.buffer.length) throw malformed();
    return start;
  }
}

/** The records share no memory with the block. */
export function decodeRecords<T>(block: Uint8Array): T[] {
  const decoder = new Decoder(block);
  return decoder.column(decoder.count) as T[];
}

/** Decodes `[key, value]` records without making them. */
export function decodePairs<K, V>(block: Uint8Array): [keys: K[], values: V[]] {
  const decoder = new Decoder(block);
  const { count } = decoder;
  if (decoder.entersPairs()) return [decoder.column(count) as K[], decoder.column(count) as V[]];
  const pairs = decoder.column(count) as [K, V][];
  return [pairs.map((pair) => pair[0]), pairs.map((pair) => pair[1])];
}
