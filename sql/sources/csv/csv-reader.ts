// Reads a split of a CSV file into batches whose columns are converted only where they are used.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { ALL_ROWS, Batch, type ColumnLoader } from '../../columnar/batch.ts';
import { STRING } from '../../columnar/data-type.ts';
import { vectorOf } from '../../columnar/rows.ts';
import { isScannable } from '../../functions/csv/dialect.ts';
import { ProblemLog } from '../records/problem-log.ts';
import { type CsvReading, scanBlocks } from './block-scanner.ts';
import { type CellBlock, wrongWidth } from './cell-block.ts';
import { type CsvColumn, columnDecoder } from './column-decoder.ts';
import { type CsvTable, filePlanOf } from './file-plan.ts';

export interface CsvScanParams {
  readonly table: CsvTable;
  /** The columns that the files hold. */
  readonly columns: readonly CsvColumn[];
  /** Ordinals in `columns`, or `CORRUPT_RECORD`. */
  readonly output: readonly number[];
}

export const CORRUPT_RECORD = -1;

export async function openCsv(
  table: CsvTable,
  split: FileSplit,
  input: InputFile,
  task?: TaskRuntime,
): Promise<CsvReading> {
  const plan = await filePlanOf(split.file, input, table);
  return { table, plan, input, problems: new ProblemLog(input, plan.encoding.charset, task) };
}

/** It yields one block again and again, each time with other rows. */
export async function* blocksOf(reading: CsvReading, split: FileSplit): AsyncGenerator<CellBlock> {
  if (reading.plan.dataStart === Infinity) return;
  if (split.start === 0) reading.problems.noteEncoding(reading.plan.encoding);
  if (isScannable(reading.plan.dialect)) yield* scanBlocks(reading, split);
  else if (split.start === 0) yield* (await import('./block-parser.ts')).parseBlocks(reading);
}

function checkSpareCells(block: CellBlock): void {
  const spare = block.width - 1;
  for (let row = 0; row < block.size; row++) {
    if (block.faults.has(row) || !block.cellText(row, spare)?.trim()) continue;
    block.faults.set(row, wrongWidth(block.width, spare));
  }
}

/**
 * Under PERMISSIVE, a cell is converted when a query reads it, and only then counts as malformed. Where it matters
 * whether a row is malformed, every cell is converted first, so that the answer does not depend on the query.
 */
function batchMaker(block: CellBlock, { columns, output }: CsvScanParams, reading: CsvReading): () => Promise<Batch> {
  const { plan, problems, table } = reading;
  const { options } = table;
  const { faults } = block;
  const isLazy = options.mode === 'PERMISSIVE' && !output.includes(CORRUPT_RECORD);

  const onMalformed = (row: number, reason: string): void => {
    if (faults.has(row)) return;
    faults.set(row, reason);
    if (isLazy) problems.count('nulled', block.offsetOf(row), `${reason}.`);
  };
  const decoders = columns.map((column, ordinal): ColumnLoader | undefined => {
    const isUsed = output.includes(ordinal) || (!isLazy && column.type.kind !== 'string');
    return isUsed
      ? columnDecoder(column, { block, cell: plan.positions[ordinal], options, nulls: plan.nulls, onMalformed })
      : undefined;
  });
  const corruptRecords: ColumnLoader = () =>
    vectorOf(
      STRING,
      Array.from({ length: block.size }, (_, row) => (faults.has(row) ? block.recordText(row) : null)),
    );

  return async () => {
    if (plan.hasSpareCell) checkSpareCells(block);
    const sources = isLazy ? decoders : decoders.map((decode) => decode?.(ALL_ROWS, block.size));
    for (const [row, reason] of [...faults].sort(([a], [b]) => a - b)) {
      await problems.malformed(options.mode, block.offsetOf(row), reason);
    }
    const batch = Batch.of(
      output.map((ordinal) => sources[ordinal] ?? corruptRecords),
      block.size,
    );
    if (options.mode !== 'DROPMALFORMED' || faults.size === 0) return batch;
    const sound = ALL_ROWS.subarray(0, block.size).filter((row) => !faults.has(row));
    return batch.select(sound, sound.length);
  };
}

export async function* readCsv(
  params: CsvScanParams,
  split: FileSplit,
  input: InputFile,
  task: TaskRuntime,
): AsyncGenerator<Batch> {
  const reading = await openCsv(params.table, split, input, task);
  let makeBatch: (() => Promise<Batch>) | undefined;
  for await (const block of blocksOf(reading, split)) {
    makeBatch ??= batchMaker(block, params, reading);
    const batch = await makeBatch();
    if (batch.count > 0) yield batch;
  }
}
