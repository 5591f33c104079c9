// Writes the blocks of one map task as segments.
import { closeSync } from 'node:fs';
import { internalError } from '../../diagnostics/spark-error.ts';
import type { ShuffleBlock } from '../engine.ts';
import { appendBytes, createScratchFile, sharedBytes, uninitializedBytes } from '../memory/block-frames.ts';
import type { MapStatus } from '../messages.ts';
import type { Task } from '../task/task.ts';
import { type MapOutput, mapOutputPath } from './map-output.ts';
import { planSegment, writeSegment } from './segment.ts';

const LARGEST_STAGING = 16 * 2 ** 20;
const SMALLEST_STAGING = 256 * 1024;
const MAX_STAGED_BLOCKS = 2 ** 16;
/** A smaller segment is cheaper to copy between threads than to share, and V8 then sees to freeing it. */
const SMALLEST_SHARED_SEGMENT = 8 * 1024;

/** Kept from task to task, as memory that has been touched is several times faster to fill than new memory. */
let staging: Uint8Array | undefined;
let fileSegment: Uint8Array | undefined;

export class ShuffleWriter {
  /** Only of the partitions that it has written to, since there may be far more partitions than records. */
  private readonly sizes = new Map<number, { bytes: number; records: number }>();
  private checksum = 0;
  private readonly crc32?: (bytes: Uint8Array, start: number) => number;

  private readonly staging: Uint8Array;
  private staged: ShuffleBlock[] = [];
  private stagedBytes = 0;

  private readonly memory: Uint8Array[] = [];
  private memoryBytes = 0;
  private file?: { readonly path: string; readonly descriptor: number };

  constructor(
    private readonly shuffleId: number,
    private readonly partitions: number,
    private readonly task: Task,
  ) {
    const { ledger, options } = task.thread;
    const share = Math.floor(ledger.budget / (16 * ledger.threads));
    staging ??= uninitializedBytes(Math.max(SMALLEST_STAGING, Math.min(LARGEST_STAGING, share)));
    this.staging = staging;
    // A local run cannot lose some of a shuffle's outputs and keep others.
    if (!options.isLocal) this.crc32 = process.getBuiltinModule('node:zlib').crc32;
  }

  write(block: ShuffleBlock): void {
    const { partition, bytes, records } = block;
    if (!(partition >= 0 && partition < this.partitions)) {
      throw internalError(`A block is bound for partition ${partition} of ${this.partitions}`);
    }
    const size = this.sizes.get(partition) ?? { bytes: 0, records: 0 };
    this.sizes.set(partition, size);
    size.bytes += bytes.length;
    size.records += records;
    if (this.crc32 !== undefined && bytes.length > 0)
      this.checksum = this.crc32(bytes, (this.checksum + partition) >>> 0);

    if (this.stagedBytes + bytes.length > this.staging.length || this.staged.length >= MAX_STAGED_BLOCKS)
      this.sealStaged();
    if (bytes.length > this.staging.length) {
      this.seal([block]);
      return;
    }
    const copy = this.staging.subarray(this.stagedBytes, this.stagedBytes + bytes.length);
    copy.set(bytes);
    this.staged.push({ partition, bytes: copy, records });
    this.stagedBytes += bytes.length;
  }

  finish(): { status: MapStatus; output: MapOutput } {
    const { sizes, checksum, task } = this;
    const bytes = Array.from(sizes.values(), (size) => size.bytes);
    const records = Array.from(sizes.values(), (size) => size.records);
    this.sealStaged();
    // A shuffle service knows only files, so even an empty output needs one.
    if (this.file === undefined && task.thread.options.shuffleToFiles) this.seal([]);
    task.metrics.shuffleWriteBytes += bytes.reduce((sum, size) => sum + size, 0);
    task.metrics.shuffleWriteRecords += records.reduce((sum, count) => sum + count, 0);
    return {
      status: { partitions: [...sizes.keys()], bytes, records, checksum },
      output: { memory: this.memory, files: this.file === undefined ? [] : [this.file.path] },
    };
  }

  private sealStaged(): void {
    if (this.staged.length > 0) this.seal(this.staged);
    this.staged = [];
    this.stagedBytes = 0;
  }

  private seal(blocks: readonly ShuffleBlock[]): void {
    const { task } = this;
    const { ledger, options } = task.thread;
    const plan = planSegment(blocks);
    const length = plan.bytes;

    if (
      this.file === undefined &&
      !options.shuffleToFiles &&
      ledger.mayKeepShuffle(this.memoryBytes + length, length)
    ) {
      const segment = length < SMALLEST_SHARED_SEGMENT ? new Uint8Array(length) : sharedBytes(length);
      writeSegment(segment, plan, task.partitionId);
      this.memory.push(segment);
      this.memoryBytes += length;
      task.memory.hold(length);
      return;
    }

    if (this.file === undefined) {
      const path = mapOutputPath(options.scratchDirectory, this.shuffleId, task.taskAttemptId);
      const descriptor = createScratchFile(path);
      task.onCompletion(() => closeSync(descriptor));
      this.file = { path, descriptor };
    }
    fileSegment ??= uninitializedBytes(2 * this.staging.length);
    const segment = length <= fileSegment.length ? fileSegment.subarray(0, length) : uninitializedBytes(length);
    writeSegment(segment, plan, task.partitionId);
    appendBytes(this.file.descriptor, segment);
  }
}
