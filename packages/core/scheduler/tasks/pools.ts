// Decides which task set gets the next free slot: first come first served, or by fair shares among pools.
import { readFileSync } from 'node:fs';
import { SparkError } from '../../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../../settings/setting.ts';
import { SCHEDULER_MODE, SCHEDULER_POOLS_FILE } from '../../conf/settings.ts';
import type { RunningTask, TaskSet } from './task-set.ts';

interface Pool {
  readonly fair: boolean;
  readonly weight: number;
  readonly minShare: number;
}

const DEFAULT_POOL: Pool = { fair: true, weight: 1, minShare: 0 };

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
  a.owner.code.jobId - b.owner.code.jobId || a.owner.code.stageId - b.owner.code.stageId;

/** Sets that run equally many tasks take turns. */
const byShare = (a: TaskSet, b: TaskSet): number => a.running.size - b.running.size || a.waitingSince - b.waitingSince;

export class Pools {
  private readonly isFair: boolean;
  private readonly listed: ReadonlyMap<string, Pool>;

  constructor(settings: SettingValues) {
    const path = SCHEDULER_POOLS_FILE.get(settings);
    this.isFair = SCHEDULER_MODE.get(settings) === 'FAIR';
    this.listed = this.isFair && path !== undefined ? readPools(path) : new Map();
  }

  /** Sorts task sets, the most deserving first. */
  order(sets: TaskSet[]): TaskSet[] {
    if (!this.isFair || sets.length < 2) return sets.sort(byArrival);
    const running = new Map<string, number>();
    for (const { owner, running: tasks } of sets) running.set(owner.pool, (running.get(owner.pool) ?? 0) + tasks.size);
    // A pool below its minimum share ranks below zero, and so before all that have theirs.
    const rank = (name: string): number => {
      const { minShare, weight } = this.named(name);
      const tasks = running.get(name) ?? 0;
      return tasks < minShare ? tasks / minShare - 1 : tasks / weight;
    };
    return sets.sort((a, b) => {
      const [first, second] = [a.owner.pool, b.owner.pool];
      if (first !== second) return rank(first) - rank(second) || (first < second ? -1 : 1);
      return (this.named(first).fair ? byShare(a, b) : 0) || byArrival(a, b);
    });
  }

  /** Whether a set is owed a task though no core is free: its job has none or, in a FIFO pool, the whole pool. */
  isStarved({ owner }: TaskSet, running: Iterable<RunningTask>): boolean {
    if (!this.isFair) return false;
    const { fair } = this.named(owner.pool);
    for (const { set, killed } of running) {
      const isKin = fair ? set.owner.code.jobId === owner.code.jobId : set.owner.pool === owner.pool;
      if (isKin && !killed && !set.isStreamed) return false;
    }
    return true;
  }

  private named(name: string): Pool {
    return this.listed.get(name) ?? DEFAULT_POOL;
  }
}
