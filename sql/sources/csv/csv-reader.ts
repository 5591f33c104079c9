// Reads a split of a CSV file into batches whose columns are converted only where they are used.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { ALL_ROWS, Batch, type ColumnLoader } from '../../columnar/batch.ts';
import { type Field, STRING } from '../../columnar/data-type.ts';
import { vectorOf } from '../../columnar/rows.ts';
import { defaultStyle } from '../../functions/csv/cell-parser.ts';
import { isScannable } from '../../functions/csv/dialect.ts';
import type { FormatSplit } from '../file-format.ts';
import { ProblemLog } from '../records/problem-log.ts';
import { type CsvReading, scanBlocks } from './block-scanner.ts';
import { type CellBlock, wrongWidth } from './cell-block.ts';
import { columnDecoder } from './column-decoder.ts';
import type { FileSpelling } from './columns/file-spellings.ts';
import { type CsvTable, type FilePlan, filePlanOf, repeatsHeader } from './file-plan.ts';

export interface CsvScanParams {
  readonly table: CsvTable;
  /** The columns that the files hold. */
  readonly columns: readonly Field[];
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

function markRepeatedHeaders(block: CellBlock, plan: FilePlan): Set<number> {
  const rows = new Set(ALL_ROWS.subarray(0, block.size).filter((row) => repeatsHeader(block, row, plan)));
  for (const row of rows) block.faults.set(row, 'it repeats the header');
  return rows;
}

/**
 * Under PERMISSIVE, a cell is converted when a query reads it, and only then counts as malformed. Where it matters
 * whether a row is malformed, every cell is converted first, so that the answer does not depend on the query.
 */
function batchMaker(
  block: CellBlock,
  { columns, output }: CsvScanParams,
  reading: CsvReading,
  spelling: FileSpelling | undefined,
): () => Promise<Batch> {
  const { plan, problems, table } = reading;
  const options = { ...table.options, separator: plan.dialect.separator };
  const { faults } = block;
  const isLazy = options.mode === 'PERMISSIVE' && !output.includes(CORRUPT_RECORD);

  const onMalformed = (row: number, reason: string): void => {
    if (faults.has(row)) return;
    faults.set(row, reason);
    if (isLazy) problems.count('nulled', block.offsetOf(row), `${reason}.`);
  };
  const decoders = columns.map((column, ordinal): ColumnLoader | undefined => {
    const isUsed = output.includes(ordinal) || (!isLazy && column.type.kind !== 'string');
    const style = spelling?.styles[ordinal] ?? defaultStyle(options, column.type);
    return isUsed
      ? columnDecoder(
          { ...column, style },
          { block, cell: plan.positions[ordinal], options, nulls: plan.nulls, onMalformed },
        )
      : undefined;
  });
  const corruptRecords: ColumnLoader = () =>
    vectorOf(
      STRING,
      Array.from({ length: block.size }, (_, row) => (faults.has(row) ? block.recordText(row) : null)),
    );

  return async () => {
    if (plan.hasSpareCell) checkSpareCells(block);
    const headers = spelling?.repeatsHeader ? markRepeatedHeaders(block, plan) : undefined;
    const isDropped = (row: number): boolean =>
      options.mode === 'DROPMALFORMED' ? faults.has(row) : options.mode === 'PERMISSIVE' && headers?.has(row) === true;
    const sources = isLazy ? decoders : decoders.map((decode) => decode?.(ALL_ROWS, block.size));
    for (const [row, reason] of [...faults].sort(([a], [b]) => a - b)) {
      await problems.malformed(isDropped(row) ? 'DROPMALFORMED' : options.mode, block.offsetOf(row), reason);
    }
    const batch = Batch.of(
      output.map((ordinal) => sources[ordinal] ?? corruptRecords),
      block.size,
    );
    if (![...faults.keys()].some(isDropped)) return batch;
    const sound = ALL_ROWS.subarray(0, block.size).filter((row) => !isDropped(row));
    return batch.select(sound, sound.length);
  };
}

export async function* readCsv(
  params: CsvScanParams,
  split: FormatSplit<FileSpelling>,
  input: InputFile,
  task: TaskRuntime,
): AsyncGenerator<Batch> {
  const reading = await openCsv(params.table, split, input, task);
  if (split.start === 0) {
    const { plan, problems } = reading;
    problems.noteEncoding(plan.encoding);
    if (input.path !== params.table.firstPath) for (const notice of plan.notices) problems.noteLayout(notice);
  }
  let makeBatch: (() => Promise<Batch>) | undefined;
  for await (const block of blocksOf(reading, split)) {
    makeBatch ??= batchMaker(block, params, reading, split.detail);
    const batch = await makeBatch();
    if (batch.count > 0) yield batch;
  }
}
