// The values of a page or a dictionary in the layout of their SQL type, ready to be gathered into vectors.

import { layoutOf } from '../../../columnar/layout.ts';
import { type Exact, toExact } from '../../../columnar/values/exact.ts';
import type { Arena, Heap } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { isUnsigned } from '../metadata/annotation.ts';
import { type Adapter, adapterOf } from './adapters.ts';
import type { LeafPlan } from './column-plan.ts';
import type { StoredValues } from './encodings.ts';
import { bigEndianInteger, halfFloat, int96Timestamp } from './stored-numbers.ts';

export class ValueTable {
  readonly size: number;
  /** Of the values, or for strings of their starts. It need not be aligned. */
  readonly address: Address;
  readonly ends: Address;
  /** Stands in for `address` if an exact value is not a safe integer. */
  readonly wide: readonly Exact[] | null;

  constructor(size: number, address: Address, ends: Address = 0, wide: readonly Exact[] | null = null) {
    this.size = size;
    this.address = address;
    this.ends = ends;
    this.wide = wide;
  }

  /** For a table of doubles or of exact values. */
  numberAt(heap: Heap, code: number): Exact {
    return this.wide === null ? heap.view.getFloat64(this.address + 8 * code, true) : this.wide[code];
  }
}

function tabulate(size: number, arena: Arena, numberAt: (code: number) => Exact): ValueTable {
  const address = arena.allocate(8 * size);
  const doubles = arena.heap.doublesAt(address, size);
  for (let code = 0; code < size; code++) {
    const value = numberAt(code);
    if (typeof value === 'bigint') {
      const wide: Exact[] = Array.from(doubles.subarray(0, code));
      while (wide.length < size) wide.push(numberAt(wide.length));
      return new ValueTable(size, 0, 0, wide);
    }
    doubles[code] = value;
  }
  return new ValueTable(size, address);
}

function int64Table({ count, address }: StoredValues, unsigned: boolean, arena: Arena): ValueTable {
  const { view, kernels } = arena.heap;
  const converted = kernels.int64sToDoubles(address, count);
  if (converted === count && !unsigned) return new ValueTable(count, address);
  return tabulate(count, arena, (code) => {
    const at = address + 8 * code;
    const value = code < converted ? view.getFloat64(at, true) : toExact(view.getBigInt64(at, true));
    return unsigned && value < 0 ? BigInt.asUintN(64, BigInt(value)) : value;
  });
}

function numberTable(stored: StoredValues, { leaf }: LeafPlan, arena: Arena): ValueTable {
  const { count, address, ends } = stored;
  const { heap } = arena;
  const { physical, annotation } = leaf;
  if (physical === 'DOUBLE') return new ValueTable(count, address);
  if (physical === 'INT64') return int64Table(stored, isUnsigned(annotation), arena);
  if (physical === 'INT96') return tabulate(count, arena, (code) => int96Timestamp(heap.view, address + 12 * code));

  const startOf = (code: number): Address => heap.ints[(address >> 2) + code];
  if (annotation.kind === 'float16' && ends !== 0) {
    return tabulate(count, arena, (code) => halfFloat(heap.view.getUint16(startOf(code), true)));
  }

  const doubles = arena.allocate(8 * count);
  if (physical === 'FLOAT') heap.kernels.floatsToDoubles(address, count, doubles);
  else if (physical === 'INT32') heap.kernels.int32sToDoubles(address, count, doubles, isUnsigned(annotation) ? 1 : 0);
  else if (!heap.kernels.bigEndianToDoubles(address, ends, count, doubles)) {
    return tabulate(count, arena, (code) => bigEndianInteger(heap.bytes, startOf(code), heap.ints[(ends >> 2) + code]));
  }
  return new ValueTable(count, doubles);
}

function adaptInt32s({ count, address }: StoredValues, adapter: Adapter, unsigned: boolean, { view }: Heap): void {
  for (let at = address; at < address + 4 * count; at += 4) {
    view.setInt32(at, adapter(unsigned ? view.getUint32(at, true) : view.getInt32(at, true)) as number, true);
  }
}

/** The maker may overwrite the stored values, and its table may point into them. */
export function tableMaker(plan: LeafPlan): (stored: StoredValues, arena: Arena) => ValueTable {
  const layout = layoutOf(plan.type);
  const adapter = adapterOf(plan.leaf, plan.type, plan.rebase);
  return (stored, arena) => {
    if (layout === 'exact' || layout === 'float64') {
      const table = numberTable(stored, plan, arena);
      return adapter ? tabulate(table.size, arena, (code) => adapter(table.numberAt(arena.heap, code))) : table;
    }
    if (adapter) adaptInt32s(stored, adapter, isUnsigned(plan.leaf.annotation), arena.heap);
    return new ValueTable(stored.count, stored.address, stored.ends);
  };
}
