// The blocks of one partition, on their way from a running task to a reader on the driver.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { aligned } from '../memory/block-frames.ts';
import type { StreamedBlock } from '../scheduler/tasks/task-set.ts';
import { resultTooLarge } from '../task/error-transfer.ts';

export const inputChanged = (): SparkError =>
  new SparkError(
    'INDETERMINATE_STAGE_RETRY',
    'Lost data came out differently when it was computed again, so the remaining records would not match ' +
      'those already delivered. Run the action again, or checkpoint the data first.',
  );

export class PartitionFeed {
  /** Of every block so far. Another attempt of the task starts from the first, and must repeat them. */
  private readonly checksums: number[] = [];
  private readonly blocks: Uint8Array[] = [];
  private bytes = 0;
  private readonly paused: (() => void)[] = [];
  private ending?: Error | 'complete';
  private wake?: () => void;

  constructor(private readonly maxBytes: number) {}

  /** Throws if the job must fail. */
  add({ index, bytes, resume }: StreamedBlock): void {
    const checksum = process.getBuiltinModule('node:zlib').crc32(bytes);
    if (index === this.checksums.length) {
      this.checksums.push(checksum);
      this.blocks.push(aligned(bytes));
      this.bytes += bytes.length;
    }
    if (checksum !== this.checksums[index]) throw inputChanged();
    if (this.bytes > this.maxBytes) throw resultTooLarge(this.maxBytes);
    if (resume !== undefined) this.paused.push(resume);
    this.wake?.();
  }

  /** Takes the job's error, or the number of blocks that its successful task sent. */
  end(result: Error | number): void {
    if (typeof result !== 'number') this.ending = result;
    else this.ending = result === this.checksums.length ? 'complete' : inputChanged();
    this.wake?.();
  }

  /** All that has arrived, which lets the task go on. It is empty only at the end. */
  async take(): Promise<Uint8Array[]> {
    for (;;) {
      for (const resume of this.paused.splice(0)) resume();
      if (this.blocks.length > 0 || this.ending === 'complete') break;
      if (this.ending !== undefined) throw this.ending;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    this.bytes = 0;
    return this.blocks.splice(0);
  }
}
