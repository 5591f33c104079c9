// Finds the build rows of a key whose values are all at most those of a probe row, without looking at the others.
//
// Each run is sorted by its first value. Aligned blocks of 4, 16, 64, … places know their least values, so a search
// skips a whole block if one of those is too large. That makes it an interval tree for `low <= x AND -high <= -x`.
import { BATCH_ROWS, type Batch } from '../../../columnar/batch.ts';
import type { JoinIndex } from './join-index.ts';
import { type Cursor, EXHAUSTED, type Lister } from './run-lister.ts';

const BLOCK_BITS = 2;

export interface BoundsTree {
  /** The number of values that each row has. */
  readonly width: number;
  /** By place. Runs start where they do in the join's index. */
  readonly rows: Int32Array;
  /** By place, where its run ends. */
  readonly ends: Int32Array;
  /** By level, the `width` least values of each block. A block of level 0 is one place. */
  readonly levels: readonly Float64Array[];
}

function levelAbove(level: Float64Array, width: number): Float64Array {
  const blocks = level.length / width;
  const above = new Float64Array((((blocks - 1) >> BLOCK_BITS) + 1) * width).fill(Infinity);
  for (let block = 0; block < blocks; block++) {
    const parent = (block >> BLOCK_BITS) * width;
    for (let at = 0; at < width; at++) above[parent + at] = Math.min(above[parent + at], level[block * width + at]);
  }
  return above;
}

/** `values` has `width` numbers for each build row, and no NaN. The index must have runs. */
export function buildBoundsTree(index: JoinIndex, values: Float64Array, width: number): BoundsTree {
  const [entries, runs] = [index.entries, index.runs] as Int32Array[];
  const rows = new Int32Array(runs.length);
  const ends = new Int32Array(runs.length);
  const byFirstValue = (a: number, b: number): number => values[a * width] - values[b * width] || a - b;
  for (const entry of entries) {
    if (entry === 0) continue;
    let end = entry - 1;
    for (; runs[end] >= 0; end++) rows[end] = runs[end];
    rows[end] = ~runs[end];
    rows.subarray(entry - 1, end + 1).sort(byFirstValue);
    ends.fill(end + 1, entry - 1, end + 1);
  }

  let level: Float64Array = new Float64Array(values.length);
  for (let place = 0; place < rows.length; place++) {
    for (let at = 0; at < width; at++) level[place * width + at] = values[rows[place] * width + at];
  }
  const levels = [level];
  while (level.length > width) {
    level = levelAbove(level, width);
    levels.push(level);
  }
  return { width, rows, ends, levels };
}

/** The first place in `from .. end` whose values are within `limits[first ..]`. It is `end` or more if there is none. */
function nextWithin(
  { width, levels }: BoundsTree,
  from: number,
  end: number,
  limits: Float64Array,
  first: number,
): number {
  const top = levels.length - 1;
  let place = from;
  while (place < end) {
    let height = place === 0 ? top : Math.min(top, ((31 - Math.clz32(place & -place)) / BLOCK_BITS) | 0);
    for (; height >= 0; height--) {
      const least = levels[height];
      const block = (place >> (BLOCK_BITS * height)) * width;
      // The run is sorted, so nothing later in it can do.
      if (least[block] > limits[first]) return end;
      let at = 1;
      while (at < width && least[block + at] <= limits[first + at]) at++;
      if (at < width) break;
    }
    if (height < 0) return place;
    place += 1 << (BLOCK_BITS * height);
  }
  return place;
}

export class BoundsLister implements Lister {
  /** `limits` has `tree.width` numbers for each probe row. */
  constructor(
    readonly places: Int32Array,
    private readonly tree: BoundsTree,
    private readonly limits: Float64Array,
  ) {}

  list({ rows, count }: Batch, cursor: Cursor, limit: number, probeRows: Int32Array, buildRows: Int32Array): number {
    const { places, tree, limits } = this;
    let { at } = cursor;
    let size = 0;
    for (; at < count && size < BATCH_ROWS; at++) {
      const row = rows[at];
      let place = places[row];
      const end = tree.ends[place];
      for (const full = Math.min(BATCH_ROWS, size + limit); size < full; size++) {
        place = nextWithin(tree, place, end, limits, row * tree.width);
        if (place >= end) break;
        probeRows[size] = row;
        buildRows[size] = tree.rows[place++];
      }
      places[row] = place < end ? place : EXHAUSTED;
      if (place < end && size === BATCH_ROWS) break;
    }
    cursor.at = at;
    return size;
  }
}
