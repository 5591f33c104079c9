import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type Batch, LazyColumn } from '../../columnar/batch.ts';
import { constantVector } from '../../columnar/build/constant-vector.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { PartlyFailedVector } from '../../columnar/failed-rows.ts';
import { Vector } from '../../columnar/vector.ts';
import { store } from '../../functions/inline/store.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { Kernel, type KernelTemplate } from './kernel.ts';
import { labelsOf } from './labels.ts';
import { Pace } from './pace.ts';
import { rearrangedColumn } from './rearranged-columns.ts';

export const projectionTemplate = memoize(
  (expr: Expr): KernelTemplate => ({
    name: 'project',
    exprs: [expr],
    write(compiler) {
      const computed = labelsOf(expr)?.code ?? expr;
      store(compiler.code, computed.type, compiler.compile(computed), 'target', 'row');
      return {};
    },
  }),
);

/** Writes NULL for the rows that fail, and gives their errors if there are any. */
function runAroundFailures(
  kernel: Kernel<VectorWriter>,
  columns: readonly LazyColumn[],
  rows: Int32Array,
  count: number,
  writer: VectorWriter,
): Map<number, Error> | undefined {
  const errorOf = (some: Int32Array, length: number): SparkError | undefined => {
    try {
      writer.reset();
      kernel.run(columns, some, length, writer, true);
      return undefined;
    } catch (error) {
      if (error instanceof SparkError) return error;
      throw error;
    }
  };
  if (errorOf(rows, count) === undefined) return undefined;

  const failures = new Map<number, Error>();
  const sound = rows.subarray(0, count).filter((row, at) => {
    const error = errorOf(rows.subarray(at), 1);
    if (error !== undefined) failures.set(row, error);
    return error === undefined;
  });
  // A row that failed may have been written in part, so the others are written afresh.
  writer.reset();
  kernel.run(columns, sound, sound.length, writer, true);
  for (const row of failures.keys()) writer.setNull(row);
  return failures;
}

type ColumnMaker = (batch: Batch) => LazyColumn;

function columnMaker(expr: Expr, input: readonly Attribute[], partition: number, pace: Pace): ColumnMaker {
  const rearranged = rearrangedColumn(expr, input);
  if (rearranged !== undefined) return (batch) => rearranged(batch.columns);
  if (expr.kind === 'literal') {
    const constant = new LazyColumn(() => constantVector(expr.type, expr.value));
    return () => constant;
  }

  const kernel = new Kernel<VectorWriter>(projectionTemplate(expr), input, partition);
  const labels = labelsOf(expr);
  let writer: VectorWriter | undefined;
  pace.expect(labels?.code ?? expr);
  const lazily: ColumnMaker = ({ columns, size }) =>
    new LazyColumn((rows, count, _anyWidth, defersErrors) => {
      writer ??= new VectorWriter((labels?.code ?? expr).type, pace.mostRows);
      writer.growTo(size);
      writer.reset();
      let failures: ReadonlyMap<number, Error> | undefined;
      if (defersErrors) failures = runAroundFailures(kernel, columns, rows, count, writer);
      else kernel.run(columns, rows, count, writer);
      pace.record(writer.entryBytes / count);
      const written = writer.finish();
      const vector = labels === undefined ? written : new Vector(written.values, written.nulls, labels.dictionary);
      return failures === undefined ? vector : new PartlyFailedVector(vector, failures);
    });
  // What a nondeterministic call gives must not depend on which rows later steps drop.
  return isDeterministic(expr) ? lazily : (batch) => new LazyColumn(lazily(batch).load(batch.rows, batch.count));
}

export class Projector {
  private readonly pace = new Pace();
  private readonly makers: readonly ColumnMaker[];

  constructor(exprs: readonly Expr[], input: readonly Attribute[], partition: number) {
    this.makers = exprs.map((expr) => columnMaker(expr, input, partition, this.pace));
  }

  /** The batch, in pieces whose computed columns are of a bounded size. Each is used up before the next is pulled. */
  piecesOf(batch: Batch): Iterable<Batch> {
    return this.pace.piecesOf(batch);
  }

  /** Appends the columns one by one, so each may read those before it. The input must have been given with them. */
  extend(batch: Batch): Batch {
    const columns = [...batch.columns];
    const extended = batch.withColumns(columns);
    for (const make of this.makers) columns.push(make(extended));
    return extended;
  }

  project(batch: Batch): Batch {
    return batch.withColumns(this.makers.map((make) => make(batch)));
  }
}
