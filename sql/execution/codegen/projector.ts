// Computes expressions as columns, each when it is first read and only for the rows still selected then.
import { BATCH_ROWS, type Batch, LazyColumn } from '../../columnar/batch.ts';
import { constantVector } from '../../columnar/build/constant-vector.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { layoutOf, Vector } from '../../columnar/vector.ts';
import { bytesOf, NEVER } from '../../functions/inline/operand.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { Kernel, type KernelTemplate, ordinalOf } from './kernel.ts';
import { labelsOf } from './labels.ts';

export const projectionTemplate = memoize(
  (expr: Expr): KernelTemplate => ({
    name: 'project',
    exprs: [expr],
    write(compiler) {
      const { code } = compiler;
      const computed = labelsOf(expr)?.code ?? expr;
      const { value, isNull, slice, wide } = compiler.compile(computed);
      const layout = layoutOf(computed.type);
      let store: string;
      if (slice !== undefined) store = `target.setSlice(row, ${bytesOf(slice)});`;
      else if (layout === 'bytes') store = `target.set(row, ${value});`;
      else if (wide)
        store = `typeof ${value} === 'number' ? (target.values[row] = ${value}) : (target.widen()[row] = ${value});`;
      else
        store = `${code.hoist(`${layout}Output`, 'target.values')}[row] = ${layout === 'boolean' ? `+${value}` : value};`;
      code.line(isNull === NEVER ? store : `if (${isNull}) target.setNull(row); else ${store}`);
      return {};
    },
  }),
);

type ColumnMaker = (batch: Batch) => LazyColumn;

function columnMaker(expr: Expr, input: readonly Attribute[], partition: number): ColumnMaker {
  if (expr.kind === 'attribute') {
    const ordinal = ordinalOf(input, expr);
    return (batch) => batch.columns[ordinal];
  }
  if (expr.kind === 'literal') {
    const constant = new LazyColumn(() => constantVector(expr.type, expr.value));
    return () => constant;
  }

  const kernel = new Kernel<VectorWriter>(projectionTemplate(expr), input, partition);
  const labels = labelsOf(expr);
  let writer: VectorWriter | undefined;
  const lazily: ColumnMaker = ({ columns }) =>
    new LazyColumn((rows, count) => {
      writer ??= new VectorWriter((labels?.code ?? expr).type, BATCH_ROWS);
      writer.reset();
      kernel.run(columns, rows, count, writer);
      const vector = writer.finish();
      return labels === undefined ? vector : new Vector(vector.values, vector.nulls, labels.dictionary);
    });
  // What a nondeterministic call gives must not depend on which rows later steps drop.
  return isDeterministic(expr) ? lazily : (batch) => new LazyColumn(lazily(batch).load(batch.rows, batch.count));
}

export class Projector {
  private readonly makers: readonly ColumnMaker[];

  constructor(exprs: readonly Expr[], input: readonly Attribute[], partition: number) {
    this.makers = exprs.map((expr) => columnMaker(expr, input, partition));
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
