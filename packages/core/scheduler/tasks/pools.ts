// Decides which task set gets the next free slot: first come first served, or by fair shares among pools.
import { readFileSync } from 'node:fs';
import { SparkError } from '../../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../../settings/setting.ts';
import { SCHEDULER_MODE, SCHEDULER_POOLS_FILE } from '../../conf/settings.ts';
import type { TaskSet } from './task-set.ts';

interface Pool {
  readonly fair: boolean;
  readonly weight: number;
  readonly minShare: number;
}

const DEFAULT_POOL: Pool = { fair: false, weight: 1, minShare: 0 };

function readPools(path: string): Map<string, Pool> {
  const invalid = (reason: string): SparkError =>
    new SparkError('INVALID_CONF_VALUE.REQUIREMENT', `${SCHEDULER_POOLS_FILE.key} names ${path}, but ${reason}.`);
  let xml: string;
  try {
    xml = readFileSync(path.startsWith('file:') ? new URL(path) : path, 'utf8').replace(/<!--.*?-->/gs, '');
  } catch (error) {
    throw invalid(`it cannot be read: ${(error as Error).message}`);
  }
  if (!xml.includes('<allocations')) throw invalid('it has no <allocations> element');

  const pools = new Map<string, Pool>();
  for (const [, , name, body = ''] of xml.matchAll(/<pool\s+name\s*=\s*(["'])(.*?)\1\s*(?:\/>|>(.*?)<\/pool\s*>)/gs)) {
    const field = (tag: string, fallback: string, valid: RegExp): string => {
      const value = new RegExp(`<${tag}>(.*?)</${tag}>`, 's').exec(body)?.[1].trim() ?? fallback;
      if (!valid.test(value)) throw invalid(`pool ${name} has '${value}' as its ${tag}`);
      return value;
    };
    pools.set(name, {
      fair: field('schedulingMode', 'FIFO', /^(fifo|fair)$/i).toUpperCase() === 'FAIR',
      weight: Number(field('weight', '1', /^[1-9]\d*$/)),
      minShare: Number(field('minShare', '0', /^\d+$/)),
    });
  }
  return pools;
}

const byArrival = (a: TaskSet, b: TaskSet): number =>
  a.owner.priority - b.owner.priority || a.owner.code.stageId - b.owner.code.stageId;

/** Gives a function that sorts task sets, the most deserving first. */
export function schedulingOrder(settings: SettingValues): (sets: TaskSet[]) => TaskSet[] {
  if (SCHEDULER_MODE.get(settings) === 'FIFO') return (sets) => sets.sort(byArrival);
  const path = SCHEDULER_POOLS_FILE.get(settings);
  const pools = path === undefined ? new Map<string, Pool>() : readPools(path);

  return (sets) => {
    const running = new Map<string, number>();
    for (const { owner, running: tasks } of sets) running.set(owner.pool, (running.get(owner.pool) ?? 0) + tasks.size);
    // A pool below its minimum share ranks below zero, and so before all that have theirs.
    const rank = (name: string): number => {
      const { minShare, weight } = pools.get(name) ?? DEFAULT_POOL;
      const tasks = running.get(name) ?? 0;
      return tasks < minShare ? tasks / minShare - 1 : tasks / weight;
    };
    return sets.sort((a, b) => {
      const [first, second] = [a.owner.pool, b.owner.pool];
      if (first !== second) return rank(first) - rank(second) || (first < second ? -1 : 1);
      return (pools.get(first)?.fair ? a.running.size - b.running.size : 0) || byArrival(a, b);
    });
  };
}
