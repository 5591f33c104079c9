// Decides how many rows to compute at once. How long a computed string or list is shows only once it has been made, so a
// task starts with a few rows, and each piece is sized by those before it.
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { BATCH_BYTES, MAX_WHOLE_BYTES, pieceOf } from '../../columnar/batch-bytes.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { hasChildren, layoutOf } from '../../columnar/layout.ts';

const FIRST_ROWS = 16;
const GROWTH = 32;
/** Earlier pieces count for less and less, so that a few short values among long ones do not open the gate. */
const DECAY = 0.5;

export class Pace {
  private rows = Infinity;
  private bytesPerRow = 0;
  /** Of the columns of the last piece. */
  private recorded = 0;

  /** Declares a column that will be computed. */
  expect(type: DataType): void {
    if (layoutOf(type) === 'bytes' || hasChildren(type)) this.rows = FIRST_ROWS;
  }

  record(bytesPerRow: number): void {
    if (bytesPerRow > 0) this.recorded += bytesPerRow;
  }

  piecesOf(batch: Batch): Iterable<Batch> {
    return this.rows === Infinity ? [batch] : this.paced(batch);
  }

  private *paced(batch: Batch): Generator<Batch> {
    const { count } = batch;
    const isWhole = count <= this.rows;
    const pinned = isWhole ? batch : batch.pinned();
    for (let from = 0; from < count; ) {
      const to = Math.min(count, from + this.rows);
      yield isWhole ? batch : pieceOf(pinned, from, to);
      this.bytesPerRow = Math.max(this.recorded, DECAY * this.bytesPerRow);
      this.recorded = 0;
      const fitting = this.bytesPerRow * BATCH_ROWS <= MAX_WHOLE_BYTES ? BATCH_ROWS : BATCH_BYTES / this.bytesPerRow;
      this.rows = Math.ceil(Math.min(fitting, Math.max(this.rows, GROWTH * (to - from))));
      from = to;
    }
  }
}
