// Bounds batches in bytes. A batch only refers to its strings and lists, so a copy of it can be of any size.
import { BATCH_ROWS, Batch, LazyColumn } from './batch.ts';
import { hasFailures, PartlyFailedVector } from './failed-rows.ts';
import { sizeOfValue } from './values/value-size.ts';
import { Lists, Structs, type Vector } from './vector.ts';

/** What a run of long values is cut to. */
export const BATCH_BYTES = 4 << 20;
/** Cutting costs time, so a batch is left whole up to this size. */
export const MAX_WHOLE_BYTES = 4 * BATCH_BYTES;

/** A row that is wide only because it has many columns is bounded by its cells, since each piece has a cost for each. */
export const SHORT_VALUE_BYTES = 32;
const MAX_CELLS = 1 << 22;
const LEAST_ROWS = 256;

/** The rows of a batch that has so many columns. */
export const rowsForColumns = (columns: number): number =>
  columns * BATCH_ROWS <= MAX_CELLS ? BATCH_ROWS : Math.max(LEAST_ROWS, Math.floor(MAX_CELLS / 2 / columns));

const SAMPLED_ROWS = 64;
const SAMPLED_ITEMS = 4;

/** About what a copy of the row's value takes. */
function bytesAt(vector: Vector, row: number): number {
  const { values, entries, dictionary } = vector;
  const own = values.BYTES_PER_ELEMENT;
  if (entries === null || vector.isNull(row)) return own;
  const code = values[row];
  if (dictionary !== null) return own + dictionary.ends[code] - dictionary.starts[code];
  let bytes = 0;
  if (entries instanceof Lists) {
    const length = entries.ends[code] - entries.starts[code];
    const samples = Math.min(SAMPLED_ITEMS, length);
    for (let at = 0; at < samples; at++) {
      bytes += (bytesAt(entries.items, entries.starts[code] + Math.floor((at * length) / samples)) * length) / samples;
    }
  } else if (entries instanceof Structs) {
    for (let field = 0; field < entries.fieldCount; field++) bytes += bytesAt(entries.field(field), code);
  } else bytes = sizeOfValue((entries as readonly unknown[])[code]);
  return own + bytes;
}

function bytesOfRow(vectors: readonly Vector[], row: number): number {
  let bytes = 0;
  for (const vector of vectors) bytes += bytesAt(vector, row);
  return bytes;
}

function sliceOf(vector: Vector, from: number, to: number): Vector {
  const slice = vector.slice(from, to);
  if (!hasFailures(vector)) return slice;
  return new PartlyFailedVector(slice, new Map([...vector.failures].map(([row, error]) => [row - from, error])));
}

/** The places `from .. to` of the selection. Its rows are numbered anew, so that later steps touch little of their arrays. */
export function pieceOf({ columns, rows, count }: Batch, from: number, to: number): Batch {
  const [first, end] = [rows[from], rows[to - 1] + 1];
  return new Batch(
    columns.map((column) => new LazyColumn(() => sliceOf(column.attempt(rows, count), first, end))),
    end - first,
    rows.subarray(from, to).map((row) => row - first),
    to - from,
  );
}

/** For whoever copies every column: the batch itself, or its rows in pieces if they are wide. */
export function boundedBatches(batch: Batch): Batch[] {
  const { rows, count } = batch;
  const vectors = batch.columns.map((_, ordinal) => batch.vector(ordinal)).filter(({ entries }) => entries !== null);
  const mostRows = rowsForColumns(batch.columns.length);
  // An odd stride does not fall in step with data that alternates.
  const stride = Math.floor(count / SAMPLED_ROWS) | 1;
  let sampled = 0;
  for (let at = 0; at < count; at += stride) sampled += bytesOfRow(vectors, rows[at]);
  const isLong = sampled * stride > Math.max(MAX_WHOLE_BYTES, SHORT_VALUE_BYTES * vectors.length * count);
  if (!isLong && count <= mostRows) return [batch];

  const pieces: Batch[] = [];
  for (let at = 0, from = 0, bytes = 0; at < count; at++) {
    if (isLong) bytes += bytesOfRow(vectors, rows[at]);
    if (bytes < BATCH_BYTES && at + 1 - from < mostRows && at < count - 1) continue;
    pieces.push(pieceOf(batch, from, at + 1));
    from = at + 1;
    bytes = 0;
  }
  return pieces;
}
