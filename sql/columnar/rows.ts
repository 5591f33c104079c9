// Crossing between batches and rows of values, at the edges of the engine.
import { BATCH_ROWS, Batch } from './batch.ts';
import { VectorWriter } from './build/vector-writer.ts';
import type { DataType, Field } from './data-type.ts';
import { valueAt } from './value-at.ts';
import type { Value } from './values/value.ts';
import type { Vector } from './vector.ts';

export function vectorOf(type: DataType, values: readonly Value[]): Vector {
  const writer = new VectorWriter(type, values.length);
  for (let row = 0; row < values.length; row++) writer.set(row, values[row]);
  return writer.finish();
}

export function* batchesOfRows(types: readonly DataType[], rows: readonly (readonly Value[])[]): Generator<Batch> {
  for (let from = 0; from < rows.length; from += BATCH_ROWS) {
    const run = rows.slice(from, from + BATCH_ROWS);
    const columnOf = (type: DataType, ordinal: number): Vector =>
      vectorOf(
        type,
        run.map((row) => row[ordinal]),
      );
    yield Batch.of(types.map(columnOf), run.length);
  }
}

/** Strings that repeat are decoded once. */
function readerOf(vector: Vector, type: DataType, count: number): (row: number) => Value {
  const { values, nulls, dictionary } = vector;
  if (type.kind !== 'string' || !dictionary?.stable || dictionary.size > count)
    return (row) => valueAt(vector, type, row);
  const texts = new Array<string | undefined>(dictionary.size);
  return (row) => {
    if (nulls !== null && nulls[row] !== 0) return null;
    const code = values[row];
    texts[code] ??= dictionary.text(code);
    return texts[code];
  };
}

/** The selected rows. They do not borrow from the batch. */
export function rowsOfBatch(types: readonly DataType[], batch: Batch): Value[][] {
  const readers = types.map((type, ordinal) => readerOf(batch.vector(ordinal), type, batch.count));
  const rows: Value[][] = [];
  for (let at = 0; at < batch.count; at++) {
    const cells = new Array<Value>(readers.length);
    for (let ordinal = 0; ordinal < readers.length; ordinal++) cells[ordinal] = readers[ordinal](batch.rows[at]);
    rows.push(cells);
  }
  return rows;
}

/** A whole result. Its batches may be read once, in order, and each is borrowed until the next is pulled. */
export interface BatchSet {
  readonly schema: readonly Field[];
  readonly batches: Iterable<Batch>;
}

interface RowSet {
  readonly schema: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

const typesOf = (schema: readonly Field[]): DataType[] => schema.map(({ type }) => type);

export function asRows({ schema, batches }: BatchSet): RowSet {
  const types = typesOf(schema);
  const rows: Value[][] = [];
  for (const batch of batches) for (const row of rowsOfBatch(types, batch)) rows.push(row);
  return { schema, rows };
}

export const asBatches = ({ schema, rows }: RowSet): BatchSet => ({
  schema,
  batches: batchesOfRows(typesOf(schema), rows),
});
