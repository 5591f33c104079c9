// Cuts files into ranges for tasks, and finds the hosts that hold them.
import type { SettingValues } from '../../settings/setting.ts';
import { codecOfPath } from '../compression.ts';
import { mapConcurrently } from '../concurrently.ts';
import type { BlockLocation, ByteRange, FileStatus } from '../file-system.ts';
import { fileSystemOf } from '../file-systems.ts';

/** A split holds the records that start within its range. */
export interface FileSplit extends ByteRange {
  readonly file: FileStatus;
}

const MAX_TEXT_SPLIT_BYTES = 32 * 2 ** 20;
const PREFERRED_HOSTS = 3;

export const wholeFile = (file: FileStatus): FileSplit => ({ file, start: 0, end: file.size });

/** Equal ranges of at most `splitBytes`. A compressed file stays whole. */
export function splitFile(file: FileStatus, splitBytes: number): FileSplit[] {
  if (file.size <= splitBytes || codecOfPath(file.path) !== null) return [wholeFile(file)];
  const count = Math.ceil(file.size / Math.max(1, splitBytes));
  const cut = (index: number): number => (index === count ? file.size : Math.floor((file.size / count) * index));
  return Array.from({ length: count }, (_, index) => ({ file, start: cut(index), end: cut(index + 1) }));
}

/** The splits of `textFile`: at least one a file, and `minPartitions` in all where the files can be cut. */
export function textSplits(files: readonly FileStatus[], minPartitions: number): FileSplit[] {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const splitBytes = Math.min(MAX_TEXT_SPLIT_BYTES, Math.ceil(total / Math.max(1, minPartitions)));
  return files.flatMap((file) => splitFile(file, splitBytes));
}

/** For each task's splits, the hosts that hold most of their bytes. Undefined where storage has no such notion. */
export async function preferredHosts(
  tasks: readonly (readonly FileSplit[])[],
  settings: SettingValues,
): Promise<string[][] | undefined> {
  const files = new Map(tasks.flat().map(({ file }) => [file.path, file]));
  const blocks = new Map<string, BlockLocation[]>();
  await mapConcurrently([...files.values()], async (file) => {
    const locations = await (await fileSystemOf(file.path, settings)).blockLocations?.(file);
    if (locations !== undefined) blocks.set(file.path, locations);
  });
  if (blocks.size === 0) return undefined;

  return tasks.map((splits) => {
    const held = new Map<string, number>();
    for (const { file, start, end } of splits) {
      for (const block of blocks.get(file.path) ?? []) {
        const overlap = Math.min(end, block.end) - Math.max(start, block.start);
        if (overlap > 0) for (const host of block.hosts) held.set(host, (held.get(host) ?? 0) + overlap);
      }
    }
    const ranked = [...held].sort((a, b) => b[1] - a[1]);
    return ranked.slice(0, PREFERRED_HOSTS).map(([host]) => host);
  });
}
