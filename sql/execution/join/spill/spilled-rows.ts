// Rows on disk, which can be read any number of times and come in the same batches each time.
import type { SpillFile, TaskRuntime } from '../../../../packages/core/engine.ts';
import type { Batch } from '../../../columnar/batch.ts';
import { BlockWriter, batchesOfBlocks } from '../../../columnar/codec/block.ts';
import type { DataType } from '../../../columnar/data-type.ts';

export class SpilledRows {
  rowCount = 0;
  private readonly file: SpillFile;
  private readonly writer: BlockWriter;

  constructor(
    private readonly types: readonly DataType[],
    task: TaskRuntime,
  ) {
    this.file = task.createSpillFile();
    this.writer = new BlockWriter(types);
  }

  write(batch: Batch): void {
    for (const { bytes } of this.writer.write(batch)) this.file.append(bytes);
    this.rowCount += batch.count;
  }

  read(): Iterable<Batch> {
    for (const { bytes } of this.writer.flush()) this.file.append(bytes);
    return batchesOfBlocks(this.types, this.file.blocks());
  }

  remove(): void {
    this.file.remove();
  }
}
