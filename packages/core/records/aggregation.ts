// Combines the values of each key: in a table while that fits in memory, and through spill files when it does not.
import type { MemoryReservation, ShuffleBlock } from '../engine.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import type { BlockFile } from '../memory/spill-file.ts';
import type { Task } from '../task/task.ts';
import { decodePairs } from './codec/decode-records.ts';
import { type PairColumns, piecesOf } from './codec/pair-columns.ts';
import { KeyTable } from './key-table.ts';
import { hashKey, scramble } from './keys.ts';
import { PartitionBuffers } from './partition-buffers.ts';

/** How values enter a key's combined value. */
export interface Folding {
  /** Without it, a key's first value is its combined value. */
  readonly create?: (value: never) => unknown;
  readonly merge: (combined: never, value: never) => unknown;
}

/** The table is measured again when it has taken this much more input. */
const MEASURING_GROWTH = 1.1;
/** Arrays grow by half, and the old and the new are both there for a moment. */
const GROWTH_ALLOWANCE = 1.5;
/** Well below the length at which V8 refuses to grow an array. */
const MAX_TABLE_KEYS = 2 ** 25;
const BUCKET_BITS = 5;
/** By then all bits of the hash are used, and what still shares a bucket cannot be split. */
const MAX_DEPTH = 6;

export class CombiningTable {
  keys = new KeyTable();
  combined: unknown[] = [];
  private readonly memory: MemoryReservation;
  private updates = 0;
  private nextMeasuring = 0;
  /** A sample of entries would miss one huge group, but that is likely the one last added to. */
  private lastUpdated = 0;

  constructor(task: Task) {
    this.memory = task.reserveMemory();
  }

  insert([keys, values]: PairColumns, { create, merge }: Folding): void {
    const { combined } = this;
    const indexes = this.keys.add(keys);
    let index = this.lastUpdated;
    for (let i = 0; i < keys.length; i++) {
      index = indexes[i];
      const value = values[i] as never;
      if (index < combined.length) combined[index] = merge(combined[index] as never, value);
      else combined.push(create === undefined ? value : create(value));
    }
    this.lastUpdated = index;
    this.updates += keys.length;
  }

  /** Asks for the memory that it now holds. */
  isOverBudget(): boolean {
    if (this.keys.size >= MAX_TABLE_KEYS) return true;
    if (this.updates < this.nextMeasuring) return false;
    this.nextMeasuring = this.updates * MEASURING_GROWTH;
    const contents =
      estimateSize(this.keys.keys) + estimateSize(this.combined) + estimateSize(this.combined[this.lastUpdated]);
    return !this.memory.resize((this.keys.bytes + contents) * GROWTH_ALLOWANCE);
  }

  /** Gives the entries, and then empties the table. */
  *drain(): Generator<PairColumns> {
    yield* piecesOf([this.keys.keys, this.combined]);
    this.clear();
  }

  clear(): void {
    this.keys = new KeyTable();
    this.combined = [];
    this.updates = 0;
    this.nextMeasuring = 0;
    this.lastUpdated = 0;
    this.memory.resize(0);
  }
}

/** A table that spills into buckets by hash, each of which is later combined in the same way. */
export class Aggregation {
  readonly table: CombiningTable;
  private buckets?: BlockFile[];

  /** `mergeCombined` joins the combined values of a key, the earlier first. */
  constructor(
    private readonly task: Task,
    private readonly mergeCombined: Folding['merge'],
    private readonly depth = 0,
  ) {
    this.table = new CombiningTable(task);
  }

  get hasSpilled(): boolean {
    return this.buckets !== undefined;
  }

  insert(columns: PairColumns, folding: Folding): void {
    const { table } = this;
    table.insert(columns, folding);
    if (table.isOverBudget() && table.keys.size > 1 && this.depth < MAX_DEPTH) this.spill();
  }

  *results(): Generator<PairColumns> {
    if (this.buckets === undefined) return yield* this.table.drain();
    this.spill();
    const folding = { merge: this.mergeCombined };
    for (const bucket of this.buckets) {
      const aggregation = new Aggregation(this.task, this.mergeCombined, this.depth + 1);
      for (const block of bucket.blocks()) {
        this.task.stopIfKilled();
        aggregation.insert(decodePairs(block), folding);
      }
      bucket.remove();
      yield* aggregation.results();
    }
  }

  private spill(): void {
    this.buckets ??= Array.from({ length: 2 ** BUCKET_BITS }, () => this.task.createSpillFile());
    const { buckets } = this;
    const shift = this.depth * BUCKET_BITS;
    const buffers = new PartitionBuffers(buckets.length, (key) => (scramble(hashKey(key)) >>> shift) % buckets.length);
    const write = (blocks: Iterable<ShuffleBlock>): void => {
      for (const { partition, bytes } of blocks) buckets[partition].append(bytes);
    };
    for (const piece of this.table.drain()) write(buffers.add(...piece));
    write(buffers.flush());
    for (const bucket of buckets) bucket.endWriting();
  }
}
