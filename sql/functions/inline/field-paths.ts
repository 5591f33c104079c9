// Lets a loop read the fields of a struct column as columns of their own, with all that is done for those.
import { isCall } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { exprKey, mapExprChildren, referencedAttributes } from '../../plan/walk/walk-expression.ts';

/** Below the ids of plans, and of the parameters in `exprKey`. */
const FIRST_ID = -(2 ** 20);

export class FieldPaths {
  /** The columns that the flattened expressions read. */
  readonly reads: readonly Attribute[];
  private readonly columns: ReadonlySet<number>;
  private readonly standIns = new Map<string, Attribute>();
  private readonly paths = new Map<Attribute, Expr>();

  /** The expression with a stand-in for each field of a column. It is the same object each time. */
  readonly flatten: (expr: Expr) => Expr = memoize((expr: Expr) =>
    expr.kind === 'call' && this.isPath(expr) ? this.standInFor(expr) : mapExprChildren(expr, this.flatten),
  );

  constructor(exprs: readonly Expr[]) {
    this.columns = new Set(referencedAttributes(exprs).map(({ id }) => id));
    this.reads = referencedAttributes(exprs.map(this.flatten));
  }

  /** The column or the field of one that is read under this name. */
  sourceOf(read: Attribute): Expr {
    return this.paths.get(read) ?? read;
  }

  private isPath(expr: Expr): boolean {
    return expr.kind === 'attribute'
      ? this.columns.has(expr.id)
      : isCall(expr, 'getfield') && this.isPath(expr.args[0]);
  }

  private standInFor(path: Expr): Attribute {
    const { type, nullable } = path;
    const id = FIRST_ID - this.standIns.size;
    const standIn = this.standIns.get(exprKey(path)) ?? { kind: 'attribute', id, name: 'field', type, nullable };
    this.standIns.set(exprKey(path), standIn);
    this.paths.set(standIn, path);
    return standIn;
  }
}
