// Decides how many rows to compute at once. How long a computed string or list is shows only once it has been made, so a
// task starts with a few rows, and each piece is sized by those before it.
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import {
  BATCH_BYTES,
  MAX_WHOLE_BYTES,
  pieceOf,
  rowsForColumns,
  SHORT_VALUE_BYTES,
} from '../../columnar/batch-bytes.ts';
import { isIntegral } from '../../columnar/data-type.ts';
import { hasChildren, layoutOf } from '../../columnar/layout.ts';
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import type { Expr } from '../../plan/expression.ts';
import { someExpr } from '../../plan/walk/walk-expression.ts';

const FIRST_ROWS = 16;
const GROWTH = 32;
/** Earlier pieces count for less and less, so that a few short values among long ones do not open the gate. */
const DECAY = 0.5;

/** Where the data says how long a value is, earlier rows tell little of later ones. */
const MAX_ROWS_SIZED_BY_DATA = 512;

const isSizedByData = (expr: Expr): boolean =>
  expr.kind === 'call' &&
  scalarTraits(expr).isSizedByNumbers === true &&
  expr.args.some(({ kind, type }) => kind !== 'literal' && isIntegral(type));

export class Pace {
  mostRows = BATCH_ROWS;
  private columns = 0;
  private rows = Infinity;
  private bytesPerRow = 0;
  /** Of the columns of the last piece. */
  private recorded = 0;

  /** Declares a column that will be computed. */
  expect(expr: Expr): void {
    const hasEntries = layoutOf(expr.type) === 'bytes' || hasChildren(expr.type);
    const most = hasEntries && someExpr(expr, isSizedByData) ? MAX_ROWS_SIZED_BY_DATA : BATCH_ROWS;
    this.mostRows = Math.min(this.mostRows, most, rowsForColumns(++this.columns));
    if (hasEntries || this.mostRows < BATCH_ROWS) this.rows = FIRST_ROWS;
  }

  record(bytesPerRow: number): void {
    if (bytesPerRow > 0) this.recorded += bytesPerRow;
  }

  piecesOf(batch: Batch): Iterable<Batch> {
    return this.rows === Infinity ? [batch] : this.paced(batch);
  }

  private *paced(batch: Batch): Generator<Batch> {
    const { count } = batch;
    for (let from = 0; from < count; ) {
      const to = Math.min(count, from + this.rows);
      yield to - from === count ? batch : pieceOf(batch, from, to);
      this.bytesPerRow = Math.max(this.recorded, DECAY * this.bytesPerRow);
      this.recorded = 0;
      const { bytesPerRow, mostRows, columns } = this;
      const isShort = bytesPerRow * mostRows <= MAX_WHOLE_BYTES || bytesPerRow <= SHORT_VALUE_BYTES * columns;
      const fitting = isShort ? mostRows : Math.ceil(BATCH_BYTES / bytesPerRow);
      this.rows = Math.min(fitting, Math.max(this.rows, GROWTH * (to - from)));
      from = to;
    }
  }
}
