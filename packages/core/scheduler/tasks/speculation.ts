// Finds the tasks that are slow enough to deserve a second copy.
import type { SettingValues } from '../../../settings/setting.ts';
import { SPECULATION_MIN_RUNTIME, SPECULATION_MULTIPLIER, SPECULATION_QUANTILE } from '../../conf/settings.ts';
import type { TaskSet } from './task-set.ts';

export function markSlowTasks(set: TaskSet, now: number, settings: SettingValues): void {
  const { durations } = set;
  const needed = Math.max(1, Math.floor(SPECULATION_QUANTILE.get(settings) * set.owner.partitions.length));
  if (set.closed || durations.length < needed) return;

  const median = durations.sort((a, b) => a - b)[durations.length >> 1];
  const limit = Math.max(median * SPECULATION_MULTIPLIER.get(settings), SPECULATION_MIN_RUNTIME.get(settings));
  for (const { partition, identity, killed } of set.running) {
    if (!killed && now - identity.launchTime > limit && set.copiesOf(partition).length === 1) set.slow.add(partition);
  }
}
