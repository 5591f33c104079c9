// Sorts records into partitions, and encodes those of each partition a block at a time.
import type { ShuffleBlock } from '../engine.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import { encodeBorrowed, encodePairsBorrowed } from './codec/encode-records.ts';

const BLOCK_RECORDS = 4096;
const BYTES_A_PARTITION = 256 * 1024;
const MOST_BUFFERED_BYTES = 4 * 2 ** 20;

/** Its methods yield blocks whose bytes are borrowed until the next is pulled. */
export class PartitionBuffers {
  /** A partition has buffers only while it has records. */
  private readonly keys: (unknown[] | undefined)[];
  private readonly values: (unknown[] | undefined)[];
  private readonly used = new Set<number>();
  private readonly limit: number;
  private bytes = 0;

  constructor(
    partitions: number,
    private readonly partitionOf: (key: unknown) => number,
  ) {
    this.keys = new Array(partitions);
    this.values = new Array(partitions);
    this.limit = Math.min(MOST_BUFFERED_BYTES, partitions * BYTES_A_PARTITION);
  }

  /** Takes pairs or, without `values`, whole records. */
  *add(keys: readonly unknown[], values?: readonly unknown[]): Generator<ShuffleBlock> {
    for (let at = this.fill(keys, values, 0); at.full !== undefined; at = this.fill(keys, values, at.next)) {
      yield this.take(at.full);
    }
    this.bytes += estimateSize(keys) + estimateSize(values);
    if (this.bytes > this.limit) yield* this.flush();
  }

  *flush(): Generator<ShuffleBlock> {
    this.bytes = 0;
    for (const partition of [...this.used].sort((a, b) => a - b)) yield this.take(partition);
  }

  /** Buffers records from `start` on, until they run out or a partition has a block's worth. */
  private fill(
    keys: readonly unknown[],
    values: readonly unknown[] | undefined,
    start: number,
  ): { next: number; full?: number } {
    for (let i = start; i < keys.length; i++) {
      const partition = this.partitionOf(keys[i]);
      const buffered = this.keys[partition] ?? this.open(partition);
      if (values !== undefined) this.values[partition]?.push(values[i]);
      if (buffered.push(keys[i]) === BLOCK_RECORDS) return { next: i + 1, full: partition };
    }
    return { next: keys.length, full: undefined };
  }

  private open(partition: number): unknown[] {
    this.used.add(partition);
    this.values[partition] = [];
    this.keys[partition] = [];
    return this.keys[partition];
  }

  private take(partition: number): ShuffleBlock {
    const [keys = [], values = []] = [this.keys[partition], this.values[partition]];
    this.used.delete(partition);
    this.keys[partition] = undefined;
    this.values[partition] = undefined;
    const bytes = values.length === 0 ? encodeBorrowed(keys) : encodePairsBorrowed(keys, values);
    return { partition, bytes, records: keys.length };
  }
}
