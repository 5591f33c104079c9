// Rows on disk, split by the hash of their keys so that each part can be finished by itself.
import type { ShuffleBlock, SpillFile, TaskRuntime } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import { boundedBatches } from '../../columnar/batch-bytes.ts';
import { readBlock } from '../../columnar/codec/block.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { PartitionedBuffer } from './partitioned-buffer.ts';
import { RowHasher } from './row-hasher.ts';

const FANOUT_BITS = 4;
export const SPILL_FANOUT = 1 << FANOUT_BITS;

/** A part that is still too large after this many splits has a few huge keys, which no split will separate. */
export const MAX_SPILL_DEPTH = 3;

export class SpillPartitions {
  /** By part. */
  readonly rowCounts = new Float64Array(SPILL_FANOUT);
  private readonly types: readonly DataType[];
  private readonly task: TaskRuntime;
  private readonly hasher: RowHasher;
  private readonly buffer: PartitionedBuffer;
  private readonly files: (SpillFile | undefined)[] = [];

  /** Each `depth` hashes differently from the others, and from the shuffle. */
  constructor(types: readonly DataType[], keys: readonly number[], depth: number, task: TaskRuntime) {
    this.types = types;
    this.task = task;
    this.hasher = new RowHasher(types, keys, depth);
    this.buffer = new PartitionedBuffer(types, SPILL_FANOUT);
  }

  write(batch: Batch): void {
    for (const piece of boundedBatches(batch)) {
      const targets = this.hasher.hash(piece);
      for (let at = 0; at < piece.count; at++) {
        targets[at] >>>= 32 - FANOUT_BITS;
        this.rowCounts[targets[at]]++;
      }
      this.store(this.buffer.add(piece, targets));
    }
  }

  has(part: number): boolean {
    this.store(this.buffer.drain());
    return this.files[part] !== undefined;
  }

  /** A part can be read once. */
  *read(part: number): Generator<Batch> {
    if (!this.has(part)) return;
    const file = this.files[part] as SpillFile;
    for (const block of file.blocks()) yield readBlock(block, this.types);
    file.remove();
  }

  private store(blocks: Iterable<ShuffleBlock>): void {
    for (const { partition, bytes } of blocks) {
      this.files[partition] ??= this.task.createSpillFile();
      this.files[partition].append(bytes);
    }
  }
}
