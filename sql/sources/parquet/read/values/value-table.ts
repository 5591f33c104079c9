// The values of a page or a dictionary in the layout of their SQL type, ready to be gathered into vectors.

import { layoutOf } from '../../../../columnar/layout.ts';
import type { Exact } from '../../../../columnar/values/exact.ts';
import { joinLimbs, splitIntoLimbs } from '../../../../columnar/values/limbs.ts';
import type { Arena, Heap } from '../../../../columnar/wasm/heap.ts';
import type { Address } from '../../../../columnar/wasm/kernels.ts';
import { isUnsigned } from '../../metadata/annotation.ts';
import type { LeafPlan } from '../column-plan.ts';
import type { StoredValues } from '../encodings.ts';
import { type Adapter, adapterOf, finerThanMicros } from './adapters.ts';
import { halfFloat, int96Timestamp } from './stored-numbers.ts';

export class ValueTable {
  readonly size: number;
  /** Of the values or their low limbs, or for strings of their starts. It need not be aligned. */
  readonly address: Address;
  /** The arrays that go with that one: the ends of strings, or the higher limbs if some integer needs them. */
  readonly others: readonly Address[];

  constructor(size: number, address: Address, others: readonly Address[] = []) {
    this.size = size;
    this.address = address;
    this.others = others;
  }

  /** For a table of doubles or of exact values. */
  numberAt({ view }: Heap, code: number): Exact {
    const { others } = this;
    const low = view.getFloat64(this.address + 8 * code, true);
    if (others.length === 0) return low;
    const top = others.length > 1 ? view.getFloat64(others[1] + 8 * code, true) : 0;
    return joinLimbs(low, view.getFloat64(others[0] + 8 * code, true), top);
  }
}

function tabulate(size: number, arena: Arena, numberAt: (code: number) => Exact): ValueTable {
  const newLimb = (): Float64Array => arena.heap.doublesAt(arena.allocate(8 * size), size);
  const lows = newLimb();
  const limbs: Float64Array[] = [];
  for (let code = 0; code < size; code++) {
    const value = numberAt(code);
    if (typeof value === 'number') lows[code] = value;
    else {
      const parts = splitIntoLimbs(value);
      while (limbs.length < (parts[2] === 0 ? 1 : 2)) limbs.push(newLimb().fill(0));
      lows[code] = parts[0];
      for (let at = 0; at < limbs.length; at++) limbs[at][code] = parts[at + 1];
    }
  }
  const addresses = limbs.map(({ byteOffset }) => byteOffset);
  return new ValueTable(size, lows.byteOffset, addresses);
}

function int64Table({ count, address }: StoredValues, unsigned: boolean, arena: Arena): ValueTable {
  const { kernels } = arena.heap;
  const safe = unsigned ? 0 : kernels.int64sToDoubles(address, count);
  if (safe === count) return new ValueTable(count, address);
  const highs = arena.allocate(8 * count);
  kernels.fillBytes(highs, 0, 8 * safe);
  kernels.int64sToLimbs(address + 8 * safe, count - safe, highs + 8 * safe, unsigned ? 1 : 0);
  const isNarrow = unsigned && arena.heap.doublesAt(highs, count).every((high) => high === 0);
  return new ValueTable(count, address, isNarrow ? [] : [highs]);
}

function bigEndianTable({ count, address, ends }: StoredValues, arena: Arena): ValueTable {
  const lows = arena.allocate(24 * count);
  const limbCount = arena.heap.kernels.bigEndianToLimbs(address, ends, count, lows);
  if (limbCount < 0) throw new Error('it holds a value that is too large for the type it is read as.');
  return new ValueTable(count, lows, [lows + 8 * count, lows + 16 * count].slice(0, limbCount));
}

function numberTable(stored: StoredValues, { leaf }: LeafPlan, arena: Arena): ValueTable {
  const { count, address, ends } = stored;
  const { heap } = arena;
  const { physical, annotation } = leaf;
  if (physical === 'DOUBLE') return new ValueTable(count, address);
  if (physical === 'INT64') return int64Table(stored, isUnsigned(annotation), arena);
  if (physical === 'INT96') return tabulate(count, arena, (code) => int96Timestamp(heap.view, address + 12 * code));
  if (ends !== 0) {
    if (annotation.kind !== 'float16') return bigEndianTable(stored, arena);
    return tabulate(count, arena, (code) => halfFloat(heap.view.getUint16(heap.ints[(address >> 2) + code], true)));
  }

  const doubles = arena.allocate(8 * count);
  if (physical === 'FLOAT') heap.kernels.floatsToDoubles(address, count, doubles);
  else heap.kernels.int32sToDoubles(address, count, doubles, isUnsigned(annotation) ? 1 : 0);
  return new ValueTable(count, doubles);
}

function adaptInt32s({ count, address }: StoredValues, adapter: Adapter, unsigned: boolean, { view }: Heap): void {
  for (let at = address; at < address + 4 * count; at += 4) {
    view.setInt32(at, adapter(unsigned ? view.getUint32(at, true) : view.getInt32(at, true)) as number, true);
  }
}

/** The maker may overwrite the stored values, and its table may point into them. */
export function tableMaker(plan: LeafPlan): (stored: StoredValues, arena: Arena) => ValueTable {
  const { leaf, type, rebase } = plan;
  const { annotation } = leaf;
  const layout = layoutOf(type);
  // Nanoseconds since 1970 are past 2^53, so they become microseconds while they are still 64-bit integers.
  const isTimestamp = type.kind === 'timestamp' || type.kind === 'timestampNtz';
  const inNanos =
    isTimestamp && leaf.physical === 'INT64' && annotation.kind === 'timestamp' && annotation.unit === 'nanos';
  const adapter = adapterOf(inNanos ? { ...leaf, annotation: { ...annotation, unit: 'micros' } } : leaf, type, rebase);
  return (stored, arena) => {
    if (inNanos && !arena.heap.kernels.divideInt64sByThousand(stored.address, stored.count)) throw finerThanMicros();
    if (layout === 'exact' || layout === 'float64') {
      const table = numberTable(stored, plan, arena);
      return adapter ? tabulate(table.size, arena, (code) => adapter(table.numberAt(arena.heap, code))) : table;
    }
    if (adapter) adaptInt32s(stored, adapter, isUnsigned(annotation), arena.heap);
    return new ValueTable(stored.count, stored.address, layout === 'bytes' ? [stored.ends] : []);
  };
}
