// A column that grows, and owns copies of the rows appended to it.
import { ALL_ROWS } from '../batch.ts';
import { perArrayKind, rowLoop } from '../compile.ts';
import type { DataType } from '../data-type.ts';
import { fieldTypesOf, itemTypeOf, type Layout, layoutOf } from '../layout.ts';
import {
  copyInto,
  NO_BYTES,
  NO_DOUBLES,
  NO_INTS,
  type NumberArray,
  withRoom,
  withRoomUncleared,
} from '../typed-arrays.ts';
import { Vector } from '../vector.ts';
import { type EntryBuilder, ListEntries, ObjectEntries, StructEntries } from './nested-entries.ts';
import { StringEntries } from './string-entries.ts';

type Pick = (from: NumberArray, rows: Int32Array, count: number, to: NumberArray, base: number) => void;

const pickLoop = perArrayKind<Pick>(
  (kind) => `function pick${kind}(from, rows, count, to, base) {
    ${rowLoop(8, 'const value$ = from[row$];', 'to[base + at + $] = value$;')}
  }`,
);

function pick(from: NumberArray, rows: Int32Array, count: number, to: NumberArray, base: number): void {
  if (count === 0) return;
  if (rows === ALL_ROWS) copyInto(to, from.subarray(0, count), base);
  else pickLoop(from)(from, rows, count, to, base);
}

const EMPTY: Readonly<Record<Layout, NumberArray>> = {
  boolean: NO_BYTES,
  int32: NO_INTS,
  float64: NO_DOUBLES,
  exact: NO_DOUBLES,
  bytes: NO_INTS,
  list: NO_INTS,
  struct: NO_INTS,
  opaque: NO_INTS,
};

function entryBuilderOf(type: DataType, shared: boolean): EntryBuilder | null {
  const child = (childType: DataType): ColumnBuilder => new ColumnBuilder(childType, shared);
  switch (layoutOf(type)) {
    case 'bytes':
      return new StringEntries(shared);
    case 'list':
      return new ListEntries(child(itemTypeOf(type)), shared);
    case 'struct':
      return new StructEntries(fieldTypesOf(type).map(child));
    case 'opaque':
      return new ObjectEntries();
    default:
      return null;
  }
}

function hasNonZero(limb: Float64Array, nulls: Uint8Array | null, rows: Int32Array, count: number): boolean {
  for (let at = 0; at < count; at++) if (limb[rows[at]] !== 0 && (nulls === null || nulls[rows[at]] === 0)) return true;
  return false;
}

export class ColumnBuilder {
  length = 0;
  private readonly shared: boolean;
  private readonly entries: EntryBuilder | null;
  private numbers: NumberArray;
  private nulls = NO_BYTES;
  private hasNulls = false;
  private readonly limbs: Float64Array[] = [];
  /** How many of the limbs some row needs. */
  private limbCount = 0;

  constructor(type: DataType, shared = false) {
    this.shared = shared;
    this.numbers = EMPTY[layoutOf(type)];
    this.entries = entryBuilderOf(type, shared);
  }

  /** An estimate, in bytes. */
  get memory(): number {
    return this.length * this.numbers.BYTES_PER_ELEMENT * (1 + this.limbCount) + (this.entries?.memory ?? 0);
  }

  reserve(count: number): void {
    this.numbers = withRoomUncleared(this.numbers, this.length + count, this.shared);
  }

  /** `rows` may come in any order, and repeat. */
  append(vector: Vector, rows: Int32Array, count: number): void {
    this.reserve(count);
    this.appendNulls(vector.nulls, rows, count);
    if (this.entries !== null) this.entries.append(vector, rows, count, this.numbers as Int32Array, this.length);
    else pick(vector.values, rows, count, this.numbers, this.length);
    if (vector.isWide || this.limbCount > 0) this.appendLimbs(vector, rows, count);
    this.length += count;
  }

  /** Valid until `clear`. */
  vector(): Vector {
    const nulls = this.hasNulls ? this.nulls : null;
    const whole = new Vector(this.numbers, nulls, this.entries?.entries(), this.limbs.slice(0, this.limbCount));
    return whole.slice(0, this.length);
  }

  /** Empties the column and keeps its memory. */
  clear(): void {
    if (this.hasNulls) this.nulls.fill(0, 0, this.length);
    this.hasNulls = false;
    this.length = 0;
    this.limbCount = 0;
    this.entries?.clear();
  }

  private appendNulls(nulls: Uint8Array | null, rows: Int32Array, count: number): void {
    if (nulls === null && !this.hasNulls) return;
    this.nulls = withRoom(this.nulls, this.numbers.length, this.shared);
    if (nulls === null) return;
    pick(nulls, rows, count, this.nulls, this.length);
    this.hasNulls ||= this.nulls.subarray(this.length, this.length + count).includes(1);
  }

  private appendLimbs({ limbs, nulls }: Vector, rows: Int32Array, count: number): void {
    let needed = limbs.length;
    while (needed > this.limbCount && !hasNonZero(limbs[needed - 1], nulls, rows, count)) needed--;
    for (let at = 0; at < Math.max(needed, this.limbCount); at++) {
      const limb = withRoomUncleared(this.limbs[at] ?? NO_DOUBLES, this.numbers.length, this.shared);
      this.limbs[at] = limb;
      if (at >= this.limbCount) limb.fill(0, 0, this.length);
      if (at < limbs.length) pick(limbs[at], rows, count, limb, this.length);
      else limb.fill(0, this.length, this.length + count);
    }
    this.limbCount = Math.max(needed, this.limbCount);
  }
}
