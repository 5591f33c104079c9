// Bounds batches in bytes. A batch only refers to its strings and lists, so a copy of it can be of any size.
import type { Batch } from './batch.ts';
import { sizeOfValue } from './values/value-size.ts';
import { Lists, Structs, type Vector } from './vector.ts';

/** What a run of long values is cut to. */
export const BATCH_BYTES = 4 << 20;
/** Cutting costs time, so a batch is left whole up to this size. */
export const MAX_WHOLE_BYTES = 4 * BATCH_BYTES;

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

/** The places `from .. to` of a pinned batch's selection. */
export const pieceOf = (pinned: Batch, from: number, to: number): Batch =>
  pinned.select(pinned.rows.subarray(from), to - from);

/** For whoever copies every column: the batch itself, or its rows in pieces if their strings and lists are long. */
export function boundedBatches(batch: Batch): Batch[] {
  const { rows, count } = batch;
  const vectors = batch.columns.map((_, ordinal) => batch.vector(ordinal)).filter(({ entries }) => entries !== null);
  if (vectors.length === 0 || count === 1) return [batch];
  // An odd stride does not fall in step with data that alternates.
  const stride = Math.floor(count / SAMPLED_ROWS) | 1;
  let sampled = 0;
  for (let at = 0; at < count; at += stride) sampled += bytesOfRow(vectors, rows[at]);
  if (sampled * stride <= MAX_WHOLE_BYTES) return [batch];

  const pinned = batch.pinned();
  const pieces: Batch[] = [];
  for (let at = 0, from = 0, bytes = 0; at < count; at++) {
    bytes += bytesOfRow(vectors, rows[at]);
    if (bytes < BATCH_BYTES && at < count - 1) continue;
    pieces.push(pieceOf(pinned, from, at + 1));
    from = at + 1;
    bytes = 0;
  }
  return pieces;
}
