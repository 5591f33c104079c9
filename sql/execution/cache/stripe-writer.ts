// The end of a pipeline that makes stripes for the cache.

import { SectionWriter } from '../../columnar/codec/sections.ts';
import { type Packing, writeVector } from '../../columnar/codec/vector-codec.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { Interner } from '../../columnar/strings/interner.ts';
import { TableBuilder } from '../../columnar/table.ts';
import type { NumberArray, StoredArray } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { Arena } from '../../columnar/wasm/heap.ts';
import { holdsNarrowIntegers } from '../join/index/join-index.ts';
import { keyRangeOf } from '../join/key-filter.ts';
import type { Transform } from '../transform.ts';
import { type ColumnSummary, STRIPE_ROWS } from './stripe.ts';

export interface StripesStep {
  readonly kind: 'stripes';
  readonly types: readonly DataType[];
  /** Compress text that does not repeat. It is slower to read, so this is for tables that memory may not hold. */
  readonly compressesText: boolean;
}

const MAX_STRIPE_BYTES = 32 << 20;
const ENTRIES_BEFORE_JUDGING = 2048;
const MIN_BYTES_TO_COMPRESS = 1 << 16;

/** The vector with each string in its dictionary once, unless the first entries show that few repeat. */
function deduplicated(vector: Vector, rowCount: number): Vector {
  const { view, starts, ends, size } = vector.dictionary as Dictionary;
  const interner = new Interner();
  const ids = new Int32Array(size + 1);
  for (let code = 0, distinct = 0; code < size; code++) {
    ids[code] = interner.idOf(view, starts[code], ends[code], true);
    distinct = Math.max(distinct, ids[code] + 1);
    if (code >= ENTRIES_BEFORE_JUDGING && 2 * distinct > code) return vector;
  }
  const codes = vector.values as Int32Array;
  for (let row = 0; row < rowCount; row++) codes[row] = ids[codes[row]];
  return new Vector(codes, vector.nulls, interner.dictionary());
}

/** Integers and dictionary codes are stored in the narrowest array that holds them all. */
function narrowed(values: NumberArray, min: number, max: number): StoredArray {
  const holds = (bits: number): boolean => min >= -(2 ** (bits - 1)) && max < 2 ** (bits - 1);
  if (holds(8)) return new Int8Array(values);
  if (holds(16)) return new Int16Array(values);
  return holds(32) ? new Int32Array(values) : values;
}

function compressed(bytes: Uint8Array): Uint8Array {
  const arena = new Arena();
  try {
    const source = arena.store(bytes);
    const target = arena.allocate(Math.ceil(32 + (7 * bytes.length) / 6));
    return arena.heap.bytesAt(target, arena.heap.kernels.snappyCompress(source, bytes.length, target, 0)).slice();
  } finally {
    arena.release();
  }
}

function putColumn(out: SectionWriter, vector: Vector, type: DataType, rowCount: number, packing: Packing): void {
  const { min, max } = holdsNarrowIntegers(vector, type)
    ? keyRangeOf(vector, rowCount)
    : { min: -Infinity, max: Infinity };
  const summary: ColumnSummary = [Number(vector.nulls !== null), min, max];
  out.put(Float64Array.from(summary));
  writeVector(out, vector, type, rowCount, packing, ({ values, dictionary }) =>
    dictionary === null ? narrowed(values, min, max) : narrowed(values, 0, dictionary.size),
  );
}

export function openStripes({ types, compressesText }: StripesStep): Transform<readonly Uint8Array[]> {
  const staged = new TableBuilder(types);
  const out = new SectionWriter();
  const packing: Packing = {
    deduplicate: deduplicated,
    compress: (bytes) => (compressesText && bytes.length >= MIN_BYTES_TO_COMPRESS ? compressed(bytes) : undefined),
  };
  function* finish(): Generator<readonly Uint8Array[]> {
    const { vectors, rowCount } = staged.table();
    if (rowCount === 0) return;
    const stripe = out.table(rowCount, types.length, (at) => putColumn(out, vectors[at], types[at], rowCount, packing));
    staged.clear();
    yield [stripe.slice()];
  }
  return {
    *push(batch) {
      if (staged.rowCount + batch.count > STRIPE_ROWS || staged.memory > MAX_STRIPE_BYTES) yield* finish();
      staged.append(batch);
    },
    finish,
  };
}
