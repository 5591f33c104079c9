// Lists the build rows that each probe row may match, a batch of pairs at a time.
import { BATCH_ROWS, type Batch } from '../../../columnar/batch.ts';

export const EXHAUSTED = -1;

export interface Cursor {
  /** An index into the selection of the probe rows. */
  at: number;
}

export interface Lister {
  /** By probe row, where its rest starts, or `EXHAUSTED`. */
  readonly places: Int32Array;
  /** Lists up to `limit` further pairs for each row from the cursor on, until a batch is full. Gives their number. */
  list(open: Batch, cursor: Cursor, limit: number, probeRows: Int32Array, buildRows: Int32Array): number;
}

/** Lists every row of a key's run. */
export class RunLister implements Lister {
  constructor(
    readonly places: Int32Array,
    private readonly runs: Int32Array,
  ) {}

  list({ rows, count }: Batch, cursor: Cursor, limit: number, probeRows: Int32Array, buildRows: Int32Array): number {
    const { places, runs } = this;
    let { at } = cursor;
    let size = 0;
    for (; at < count && size < BATCH_ROWS; at++) {
      const row = rows[at];
      let place = places[row];
      let entry = 0;
      for (const end = Math.min(BATCH_ROWS, size + limit); entry >= 0 && size < end; size++) {
        entry = runs[place++];
        probeRows[size] = row;
        buildRows[size] = entry ^ (entry >> 31);
      }
      places[row] = entry < 0 ? EXHAUSTED : place;
      if (entry >= 0 && size === BATCH_ROWS) break;
    }
    cursor.at = at;
    return size;
  }
}
