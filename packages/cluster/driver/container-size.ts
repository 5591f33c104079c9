// How large an executor's container or pod is, and how many there are unless the core says.

import { executorMemory } from '../../core/memory/memory-ledger.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { mebibytes } from '../launch.ts';
import { EXECUTOR_INSTANCES, MEMORY_OVERHEAD, MEMORY_OVERHEAD_FACTOR, SHUFFLE_SERVICE } from '../settings.ts';

const LEAST_OVERHEAD = 384 * 2 ** 20;

/** In MiB. The overhead is for Node itself, and for buffers outside the heaps. */
export function withOverhead(memory: number, settings: SettingValues, overhead?: number): number {
  return mebibytes(memory + (overhead ?? Math.max(LEAST_OVERHEAD, memory * MEMORY_OVERHEAD_FACTOR.get(settings))));
}

export const executorContainerMemory = (settings: SettingValues): number =>
  withOverhead(executorMemory(settings, false), settings, MEMORY_OVERHEAD.get(settings));

export const defaultExecutorCount = (settings: SettingValues): number => EXECUTOR_INSTANCES.get(settings) ?? 2;

export function refuseShuffleService(settings: SettingValues, cluster: string): void {
  if (!SHUFFLE_SERVICE.get(settings)) return;
  throw new SparkError(
    'INVALID_CONF_VALUE.REQUIREMENT',
    `${SHUFFLE_SERVICE.key} is true, but only standalone workers run the service. On ${cluster}, leave it out: ` +
      'dynamic allocation keeps an executor for as long as its shuffle output is needed.',
  );
}
