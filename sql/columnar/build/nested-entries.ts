// The lists, structs and objects that a growing column owns.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BATCH_ROWS } from '../batch.ts';
import { allocateUncleared, NO_INTS, withRoom, withRoomUncleared } from '../typed-arrays.ts';
import { sizeOfValue } from '../values/value-size.ts';
import { type Entries, Lists, type Objects, Structs, type Vector } from '../vector.ts';
import type { ColumnBuilder } from './column-builder.ts';

export interface EntryBuilder {
  /** An estimate, in bytes. */
  readonly memory: number;
  /** Copies the entries of the rows, and puts their new codes in `to` from `base` on. */
  append(vector: Vector, rows: Int32Array, count: number, to: Int32Array, base: number): void;
  /** Valid until `clear`. */
  entries(): Entries;
  clear(): void;
}

const MAX_ITEMS = 2 ** 31 - 1;

/** Row `i` has entry `i`, which is empty for a null, and the items lie end to end. */
export class ListEntries implements EntryBuilder {
  private readonly items: ColumnBuilder;
  private readonly shared: boolean;
  private offsets: Int32Array;
  private size = 0;
  /** The source's items that are yet to be copied. */
  private pending: Int32Array | undefined;

  constructor(items: ColumnBuilder, shared: boolean) {
    this.items = items;
    this.shared = shared;
    this.offsets = withRoom(NO_INTS, 1, shared);
  }

  get memory(): number {
    return 4 * this.size + this.items.memory;
  }

  append({ values, nulls, lists }: Vector, rows: Int32Array, count: number, to: Int32Array, base: number): void {
    this.offsets = withRoomUncleared(this.offsets, base + count + 1, this.shared);
    this.pending ??= allocateUncleared(Int32Array, BATCH_ROWS);
    const { offsets, pending, items } = this;
    const { starts, ends } = lists;
    const codes = values as Int32Array;
    let waiting = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if (nulls === null || nulls[row] === 0) {
        for (let item = starts[codes[row]], end = ends[codes[row]]; item < end; item++) {
          pending[waiting++] = item;
          if (waiting < BATCH_ROWS) continue;
          this.copy(lists, waiting);
          waiting = 0;
        }
      }
      to[base + at] = base + at;
      offsets[base + at + 1] = items.length + waiting;
    }
    if (waiting > 0) this.copy(lists, waiting);
    this.size = base + count;
  }

  entries(): Lists {
    const offsets = this.offsets.subarray(0, this.size + 1);
    return new Lists(offsets, offsets.subarray(1), this.items.vector());
  }

  clear(): void {
    this.size = 0;
    this.items.clear();
  }

  private copy(source: Lists, count: number): void {
    if (this.items.length + count > MAX_ITEMS) {
      throw new SparkError(
        'UNABLE_TO_ACQUIRE_MEMORY',
        'One task holds more than 2 billion elements of arrays in one column. Raise spark.sql.shuffle.partitions.',
      );
    }
    this.items.append(source.items, this.pending as Int32Array, count);
  }
}

/** Each row that is not null has the next entry. */
export class StructEntries implements EntryBuilder {
  private readonly fields: readonly ColumnBuilder[];
  private size = 0;
  private present = NO_INTS;

  constructor(fields: readonly ColumnBuilder[]) {
    this.fields = fields;
  }

  get memory(): number {
    return this.fields.reduce((bytes, { memory }) => bytes + memory, 0);
  }

  append({ values, nulls, structs }: Vector, rows: Int32Array, count: number, to: Int32Array, base: number): void {
    this.present = withRoomUncleared(this.present, count);
    const { present, size } = this;
    const codes = values as Int32Array;
    let found = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      to[base + at] = size + found;
      if (nulls === null || nulls[row] === 0) present[found++] = codes[row];
    }
    if (found > 0) for (const [at, field] of this.fields.entries()) field.append(structs.field(at), present, found);
    this.size += found;
  }

  entries(): Structs {
    return new Structs(this.fields.map((field) => field.vector()));
  }

  clear(): void {
    this.size = 0;
    for (const field of this.fields) field.clear();
  }
}

export class ObjectEntries implements EntryBuilder {
  memory = 0;
  private objects: unknown[] = [];

  append(vector: Vector, rows: Int32Array, count: number, to: Int32Array, base: number): void {
    for (let at = 0; at < count; at++) {
      const object = vector.isNull(rows[at]) ? null : (vector.entries as Objects)[vector.values[rows[at]]];
      to[base + at] = this.objects.push(object) - 1;
      this.memory += sizeOfValue(object);
    }
  }

  entries(): Objects {
    return this.objects;
  }

  clear(): void {
    this.objects = [];
    this.memory = 0;
  }
}
