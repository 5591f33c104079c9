// Explodes a series such as `sequence(a, b)` a batch at a time, so that the array itself is never made.
import { BATCH_ROWS, Batch, LazyColumn } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { Series, SeriesEvaluator } from '../../functions/definition.ts';
import type { Call } from '../../plan/expression.ts';
import { Projector } from '../codegen/projector.ts';
import type { Transform } from '../transform.ts';
import type { GenerateStep } from './generate.ts';
import { RowRepeater } from './row-repeater.ts';

const EMPTY: Series = { length: 0, at: () => null };

export class GenerateSeries implements Transform {
  private readonly projector: Projector;
  private readonly repeater = new RowRepeater();
  /** For the position, if that is generated, and for the item. */
  private readonly writers: readonly VectorWriter[];

  constructor(
    private readonly step: GenerateStep,
    private readonly call: Call,
    private readonly evaluate: SeriesEvaluator,
    partition: number,
  ) {
    this.projector = new Projector(call.args, step.input, partition);
    this.writers = step.generatedTypes.map((type) => new VectorWriter(type, BATCH_ROWS));
  }

  *push(batch: Batch): Generator<Batch> {
    const { args } = this.call;
    const projected = this.projector.project(batch);
    const vectors = args.map((_, ordinal) => projected.vector(ordinal));
    let size = 0;
    for (let at = 0; at < batch.count; at++) {
      const row = batch.rows[at];
      const values = args.map(({ type }, ordinal) => valueAt(vectors[ordinal], type, row));
      const series = values.includes(null) ? EMPTY : this.evaluate(...(values as never[]));
      const length = Math.max(series.length, Number(this.step.outer));
      for (let done = 0; done < length; ) {
        const count = Math.min(length - done, BATCH_ROWS - size);
        this.write(row, series, done, count, size);
        done += count;
        size = (size + count) % BATCH_ROWS;
        if (size === 0) yield this.written(batch, BATCH_ROWS);
      }
    }
    if (size > 0) yield this.written(batch, size);
  }

  private write(row: number, series: Series, first: number, count: number, to: number): void {
    const { writers } = this;
    const { index } = this.repeater;
    const items = writers[writers.length - 1];
    if (to === 0) for (const writer of writers) writer.reset();
    for (let at = 0; at < count; at++) {
      index[to + at] = row;
      items.set(to + at, series.at(first + at));
      if (writers.length > 1) writers[0].set(to + at, series === EMPTY ? null : first + at);
    }
  }

  private written(source: Batch, size: number): Batch {
    const generated = this.writers.map((writer) => new LazyColumn(writer.finish()));
    return new Batch([...this.repeater.columns(source), ...generated], size);
  }
}
