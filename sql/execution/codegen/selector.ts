// Narrows a batch's selection to the rows where a condition is true.
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { conjuncts } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { someExpr } from '../../plan/walk-expression.ts';
import { Kernel, type KernelTemplate } from './kernel.ts';
import { isTrue } from './operand.ts';

const SAFE_FUNCTIONS = new Set([
  ...['and', 'or', 'not', 'isnull', 'isnotnull', '=', '<=>', '<', '<=', '>', '>=', 'in'],
  ...['startswith', 'endswith', 'contains', 'substring', 'coalesce'],
]);

/** Whether a condition can neither fail nor have an effect, so that it may run early, on rows that others would drop. */
export const isSafeToHoist = (condition: Expr): boolean =>
  !someExpr(condition, (node) => {
    if (node.kind !== 'call') return false;
    return node.fn === 'like' ? node.args[1].kind !== 'literal' : !SAFE_FUNCTIONS.has(node.fn);
  });

export const selectionTemplate = (condition: Expr): KernelTemplate => ({
  name: 'filter',
  exprs: [condition],
  write(compiler) {
    // The row is always written and the count is added to, since a branch on the data would often be mispredicted.
    const parts = isSafeToHoist(condition) ? conjuncts(condition) : [condition];
    const tests = parts.map((part) => `+${isTrue(compiler.compile(part))}`);
    compiler.code.line('target[kept] = row;');
    compiler.code.line(`kept = (kept + (${tests.join(' & ')})) | 0;`);
  },
});

export interface RowSelector {
  select(batch: Batch): Batch;
}

export class Selector implements RowSelector {
  private readonly kernel: Kernel<Int32Array>;
  private readonly kept = new Int32Array(BATCH_ROWS);

  constructor(condition: Expr, input: readonly Attribute[], partition: number) {
    this.kernel = new Kernel(selectionTemplate(condition), input, partition);
  }

  select(batch: Batch): Batch {
    const count = this.kernel.run(batch.columns, batch.rows, batch.count, this.kept);
    return count === batch.count ? batch : batch.select(this.kept, count);
  }
}
