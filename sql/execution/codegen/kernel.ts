// A generated loop over the selected rows of a batch.

import type { LazyColumn } from '../../columnar/batch.ts';
import { compile, rowLoop } from '../../columnar/compile.ts';
import { hasFailures } from '../../columnar/failed-rows.ts';
import type { Vector } from '../../columnar/vector.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { ScalarFunction } from '../../functions/definition.ts';
import type { ConstantMaker } from '../../functions/inline/code-writer.ts';
import { Evaluators } from '../../functions/inline/evaluators.ts';
import { FieldPaths } from '../../functions/inline/field-paths.ts';
import { isWorthMemoizing } from '../../functions/inline/memos/dictionary-memo.ts';
import { RowCompiler } from '../../functions/inline/row-compiler.ts';
import type { VectorShape } from '../../functions/inline/stored-operand.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { someExpr } from '../../plan/walk/walk-expression.ts';
import { type ColumnPicker, rearrangedColumn } from './rearranged-columns.ts';

export interface KernelTemplate {
  readonly name: string;
  /** Every expression that `write` compiles. */
  readonly exprs: readonly Expr[];
  /**
   * Writes the loop's body, which may use `row`, the caller's `target`, and `kept`, which starts at 0 and is returned.
   * Gives the phases of `rowLoop` that come before and after the body.
   */
  write(compiler: RowCompiler): { readonly before?: string; readonly after?: string };
}

type Loop<Target> = (
  vectors: readonly Vector[],
  rows: Int32Array,
  count: number,
  constants: readonly unknown[],
  target: Target,
) => number;

const PLAIN: VectorShape = { array: 'Array', hasNulls: false, limbCount: 0, memoized: false };

/** A long body gains little from more lanes, and takes V8 long to optimize. */
const laneCount = (lines: number): number => (lines <= 3 ? 8 : lines <= 12 ? 4 : lines <= 40 ? 2 : 1);

interface Variant {
  readonly loop: Loop<never>;
  readonly constants: readonly ConstantMaker[];
}

const isConditional = (expr: Expr): boolean =>
  expr.kind === 'call' && (definitionOf(expr.fn) as ScalarFunction | undefined)?.arguments === 'lazy';

/** What the tasks of a stage share, so that only the first of them on a thread generates code. */
const sharedOf = memoize(({ exprs }: KernelTemplate) => ({
  paths: new FieldPaths(exprs),
  maySkipReads: exprs.length > 1 || exprs.some((expr) => someExpr(expr, isConditional)),
  variants: new Map<string, Variant>(),
}));

/** Has one variant for each shape of its input, so that a loop tests for nulls and limbs only where there are some. */
export class Kernel<Target> {
  private readonly template: KernelTemplate;
  private readonly paths: FieldPaths;
  private readonly maySkipReads: boolean;
  private readonly reads: readonly ColumnPicker[];
  private readonly evaluators: Evaluators;
  private readonly variants = new Map<string, { loop: Loop<Target>; constants: readonly unknown[] }>();

  constructor(template: KernelTemplate, input: readonly Attribute[], partition: number) {
    this.template = template;
    this.paths = sharedOf(template).paths;
    this.maySkipReads = sharedOf(template).maySkipReads;
    this.reads = this.paths.reads.map((read) => rearrangedColumn(this.paths.sourceOf(read), input) as ColumnPicker);
    this.evaluators = new Evaluators(partition);
  }

  run(columns: readonly LazyColumn[], rows: Int32Array, count: number, target: Target, defersErrors = false): number {
    const vectors: Vector[] = [];
    let key = '';
    for (const read of this.reads) {
      const vector = read(columns).loadAnyWidth(rows, count, defersErrors || this.maySkipReads);
      vectors.push(vector);
      key += hasFailures(vector) ? `${shapeLetter(vector)}!` : shapeLetter(vector);
    }
    let variant = this.variants.get(key);
    if (variant === undefined) {
      const { loop, constants } = this.sharedVariant(key, vectors);
      variant = { loop: loop as Loop<Target>, constants: constants.map((make) => make(this.evaluators)) };
      this.variants.set(key, variant);
    }
    return variant.loop(vectors, rows, count, variant.constants, target);
  }

  /** The variant for narrow vectors without nulls, a row at a time. */
  source(): string {
    return this.generate(
      this.reads.map(() => PLAIN),
      false,
    ).source;
  }

  private sharedVariant(key: string, vectors: readonly Vector[]): Variant {
    const { variants } = sharedOf(this.template);
    if (!variants.has(key)) {
      const shapes = vectors.map(shapeOf);
      const { source, constants } = this.generate(shapes, true);
      variants.set(key, { loop: compile(source), constants });
    }
    return variants.get(key) as Variant;
  }

  private generate(
    shapes: readonly VectorShape[],
    unrolled: boolean,
  ): { source: string; constants: readonly ConstantMaker[] } {
    const compiler = new RowCompiler(this.paths, shapes);
    const { before, after } = this.template.write(compiler);
    const { prologue, body, epilogue, constants } = compiler.code;
    const phases = [before, ['{', 'const row = row$;', ...body, '}'].join('\n'), after].filter(
      (phase) => phase !== undefined,
    );
    const source = [
      `function ${this.template.name}(vectors, rows, count, constants, target) {`,
      ...prologue,
      'let kept = 0;',
      rowLoop(unrolled && compiler.isStraight && !compiler.code.hasLoops ? laneCount(body.length) : 1, ...phases),
      ...epilogue,
      'return kept;',
      '}',
    ].join('\n');
    return { source, constants };
  }
}

const shapeOf = (vector: Vector): VectorShape => ({
  array: vector.values.constructor.name,
  hasNulls: vector.nulls !== null,
  limbCount: vector.limbs.length,
  memoized: isWorthMemoizing(vector.dictionary) && !hasFailures(vector),
  hasFailures: hasFailures(vector),
});

/** Differs between any two shapes of one column. */
function shapeLetter({ values, nulls, dictionary, limbs }: Vector): string {
  const width = values.BYTES_PER_ELEMENT + limbs.length;
  return String.fromCharCode(65 + 4 * width + (nulls === null ? 0 : 1) + (isWorthMemoizing(dictionary) ? 2 : 0));
}
