// Makes batches in which the rows of another batch come any number of times.

import { BATCH_ROWS, type Batch, LazyColumn } from '../../columnar/batch.ts';
import { Gatherer } from '../../columnar/build/gather.ts';
import { allocateUncleared } from '../../columnar/typed-arrays.ts';

export class RowRepeater {
  /** The caller writes here which row of the source each new row is. */
  readonly index = allocateUncleared(Int32Array, BATCH_ROWS);
  private readonly gatherers: Gatherer[] = [];

  columns(source: Batch): LazyColumn[] {
    return source.columns.map((_, ordinal) => {
      this.gatherers[ordinal] ??= new Gatherer();
      return new LazyColumn((rows, count) =>
        this.gatherers[ordinal].gather(source.vector(ordinal), this.index, rows, count),
      );
    });
  }
}
