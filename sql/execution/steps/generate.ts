// Joins each row with the rows that a generator such as `explode` makes of it.

import { ALL_ROWS, BATCH_ROWS, Batch, type ColumnLoader, LazyColumn } from '../../columnar/batch.ts';
import { Gatherer } from '../../columnar/build/gather.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { INT } from '../../columnar/data-type.ts';
import { allocateUncleared } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { ScalarFunction } from '../../functions/definition.ts';
import type { Attribute, Call, Expr } from '../../plan/expression.ts';
import { Projector } from '../codegen/projector.ts';
import type { StepContext, Transform } from '../transform.ts';
import { GenerateSeries } from './generate-series.ts';
import { RowRepeater } from './row-repeater.ts';

export interface GenerateStep {
  readonly kind: 'generate';
  readonly input: readonly Attribute[];
  readonly generator: Call;
  readonly outer: boolean;
  readonly generatedTypes: readonly DataType[];
}

const unnestingOf = ({ fn }: Call): ScalarFunction['unnests'] => (definitionOf(fn) as ScalarFunction).unnests;

/** The array or map that has an item for each generated row. */
export const generatedList = ({ generator }: GenerateStep): Expr =>
  unnestingOf(generator) ? generator.args[0] : generator;

/** In place of an item, for the row of NULLs that an outer generator gives. */
const NO_ITEM = -1;

class Generate implements Transform {
  private readonly step: GenerateStep;
  private readonly projector: Projector;
  private readonly repeater = new RowRepeater();
  private readonly isNumbered: boolean;
  /** One for each field, if the items are spread into those. */
  private readonly fields: readonly Gatherer[] | undefined;
  private readonly itemGatherer = new Gatherer();
  private readonly positions = new VectorWriter(INT, BATCH_ROWS);
  /** For each row of the output, its row among the items. */
  private readonly items = allocateUncleared(Int32Array, BATCH_ROWS);
  /** The place in the input's selection to go on from, and how many items of that row are done. */
  private at = 0;
  private done = 0;
  private areItemsInOrder = true;

  constructor(step: GenerateStep, partition: number) {
    const list = generatedList(step);
    const { numbered = false, spread = list.type.kind === 'map' } = unnestingOf(step.generator) ?? { spread: true };
    this.step = step;
    this.projector = new Projector([list], step.input, partition);
    this.isNumbered = numbered;
    this.fields = spread ? step.generatedTypes.slice(Number(numbered)).map(() => new Gatherer()) : undefined;
  }

  *push(batch: Batch): Generator<Batch> {
    for (const piece of this.projector.piecesOf(batch))
      yield* this.unnest(piece, this.projector.project(piece).vector(0));
  }

  private *unnest(batch: Batch, vector: Vector): Generator<Batch> {
    for (this.at = 0, this.done = 0; this.at < batch.count; ) {
      const size = this.listItems(vector, batch);
      const generated = this.generatedColumns(vector, size).map((load) => new LazyColumn(load));
      yield new Batch([...this.repeater.columns(batch), ...generated], size);
    }
  }

  /** Lists up to a batch of output rows, and gives their number. */
  private listItems({ values, nulls, lists: { starts, ends } }: Vector, { rows, count }: Batch): number {
    const { items } = this;
    const { index } = this.repeater;
    const { outer } = this.step;
    const codes = values as Int32Array;
    let { at, done } = this;
    let size = 0;
    for (; at < count && size < BATCH_ROWS; at++, done = 0) {
      const row = rows[at];
      const isNull = nulls !== null && nulls[row] !== 0;
      const start = isNull ? 0 : starts[codes[row]];
      const end = isNull ? 0 : ends[codes[row]];
      if (outer && start === end) {
        index[size] = row;
        items[size++] = NO_ITEM;
      }
      let item = start + done;
      for (; item < end && size < BATCH_ROWS; item++) {
        index[size] = row;
        items[size++] = item;
      }
      if (item === end) continue;
      done = item - start;
      break;
    }
    this.at = at;
    this.done = done;
    let strays = items[0] >>> 31;
    for (let row = 1; row < size; row++) strays |= items[row] - items[row - 1] - 1;
    this.areItemsInOrder = strays === 0;
    return size;
  }

  private generatedColumns(vector: Vector, size: number): ColumnLoader[] {
    const { items, itemGatherer, fields } = this;
    const source = vector.lists.items;
    const gathered = (): Vector =>
      this.areItemsInOrder
        ? source.slice(items[0], items[0] + size)
        : itemGatherer[this.step.outer ? 'gatherOrNull' : 'gather'](source, items, ALL_ROWS, size);
    const item = new LazyColumn(gathered);
    const parts: ColumnLoader[] = fields?.map(
      (gatherer, ordinal) => (rows, count) => gatherer.field(item.load(rows, count), ordinal, rows, count),
    ) ?? [gathered];
    return this.isNumbered ? [(rows, count) => this.positionsOf(vector, rows, count), ...parts] : parts;
  }

  private positionsOf({ values, lists }: Vector, rows: Int32Array, count: number): Vector {
    const { positions, items } = this;
    const { index } = this.repeater;
    positions.reset();
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if (items[row] === NO_ITEM) positions.setNull(row);
      else positions.values[row] = items[row] - lists.starts[values[index[row]]];
    }
    return positions.finish();
  }
}

export function openGenerate(step: GenerateStep, { partition }: StepContext): Transform {
  const list = generatedList(step);
  const series = list.kind === 'call' && (definitionOf(list.fn) as ScalarFunction | undefined)?.series?.(list);
  return series ? new GenerateSeries(step, list, series, partition) : new Generate(step, partition);
}
