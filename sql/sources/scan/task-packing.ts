// Sizes the tasks of a scan.
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { FileStatus } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { MAX_PARTITION_BYTES, MIN_PARTITION_COUNT, OPEN_COST_BYTES } from '../settings.ts';

const TASKS_PER_CORE = 2;

/** The last tasks are up to this many times smaller, so that the last to finish keeps the others waiting only briefly. */
const TAIL_DIVISION = 4;

const FULL_COST_FILES_PER_CORE = 32;
const LEAST_COST_SHARE = 1 / 64;

function taskBytes(totalBytes: number, parallelism: number, settings: SettingValues): number {
  const tasks = MIN_PARTITION_COUNT.get(settings) ?? (parallelism === 1 ? 1 : TASKS_PER_CORE * parallelism);
  const share = Math.max(OPEN_COST_BYTES.get(settings), Math.ceil(totalBytes / tasks));
  return Math.max(1, Math.min(MAX_PARTITION_BYTES.get(settings), share));
}

export const totalBytes = (files: readonly FileStatus[]): number => files.reduce((sum, file) => sum + file.size, 0);

/** Cutting is not worth it below the cost of opening a file. */
const tailDivision = (share: number, parallelism: number, settings: SettingValues): number =>
  parallelism > 1 && share >= TAIL_DIVISION * OPEN_COST_BYTES.get(settings) ? TAIL_DIVISION : 1;

export function splitBytesOf(files: readonly FileStatus[], parallelism: number, settings: SettingValues): number {
  const share = taskBytes(totalBytes(files), parallelism, settings);
  return Math.ceil(share / tailDivision(share, parallelism, settings));
}

/** The default cost spreads a few files over the cores. It shrinks for many, since a task costs far more than a file. */
function openCostOf(splits: readonly FileSplit[], parallelism: number, settings: SettingValues): number {
  const cost = OPEN_COST_BYTES.get(settings);
  if (settings[OPEN_COST_BYTES.key] !== undefined) return cost;
  const fileCount = new Set(splits.map(({ file }) => file)).size;
  return cost * Math.max(LEAST_COST_SHARE, Math.min(1, (FULL_COST_FILES_PER_CORE * parallelism) / fileCount));
}

/** Groups neighbours into tasks, so that rows keep the order of the files. At least one task. */
export function packSplits<S extends FileSplit>(
  splits: readonly S[],
  parallelism: number,
  settings: SettingValues,
): S[][] {
  const openCost = openCostOf(splits, parallelism, settings);
  const costs = splits.map(
    ({ file, start, end }, index) => end - start + (index === 0 || splits[index - 1].file === file ? 0 : openCost),
  );
  const total = costs.reduce((sum, cost) => sum + cost, 0);
  const shares = Math.ceil(total / taskBytes(total, parallelism, settings));
  const share = total / shares;
  const division = tailDivision(share, parallelism, settings);

  /** The last share of each core is divided: for half of the cores in two, and for the others in four. */
  const slotOf = (position: number): number => {
    const left = shares - position;
    const parts = left > parallelism ? 1 : left > parallelism / 2 ? Math.ceil(division / 2) : division;
    return Math.floor(position * parts) / parts;
  };

  const tasks: S[][] = [[]];
  let before = 0;
  let previous: number | undefined;
  for (const [index, split] of splits.entries()) {
    // A split goes to the task in whose share its middle lies.
    const slot = slotOf((before + costs[index] / 2) / share);
    if (previous !== undefined && slot > previous) tasks.push([]);
    tasks[tasks.length - 1].push(split);
    before += costs[index];
    previous = slot;
  }
  return tasks;
}
