// Reads a split of a JSON file into batches.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { BATCH_ROWS, Batch } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { type Field, structOf } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { JsonDecoder } from '../../functions/json/json-to-value.ts';
import { type JsonFileOptions, openJsonRecords, visitRows } from './json-records.ts';

export interface JsonScanParams extends JsonFileOptions {
  /** The columns to parse. The first `outputCount` are wanted, and any others only show if a record is malformed. */
  readonly fields: readonly Field[];
  readonly outputCount: number;
  /** Among `fields`, or -1. */
  readonly corruptOrdinal: number;
}

/** Rows are held as objects until they make a batch, so long ones make a short batch. */
const BATCH_TEXT_LENGTH = 4 * 2 ** 20;

export async function* readJson(
  params: JsonScanParams,
  split: FileSplit,
  input: InputFile,
  task: TaskRuntime,
): AsyncGenerator<Batch> {
  const { options, fields, corruptOrdinal } = params;
  const { runs, problems } = await openJsonRecords(params, split, input, task);
  const decoder = new JsonDecoder(options);
  const readRow = decoder.readerOf(structOf(fields));
  const writers = fields.slice(0, params.outputCount).map(({ type }) => new VectorWriter(type, BATCH_ROWS));
  const rows: Value[][] = [];
  const addRow = (): void => void rows.push(readRow() as Value[]);

  function takeBatch(): Batch {
    const taken = rows.splice(0, BATCH_ROWS);
    const columns = writers.map((writer, ordinal) => (selected: Int32Array, count: number) => {
      writer.reset();
      for (let at = 0; at < count; at++) writer.set(selected[at], taken[selected[at]][ordinal]);
      return writer.finish();
    });
    return Batch.of(columns, taken.length);
  }

  let heldLength = 0;
  for await (const run of runs) {
    for (let index = 0; index < run.texts.length; index++) {
      const text = run.texts[index];
      const first = rows.length;
      heldLength += text.length;
      decoder.reset(text);
      const fault = visitRows(decoder.cursor, addRow);
      const reason = fault ?? decoder.mismatch;
      if (reason === undefined) continue;

      await problems.malformed(options.mode, run.offsetOf(index), reason);
      if (fault !== undefined || options.mode === 'DROPMALFORMED') rows.length = first;
      if (options.mode === 'DROPMALFORMED') continue;
      if (fault !== undefined) rows.push(fields.map(() => null));
      if (corruptOrdinal >= 0) for (const row of rows.slice(first)) row[corruptOrdinal] = text;
    }
    const least = heldLength >= BATCH_TEXT_LENGTH ? 1 : BATCH_ROWS;
    if (rows.length >= least) heldLength = 0;
    while (rows.length >= least) yield takeBatch();
  }
  while (rows.length > 0) yield takeBatch();
}
