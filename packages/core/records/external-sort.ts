// Sorts pairs by key. What does not fit in memory is spilled in sorted runs, which are merged at the end.
import type { MemoryReservation, SpillFile } from '../engine.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import type { Task } from '../task/task.ts';
import { ChunkLimit } from './chunks.ts';
import { decodePairs } from './codec/decode-records.ts';
import { encodePairsBorrowed } from './codec/encode-records.ts';
import type { PairColumns } from './codec/pair-columns.ts';
import { compareKeys } from './keys.ts';
import { sortOrder } from './sort-order.ts';

/** What sorting needs for each record, beside the record. */
const SORTING_BYTES = 32;
const MAX_RUN_RECORDS = 2 ** 25;
/** Each run that is being merged holds a file and a chunk. */
const MAX_MERGED_RUNS = 64;

function* decodedRun(file: SpillFile): Generator<PairColumns> {
  for (const block of file.blocks()) yield decodePairs(block);
  file.remove();
}

/** A place in a sorted run. `rank` is the run's, so that equal keys keep their order. */
class RunCursor {
  keys: readonly unknown[] = [];
  values: readonly unknown[] = [];
  at = -1;

  constructor(
    private readonly pieces: Iterator<PairColumns>,
    readonly rank: number,
  ) {}

  advance(): boolean {
    if (++this.at < this.keys.length) return true;
    const next = this.pieces.next();
    if (next.done) return false;
    [this.keys, this.values] = next.value;
    this.at = 0;
    return true;
  }
}

function* merge(runs: readonly Iterator<PairColumns>[], ascending: boolean): Generator<PairColumns> {
  const direction = ascending ? 1 : -1;
  const compare = (a: RunCursor, b: RunCursor): number =>
    direction * compareKeys(a.keys[a.at], b.keys[b.at]) || a.rank - b.rank;
  // A sorted array is a heap.
  const heap = runs
    .map((run, rank) => new RunCursor(run, rank))
    .filter((cursor) => cursor.advance())
    .sort(compare);
  const sinkFromTop = (cursor: RunCursor): void => {
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) < 0) child++;
      if (compare(cursor, heap[child]) < 0) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = cursor;
  };

  const limit = new ChunkLimit();
  while (heap.length > 0) {
    const keys: unknown[] = [];
    const values: unknown[] = [];
    while (heap.length > 0 && keys.length < limit.records) {
      const least = heap[0];
      keys.push(least.keys[least.at]);
      values.push(least.values[least.at]);
      const next = least.advance() ? least : (heap.pop() as RunCursor);
      if (heap.length > 0) sinkFromTop(next);
    }
    yield [keys, limit.after(values)];
  }
}

export class ExternalSort {
  private keys: unknown[] = [];
  private values: unknown[] = [];
  private bytes = 0;
  private runs: SpillFile[] = [];
  private readonly memory: MemoryReservation;

  constructor(
    private readonly task: Task,
    private readonly ascending: boolean,
  ) {
    this.memory = task.reserveMemory();
  }

  insert([keys, values]: PairColumns): void {
    for (let i = 0; i < keys.length; i++) {
      this.keys.push(keys[i]);
      this.values.push(values[i]);
    }
    this.bytes += estimateSize(keys) + estimateSize(values) + SORTING_BYTES * keys.length;
    if (this.keys.length >= MAX_RUN_RECORDS || !this.memory.resize(this.bytes))
      this.runs.push(this.write(this.drain()));
  }

  *results(): Generator<PairColumns> {
    if (this.runs.length === 0) return yield* this.drain();
    while (this.runs.length > MAX_MERGED_RUNS) {
      const merged: SpillFile[] = [];
      while (this.runs.length > 0)
        merged.push(this.write(merge(this.runs.splice(0, MAX_MERGED_RUNS).map(decodedRun), this.ascending)));
      this.runs = merged;
    }
    yield* merge([...this.runs.map(decodedRun), this.drain()], this.ascending);
  }

  private *drain(): Generator<PairColumns> {
    const { keys, values } = this;
    this.keys = [];
    this.values = [];
    this.bytes = 0;
    const order = sortOrder(keys, this.ascending);
    const limit = new ChunkLimit();
    for (let at = 0; at < order.length; ) {
      const sortedKeys: unknown[] = [];
      const sortedValues: unknown[] = [];
      for (const end = Math.min(order.length, at + limit.records); at < end; at++) {
        sortedKeys.push(keys[order[at]]);
        sortedValues.push(values[order[at]]);
      }
      yield [sortedKeys, limit.after(sortedValues)];
    }
    this.memory.resize(0);
  }

  private write(pieces: Iterable<PairColumns>): SpillFile {
    const file = this.task.createSpillFile();
    for (const [keys, values] of pieces) {
      this.task.stopIfKilled();
      file.append(encodePairsBorrowed(keys, values));
    }
    file.endWriting();
    return file;
  }
}
