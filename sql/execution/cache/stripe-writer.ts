// The end of a pipeline that makes stripes for the cache.
import { serialize } from 'node:v8';
import { SectionWriter } from '../../columnar/codec/sections.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { Interner } from '../../columnar/strings/interner.ts';
import { TableBuilder } from '../../columnar/table.ts';
import { NO_BYTES, type NumberArray } from '../../columnar/typed-arrays.ts';
import { layoutOf, Vector } from '../../columnar/vector.ts';
import { Arena } from '../../columnar/wasm/heap.ts';
import { keyRangeOf } from '../join/key-filter.ts';
import type { Transform } from '../transform.ts';
import { type ColumnHeader, STORED_ARRAYS, STRIPE_ROWS, type StoredWidth } from './stripe.ts';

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

function widthFor(min: number, max: number): StoredWidth {
  return ([1, 2, 4] as const).find((width) => min >= -(2 ** (8 * width - 1)) && max < 2 ** (8 * width - 1)) ?? 8;
}

function compressed(bytes: Uint8Array): Uint8Array {
  const arena = new Arena();
  try {
    const source = arena.store(bytes);
    const target = arena.allocate(Math.ceil(32 + (7 * bytes.length) / 6));
    return arena.heap.bytesAt(target, arena.heap.kernels.snappyCompress(source, bytes.length, target)).slice();
  } finally {
    arena.release();
  }
}

function putColumn(
  out: SectionWriter,
  staged: Vector,
  type: DataType,
  rowCount: number,
  compressesText: boolean,
): void {
  const layout = layoutOf(type);
  const vector = layout === 'bytes' ? deduplicated(staged, rowCount) : staged;
  const { values, nulls, dictionary } = vector;
  const boxed = Array.isArray(values);
  const hasRange = !boxed && (layout === 'int32' || layout === 'exact');
  const { min, max } = hasRange ? keyRangeOf(vector, rowCount) : { min: -Infinity, max: Infinity };

  let width: StoredWidth | 0 = boxed ? 0 : layout === 'boolean' ? 1 : widthFor(min, max);
  if (dictionary !== null) {
    const isPlain = dictionary.size === rowCount && (values as Int32Array).every((code, row) => code === row);
    width = isPlain ? 0 : widthFor(0, dictionary.size);
  }
  const plain = boxed ? serialize(values) : (dictionary?.bytes ?? NO_BYTES);
  const compresses = compressesText && dictionary !== null && plain.length >= MIN_BYTES_TO_COMPRESS;
  const variable = compresses ? compressed(plain) : plain;

  const header: ColumnHeader = [
    Number(nulls !== null),
    width,
    min,
    max,
    dictionary?.size ?? 0,
    variable.length,
    compresses ? plain.length : 0,
  ];
  out.put(Float64Array.from(header));
  if (nulls !== null) out.put(nulls);
  if (width !== 0) out.put(new STORED_ARRAYS[width](values as NumberArray));
  if (dictionary !== null) out.put(dictionary.starts);
  out.put(variable);
}

export function openStripes({ types, compressesText }: StripesStep): Transform<readonly Uint8Array[]> {
  const staged = new TableBuilder(types);
  const out = new SectionWriter();
  function* finish(): Generator<readonly Uint8Array[]> {
    const { vectors, rowCount } = staged.table();
    if (rowCount === 0) return;
    const stripe = out.table(rowCount, types.length, (at) =>
      putColumn(out, vectors[at], types[at], rowCount, compressesText),
    );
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
