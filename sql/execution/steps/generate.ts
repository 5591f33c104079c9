// Joins each row with the rows that a generator such as `explode` makes of it.
import { BATCH_ROWS, Batch, LazyColumn } from '../../columnar/batch.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { vectorOf } from '../../columnar/rows.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Attribute, Call } from '../../plan/expression.ts';
import { Projector } from '../codegen/projector.ts';
import type { StepContext, Transform } from '../transform.ts';
import { RowRepeater } from './row-repeater.ts';

export interface GenerateStep {
  readonly kind: 'generate';
  readonly input: readonly Attribute[];
  readonly generator: Call;
  readonly outer: boolean;
  readonly generatedTypes: readonly DataType[];
}

type GeneratedRow = readonly Value[] | null;

const ONE_NULL_ROW: readonly GeneratedRow[] = [null];

export function openGenerate(step: GenerateStep, { partition }: StepContext): Transform {
  const projector = new Projector([step.generator], step.input, partition);
  const repeater = new RowRepeater();

  function output(source: Batch, generated: readonly GeneratedRow[]): Batch {
    const valuesOf = (field: number): Value[] => generated.map((row) => (row === null ? null : row[field]));
    const columns = step.generatedTypes.map((type, field) => new LazyColumn(() => vectorOf(type, valuesOf(field))));
    return new Batch([...repeater.columns(source), ...columns], generated.length);
  }

  return {
    *push(batch) {
      const lists = projector.project(batch).vector(0);
      let generated: GeneratedRow[] = [];
      for (let at = 0; at < batch.count; at++) {
        const row = batch.rows[at];
        const list = (valueAt(lists, step.generator.type, row) ?? []) as readonly GeneratedRow[];
        for (const item of list.length === 0 && step.outer ? ONE_NULL_ROW : list) {
          repeater.index[generated.length] = row;
          if (generated.push(item) < BATCH_ROWS) continue;
          yield output(batch, generated);
          generated = [];
        }
      }
      yield output(batch, generated);
    },
  };
}
