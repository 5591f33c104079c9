// Runs expressions as generated loops and in the interpreter, on the same rows.
import { Batch } from '../../sql/columnar/batch.ts';
import { rowsOfBatch, vectorOf } from '../../sql/columnar/rows.ts';
import { Dictionary } from '../../sql/columnar/strings/dictionary.ts';
import { Vector } from '../../sql/columnar/vector.ts';
import { Projector } from '../../sql/execution/codegen/projector.ts';
import { Selector } from '../../sql/execution/codegen/selector.ts';
import { substringSelector } from '../../sql/execution/steps/substring-selector.ts';
import { interpret } from '../../sql/functions/interpret.ts';
import { outputOf } from '../../sql/plan/walk/walk-plan.ts';
import { analyzed } from '../optimizer/planning.ts';
import { sampleRows } from './values.ts';

export async function resolve(source, text: string, settings = {}) {
  const plan = await analyzed(`SELECT ${text} AS result FROM t`, [source], settings);
  let project = plan;
  while (project.child.kind === 'project' && project.columns[0].expr.kind === 'attribute') project = project.child;
  return { expr: project.columns[0].expr, input: outputOf(project.child) };
}

function outcomeOf(compute) {
  try {
    return compute();
  } catch (error) {
    return { error: error.errorClass ?? error.message };
  }
}

function batchOf(types, rows, stable: boolean): Batch {
  const vectors = types.map((type, at) => {
    const {
      values,
      nulls,
      dictionary: d,
      entries,
      limbs,
    } = vectorOf(
      type,
      rows.map((row) => row[at]),
    );
    return new Vector(values, nulls, d ? new Dictionary(d.bytes, d.starts, d.ends, d.size, stable) : entries, limbs);
  });
  return Batch.of(vectors, rows.length);
}

export function testAgainstInterpreter(source, expressions: string[]) {
  const types = source.schema.map(({ type }) => type);
  const samples = sampleRows(types, 120, 7);
  describe.each(['true', 'false'])('generated code gives what the interpreter gives, with ANSI mode %s', (ansi) => {
    // A row by itself is narrow and without nulls wherever it can be, and together they are neither.
    const alone = samples.map((row, at) => batchOf(types, [row], at % 2 === 0));

    test.each(expressions)('%s', async (text) => {
      const { expr, input } = await resolve(source, text, { 'spark.sql.ansi.enabled': ansi });
      const evaluate = interpret(expr, input, { partition: 0 });
      const expected = samples.map((row) => outcomeOf(() => evaluate(row)));
      const projector = new Projector([expr], input, 0);
      const project = (batch: Batch) => rowsOfBatch([expr.type], projector.project(batch)).map(([value]) => value);
      expect(alone.map((batch) => outcomeOf(() => project(batch)[0]))).toEqual(expected);

      const sound = samples.filter((_, at) => expected[at]?.error === undefined);
      for (const stable of [false, true]) {
        expect(project(batchOf(types, sound, stable))).toEqual(sound.map(evaluate));
        if (expr.type.kind !== 'boolean') continue;
        const selector = substringSelector(expr, input, 0) ?? new Selector(expr, input, 0);
        const { rows, count } = selector.select(batchOf(types, sound, stable));
        expect([...rows.subarray(0, count)]).toEqual(sound.flatMap((row, at) => (evaluate(row) === true ? [at] : [])));
      }
    });
  });
}
