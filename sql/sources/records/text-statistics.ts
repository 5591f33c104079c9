// Estimates the size of a table of text files from the start of one.
import { codecOfPath } from '../../../packages/storage/compression.ts';
import type { FileStatus } from '../../../packages/storage/file-system.ts';
import type { ColumnStatistics, RelationStatistics } from '../../plan/relation.ts';
import { totalBytes } from '../scan/task-packing.ts';

const TYPICAL_COMPRESSION = 4;

export function textStatistics(
  files: readonly FileStatus[],
  bytesPerRow: number,
  columns: readonly (ColumnStatistics | undefined)[] = [],
): RelationStatistics {
  const content = files.reduce((sum, { path, size }) => sum + size * (codecOfPath(path) ? TYPICAL_COMPRESSION : 1), 0);
  return { rowCount: Math.ceil(content / Math.max(1, bytesPerRow)), bytes: totalBytes(files), columns };
}
