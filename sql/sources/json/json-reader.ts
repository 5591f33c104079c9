// Reads a split of a JSON file into batches.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { ALL_ROWS, BATCH_ROWS, Batch } from '../../columnar/batch.ts';
import type { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { type Field, structOf } from '../../columnar/data-type.ts';
import { JsonDecoder } from '../../functions/json/read/json-decoder.ts';
import { type JsonFileOptions, openJsonRecords } from './json-records.ts';

export interface JsonScanParams extends JsonFileOptions {
  /** The columns to parse. The first `outputCount` are wanted, and any others only show if a record is malformed. */
  readonly fields: readonly Field[];
  readonly outputCount: number;
  /** Among `fields`, or -1. */
  readonly corruptOrdinal: number;
}

/** A batch ends early once its records have so much text, or it has so many cells. */
const BATCH_TEXT_BYTES = 4 * 2 ** 20;
const BATCH_CELLS = 2 ** 22;

export async function* readJson(
  params: JsonScanParams,
  split: FileSplit,
  input: InputFile,
  task: TaskRuntime,
): AsyncGenerator<Batch> {
  const { options, fields } = params;
  const { blocks, rows, problems } = await openJsonRecords(params, split, input, task);
  const decoder = new JsonDecoder(structOf(fields), options, 'file');
  const { writer } = decoder;
  const corrupt = writer.fields[params.corruptOrdinal] as VectorWriter | undefined;
  const batchRows = Math.min(BATCH_ROWS, Math.ceil(BATCH_CELLS / (fields.length + 1)));
  const dropped = new Set<number>();
  let [size, textBytes] = [0, 0];

  /** Gives where each malformed record is, and why. */
  function decodeRows(): { offset: number; reason: string }[] {
    const mismatches = decoder.decode(rows.nodes, rows.count, size);
    const records = rows.malformedRecords(mismatches);
    for (const { firstRow, endRow, start, end } of records) {
      for (let row = size + firstRow; row < size + endRow; row++) {
        if (options.mode === 'DROPMALFORMED') dropped.add(row);
        corrupt?.unsetNull(row);
        corrupt?.setSlice(row, rows.view, start, end);
      }
    }
    size += rows.count;
    textBytes += rows.textBytes;
    return records;
  }

  /** One record may have more rows than a batch. */
  function* takeBatches(): Generator<Batch> {
    const vectors = writer.fields.slice(0, params.outputCount).map((field) => field.finish());
    for (let from = 0; from < size; from += BATCH_ROWS) {
      const count = Math.min(BATCH_ROWS, size - from);
      const batch = Batch.of(from === 0 ? vectors : vectors.map((vector) => vector.slice(from, from + count)), count);
      const kept =
        dropped.size === 0 ? undefined : ALL_ROWS.subarray(0, count).filter((row) => !dropped.has(from + row));
      if (kept?.length !== 0) yield kept === undefined ? batch : batch.select(kept, kept.length);
    }
    writer.reset();
    dropped.clear();
    [size, textBytes] = [0, 0];
  }

  for await (const block of blocks) {
    for (rows.open(block); rows.parse(batchRows - size); ) {
      for (const { offset, reason } of decodeRows()) await problems.malformed(options.mode, offset, reason);
      if (size >= batchRows || textBytes >= BATCH_TEXT_BYTES) yield* takeBatches();
    }
  }
  yield* takeBatches();
}
