// Estimates of a CSV table's rows and columns, from its first records.
import type { FileStatus } from '../../../packages/storage/file-system.ts';
import type { ColumnStatistics, RelationStatistics } from '../../plan/relation.ts';
import { textStatistics } from '../records/text-statistics.ts';
import type { Sample } from './layout/sample.ts';

/** A column whose sampled values recur this often has probably shown them all. */
const RECURRENCE = 4;

export function sampleStatistics(
  files: readonly FileStatus[],
  { records, isWhole }: Sample,
  columnCount: number,
): RelationStatistics {
  const isComplete = isWhole && files.length === 1;
  const bytesPerRow = records.reduce((sum, { start, end }) => sum + end - start, 0) / Math.max(1, records.length);
  const columns = Array.from({ length: columnCount }, (_, column): ColumnStatistics => {
    const cells = records.map((record) => record.cells[column] ?? '');
    const distinct = new Set(cells).size;
    // In a sorted column, values recur only in runs, and more of them are to come.
    const runs = cells.filter((cell, row) => cell !== cells[row - 1]).length;
    return {
      averageLength: cells.reduce((sum, cell) => sum + cell.length, 0) / Math.max(1, cells.length),
      distinctCount: isComplete || runs >= RECURRENCE * distinct ? distinct : undefined,
    };
  });
  const statistics = textStatistics(files, bytesPerRow, columns);
  return isComplete ? { ...statistics, rowCount: records.length } : statistics;
}
