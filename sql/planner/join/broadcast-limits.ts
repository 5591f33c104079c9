// How large a side of a join may be, to be broadcast.
import { executorMemory } from '../../../packages/core/memory/memory-ledger.ts';
import type { Size } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import { BROADCAST_THRESHOLD } from '../settings.ts';
import type { JoinParts } from './join-sides.ts';

/** What a row adds to a hash table besides its own bytes. */
const TABLE_BYTES_PER_ROW = 12;
/** Without keys, each thread may index the rows by their ranges or alternatives. */
const SEARCH_BYTES_PER_ROW = 64;
/** A cluster's executors are taken to have no more threads than this. */
const THREADS_ON_A_CLUSTER = 4;
/** Of an executor's memory: for all the tables of a query, and for one table once that is spent. */
const QUERY_SHARE = 1 / 3;
const LEAST_SHARE = 1 / 128;

const memoryOf = ({ engine }: QueryRun): number => executorMemory(engine.settings, engine.isLocal);

export const weightOf = ({ rows, bytes }: Size): number => bytes + TABLE_BYTES_PER_ROW * rows;

/** The weight up to which a broadcast is taken to be quicker than a shuffle. */
export const broadcastThreshold = (run: QueryRun): number =>
  BROADCAST_THRESHOLD.get(run.settings) ?? memoryOf(run) / (run.engine.isLocal ? 8 : 16);

/** The memory that is left for one more table. A broadcast cannot spill, so no hint or setting overrides this. */
export const broadcastRoom = (run: QueryRun): number =>
  Math.max(memoryOf(run) * QUERY_SHARE - run.broadcastBytes, memoryOf(run) * LEAST_SHARE);

export function memoryOfTable(size: Size, { left, residual }: JoinParts, { engine }: QueryRun): number {
  const threads = engine.isLocal ? engine.parallelism : THREADS_ON_A_CLUSTER;
  const isSearched = left.keys.length === 0 && residual !== undefined;
  return weightOf(size) + (isSearched ? size.rows * SEARCH_BYTES_PER_ROW * threads : 0);
}
