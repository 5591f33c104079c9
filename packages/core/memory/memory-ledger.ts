// An executor's memory budget, in counters that all its threads can read. Each counter has one writer.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { EXECUTOR_MEMORY, MEMORY_FRACTION, STORAGE_FRACTION } from '../conf/settings.ts';
import { defaultLocalMemory } from '../executor/thread-limits.ts';

const CACHE = 0;
const SHUFFLE = 1;
const BROADCAST = 2;
const FIRST_THREAD = 3;

/** Map output beyond this share of the budget goes to files. */
const SHUFFLE_SHARE = 0.35;
/** What running tasks may have in all, however much is cached, shuffled and broadcast. */
const GUARANTEED_SHARE = 0.25;
const LEAST_EXECUTOR_MEMORY = 16 * 2 ** 20;

export function executorMemory(settings: SettingValues, isLocal: boolean): number {
  const memory = EXECUTOR_MEMORY.get(settings) ?? (isLocal ? defaultLocalMemory() : 2 ** 30);
  if (memory >= LEAST_EXECUTOR_MEMORY) return memory;
  throw new SparkError('INVALID_EXECUTOR_MEMORY', `${EXECUTOR_MEMORY.key} is ${memory} bytes. It must be 16m or more.`);
}

/** Plain data, so that it can be handed to a thread. */
export interface LedgerState {
  readonly budget: number;
  /** Cached blocks up to this size are safe from running tasks. */
  readonly protectedCache: number;
  readonly cores: number;
  readonly counters: Float64Array;
}

export function newLedgerState(memory: number, cores: number, settings: SettingValues, extraThreads = 0): LedgerState {
  const budget = memory * Math.min(1, MEMORY_FRACTION.get(settings));
  const counters = new Float64Array(new SharedArrayBuffer(8 * (FIRST_THREAD + cores + extraThreads)));
  return { budget, protectedCache: budget * Math.min(1, STORAGE_FRACTION.get(settings)), cores, counters };
}

/** Two threads may be granted the last bytes at once. The budget leaves room for that, so there are no locks. */
export class MemoryLedger {
  readonly budget: number;
  readonly threads: number;
  private readonly counters: Float64Array;

  constructor(private readonly state: LedgerState) {
    this.budget = state.budget;
    this.counters = state.counters;
    this.threads = state.cores;
  }

  get free(): number {
    return this.counters.reduce((free, used) => free - used, this.budget);
  }

  /** How much of the cache should be evicted to make up for what tasks have taken. */
  get overdraft(): number {
    return Math.min(-this.free, this.counters[CACHE] - this.state.protectedCache);
  }

  addCache(bytes: number): void {
    this.counters[CACHE] += bytes;
  }

  addShuffle(bytes: number): void {
    this.counters[SHUFFLE] += bytes;
  }

  addBroadcast(bytes: number): void {
    this.counters[BROADCAST] += bytes;
  }

  heldBy(thread: number): number {
    return this.counters[FIRST_THREAD + thread];
  }

  setHeld(thread: number, bytes: number): void {
    this.counters[FIRST_THREAD + thread] = bytes;
  }

  /** Of N tasks that hold memory, each may have 1/N of the pool at most, and can always get half a core's share. */
  mayHold(thread: number, bytes: number): boolean {
    const { counters, budget, threads } = this;
    const stored = Math.min(counters[CACHE], this.state.protectedCache) + counters[SHUFFLE] + counters[BROADCAST];
    const pool = Math.max(budget - stored, budget * GUARANTEED_SHARE);

    let others = 0;
    let holders = 1;
    for (let other = 0; other < counters.length - FIRST_THREAD; other++) {
      if (other === thread || this.heldBy(other) === 0) continue;
      others += this.heldBy(other);
      holders++;
    }
    if (bytes <= pool / (2 * Math.max(threads, holders))) return true;
    return others + bytes <= pool && bytes <= pool / holders;
  }

  /** Whether a task may keep `bytes` of map output in memory in all, of which `added` are new. */
  mayKeepShuffle(bytes: number, added: number): boolean {
    return this.counters[SHUFFLE] + bytes <= this.budget * SHUFFLE_SHARE && added <= this.free;
  }
}
