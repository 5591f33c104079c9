// The integer keys of one side of a join, as a bit set that drops hopeless rows of the other side early.

import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { compile, KEEP_ROW, perArrayKind, rowLoop } from '../../columnar/compile.ts';
import { ceiling } from '../../columnar/thresholds.ts';
import { allocate, allocateUncleared } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';
import { type BitSet, isDense, MAX_BIT_SET_BYTES, selectMembers } from '../../columnar/wasm/dense-selection.ts';
import type { RowSelector } from '../codegen/selector.ts';

export interface KeyRange {
  /** If there is no key, `min` is above `max`. */
  readonly min: number;
  readonly max: number;
}

export interface KeyFilter extends KeyRange {
  /** With a bit for each integer from `min` to `max` if `exact`, and otherwise a Bloom filter with two bits a key. */
  readonly bits: Int32Array;
  readonly exact: boolean;
  /** About how many distinct keys there are. */
  readonly keys: number;
}

const ALWAYS_EXACT_RANGE = 2 ** 23;
const MAX_EXACT_RANGE = 2 ** 30;
const EXACT_BITS_PER_KEY = 256;
const KEYS_PER_BLOOM_WORD = 2;

const PRESENT = 'nulls === null || nulls[row] === 0';

const kindOf = ({ values }: Vector): string => (values instanceof Int32Array ? 'Ints' : 'Doubles');

/** Declares `word` and `mask`, the place of `key` in the filter. */
const placeCode = (exact: boolean): string =>
  exact
    ? 'const offset = (key - min) | 0, word = offset >>> 5, mask = 1 << offset;'
    : `let hash = Math.imul((key | 0) ^ Math.imul((key * ${2 ** -32}) | 0, 0x85ebca6b), 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
      const word = hash >>> shift, mask = (1 << hash) | (1 << (hash >>> 5));`;

const UNPACK = `const values = vector.values, nulls = vector.nulls;
const bits = filter.bits, min = +filter.min, max = +filter.max, shift = Math.clz32(bits.length) + 1;`;

/** The range of a vector of narrow integers. */
export function keyRangeOf(vector: Vector, rowCount: number): KeyRange {
  return compile<(vector: Vector, rowCount: number) => KeyRange>(`function rangeOf${kindOf(vector)}(vector, rowCount) {
    const values = vector.values, nulls = vector.nulls;
    let min = Infinity, max = -Infinity;
    for (let row = 0; row < rowCount; row++) {
      if (${PRESENT}) {
        const key = values[row];
        if (key < min) min = key;
        if (key > max) max = key;
      }
    }
    return { min, max };
  }`)(vector, rowCount);
}

export function keyFilterOf(vector: Vector, rowCount: number, { min, max }: KeyRange): KeyFilter {
  const range = Math.max(0, max - min + 1);
  const exact =
    range <= Math.min(ceiling(MAX_EXACT_RANGE), Math.max(ALWAYS_EXACT_RANGE, EXACT_BITS_PER_KEY * rowCount));
  const words = exact ? Math.floor(range / 32) + 1 : 2 ** Math.ceil(Math.log2(2 + rowCount / KEYS_PER_BLOOM_WORD));
  const filter = { min, max, exact, bits: allocate(Int32Array, words, true), keys: 0 };
  type Fill = (filter: KeyFilter, vector: Vector, rowCount: number) => number;
  filter.keys = compile<Fill>(`function fillFilterWith${kindOf(vector)}(filter, vector, rowCount) {
    ${UNPACK}
    let keys = 0;
    for (let row = 0; row < rowCount; row++) {
      if (${PRESENT}) {
        const key = values[row];
        ${placeCode(exact)}
        keys += +((bits[word] & mask) !== mask);
        bits[word] |= mask;
      }
    }
    return keys;
  }`)(filter, vector, rowCount);
  return filter;
}

type Test = (filter: KeyFilter, vector: Vector, rows: Int32Array, count: number, target: Int32Array) => number;

/** It has no branch. A key that is a multiple of 2^32 away from a wanted one passes too, which does no harm. */
const EXACT_TEST = `const offset$ = ((values[row$] | 0) - lowBits) | 0, inside$ = +(offset$ >>> 0 < span);
const found$ = (bits[(offset$ & -inside$) >>> 5] >>> offset$) & inside$;`;

const BLOOM_TEST = `let found$ = 0;
{
  const key = values[row$];
  ${placeCode(false)}
  found$ = +((bits[word] & mask) === mask);
}`;

const testLoops = (exact: boolean, hasNulls: boolean): ((values: object) => Test) =>
  perArrayKind(
    (kind) => `function filter${kind}ByKeys(filter, vector, rows, count, target) {
      ${UNPACK}
      const span = Math.max(0, max - min + 1) >>> 0, lowBits = min | 0;
      let kept = 0;
      ${rowLoop(8, exact ? EXACT_TEST : BLOOM_TEST, `const keep$ = found$${hasNulls ? ' & ~nulls[row$]' : ''};`, KEEP_ROW)}
      return kept;
    }`,
  );

const TESTS = {
  exact: { plain: testLoops(true, false), nullable: testLoops(true, true) },
  bloom: { plain: testLoops(false, false), nullable: testLoops(false, true) },
};

export class KeyFilterSelector implements RowSelector {
  private readonly filter: KeyFilter;
  private readonly ordinal: number;
  private readonly members: BitSet | undefined;
  private readonly kept = allocateUncleared(Int32Array, BATCH_ROWS);

  constructor(filter: KeyFilter, ordinal: number) {
    this.filter = filter;
    this.ordinal = ordinal;
    const { bits, min, max, exact } = filter;
    if (exact && bits.byteLength <= MAX_BIT_SET_BYTES) this.members = { bits, min, span: Math.max(0, max - min + 1) };
  }

  select(batch: Batch): Batch {
    const vector = batch.anyWidthVector(this.ordinal);
    if (vector.isWide) return batch;
    if (this.members !== undefined && isDense(batch)) {
      return batch.select(this.kept, selectMembers(vector, batch.count, this.members, this.kept));
    }
    const test = TESTS[this.filter.exact ? 'exact' : 'bloom'][vector.nulls === null ? 'plain' : 'nullable'](
      vector.values,
    );
    return batch.select(this.kept, test(this.filter, vector, batch.rows, batch.count, this.kept));
  }
}
