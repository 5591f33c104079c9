// Compares the generated loop of an expression with the interpreter, on given rows.
import { Batch } from '../../sql/columnar/batch.ts';
import { rowsOfBatch, vectorOf } from '../../sql/columnar/rows.ts';
import { Projector } from '../../sql/execution/codegen/projector.ts';
import { interpret } from '../../sql/functions/interpret.ts';
import { outputOf } from '../../sql/plan/walk/walk-plan.ts';
import { analyzed, table } from '../optimizer/planning.ts';

function outcomeOf(compute) {
  try {
    return compute();
  } catch (error) {
    return { error: error.errorClass ?? error.message };
  }
}

/** Buffers and other byte arrays compare alike. */
const plain = (value) => (ArrayBuffer.isView(value) ? [...value] : value);

/** `columns` is DDL. Each row runs alone, so that it is narrow if it can be, and then the sound ones together. */
export async function expectSameAsInterpreter(text: string, columns: string, rows, settings = {}) {
  const source = table('t', columns, 1);
  let project = await analyzed(`SELECT ${text} AS result FROM t`, [source], settings);
  while (project.child.kind === 'project' && project.columns[0].expr.kind === 'attribute') project = project.child;
  const [{ expr }, input] = [project.columns[0], outputOf(project.child)];

  const evaluate = interpret(expr, input, { partition: 0 });
  const projector = new Projector([expr], input, 0);
  const generated = (some) => {
    const vectors = source.schema.map(({ type }, at) =>
      vectorOf(
        type,
        some.map((row) => row[at]),
      ),
    );
    return rowsOfBatch([expr.type], projector.project(Batch.of(vectors, some.length))).map(([value]) => plain(value));
  };
  const expected = rows.map((row) => outcomeOf(() => plain(evaluate(row))));
  const differences = (found, at = (index) => index) =>
    found
      .map((value, index) => ({ row: rows[at(index)], value, expected: expected[at(index)] }))
      .filter(({ value, expected }) => !isSame(value, expected))
      .slice(0, 3);

  expect(differences(rows.map((row) => outcomeOf(() => generated([row])[0])))).toEqual([]);
  const sound = [...rows.keys()].filter((at) => expected[at]?.error === undefined);
  expect(differences(generated(sound.map((at) => rows[at])), (index) => sound[index])).toEqual([]);
}

const isSame = (a, b) =>
  Object.is(a, b) || (a !== null && typeof a === 'object' && JSON.stringify(a) === JSON.stringify(b));

export const ANSI_MODES = ['true', 'false'].map((mode) => ({ 'spark.sql.ansi.enabled': mode }));
