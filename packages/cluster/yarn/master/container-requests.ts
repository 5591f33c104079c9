// Turns a number of missing executors into YARN's requests, leaning toward the hosts that hold the tasks' blocks.
import type { ContainerDemand } from '../protocol.ts';

export const ANYWHERE = '*';

/**
 * How many containers to ask for at each host, each rack and anywhere. The counts are not added up: `*` is the total,
 * and the others say where some of it is welcome. YARN passes over a host whose rack has not been asked for.
 */
export function countsByPlace(
  missing: number,
  tasksByHost: ContainerDemand['tasksByHost'],
  racks: ReadonlyMap<string, string>,
): Map<string, number> {
  const counts = new Map([[ANYWHERE, missing]]);
  const known = tasksByHost.filter(([host, tasks]) => racks.has(host) && tasks > 0);
  const allTasks = known.reduce((sum, [, tasks]) => sum + tasks, 0);
  for (const [host, tasks] of missing === 0 ? [] : known) {
    const share = Math.ceil((missing * tasks) / allTasks);
    const rack = racks.get(host) as string;
    counts.set(host, share).set(rack, Math.min(missing, (counts.get(rack) ?? 0) + share));
  }
  return counts;
}
