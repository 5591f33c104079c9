// Narrows a batch's selection to the rows where a condition is true.

import { ALL_ROWS, BATCH_ROWS, type Batch, LazyColumn } from '../../columnar/batch.ts';
import { KEEP_ROW, perArrayKind, rowLoop } from '../../columnar/compile.ts';
import { layoutOf } from '../../columnar/layout.ts';
import { Dictionary } from '../../columnar/strings/dictionary.ts';
import { ceiling } from '../../columnar/thresholds.ts';
import { allocate, allocateUncleared } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { type BitSet, isDense, selectMembers, selectRange } from '../../columnar/wasm/dense-selection.ts';
import { isTrue } from '../../functions/inline/operand.ts';
import { isHarmless } from '../../functions/traits/expression-traits.ts';
import { conjuncts } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { referencedAttributes } from '../../plan/walk/walk-expression.ts';
import { type IntegerRange, integerRangeOf } from './integer-range.ts';
import { Kernel, type KernelTemplate } from './kernel.ts';
import { ordinalOf } from './rearranged-columns.ts';

export const selectionTemplate = memoize(
  (condition: Expr): KernelTemplate => ({
    name: 'filter',
    exprs: [condition],
    write(compiler) {
      const parts = isHarmless(condition) ? conjuncts(condition) : [condition];
      const tests = parts.map((part) => `+${isTrue(compiler.compile(part))}`);
      compiler.code.line(`keep$ = ${tests.join(' & ')};`);
      return { before: 'let keep$ = 0;', after: KEEP_ROW };
    },
  }),
);

export interface RowSelector {
  select(batch: Batch): Batch;
}

/** A dictionary of up to a batch of entries is tested all at once. */
const MAX_ENTRIES = BATCH_ROWS;

type Lookup = (verdicts: Uint8Array, codes: Vector, rows: Int32Array, count: number, target: Int32Array) => number;

const lookupLoops = (hasNulls: boolean): ((codes: object) => Lookup) =>
  perArrayKind(
    (kind) => `function filter${kind}ByEntry(verdicts, vector, rows, count, target) {
      const codes = vector.values, nulls = vector.nulls, nullCode = vector.dictionary.size;
      let kept = 0;
      ${rowLoop(8, `const keep$ = verdicts[${hasNulls ? 'nulls[row$] !== 0 ? nullCode : ' : ''}codes[row$]];`, KEEP_ROW)}
      return kept;
    }`,
  );
const LOOKUPS = { plain: lookupLoops(false), nullable: lookupLoops(true) };

function bitSetOf(verdicts: Uint8Array, span: number): BitSet {
  const bits = new Int32Array((span >> 5) + 1);
  for (let code = 0; code < span; code++) bits[code >> 5] |= verdicts[code] << code;
  return { bits, min: 0, span };
}

export class Selector implements RowSelector {
  private readonly kernel: Kernel<Int32Array>;
  private readonly kept = allocateUncleared(Int32Array, BATCH_ROWS);
  /** The one string column that the condition reads, if it may be tested on entries that no row has. */
  private readonly stringOrdinal: number | undefined;
  private readonly range: (IntegerRange & { readonly ordinal: number }) | undefined;
  private tested: { dictionary: Dictionary; verdicts: Uint8Array; members?: BitSet } | undefined;

  constructor(condition: Expr, input: readonly Attribute[], partition: number) {
    this.kernel = new Kernel(selectionTemplate(condition), input, partition);
    const [only, ...others] = referencedAttributes([condition]);
    const byEntry =
      only !== undefined && others.length === 0 && layoutOf(only.type) === 'bytes' && isHarmless(condition);
    this.stringOrdinal = byEntry ? ordinalOf(input, only) : undefined;
    const range = integerRangeOf(condition);
    this.range = range && { ...range, ordinal: ordinalOf(input, range.column) };
  }

  select(batch: Batch): Batch {
    const { columns, rows, count } = batch;
    const kept =
      this.selectByRange(batch) ?? this.selectByEntry(batch) ?? this.kernel.run(columns, rows, count, this.kept);
    return kept === count ? batch : batch.select(this.kept, kept);
  }

  private selectByRange(batch: Batch): number | undefined {
    const { range } = this;
    if (range === undefined || !isDense(batch)) return undefined;
    const vector = batch.anyWidthVector(range.ordinal);
    return vector.isWide ? undefined : selectRange(vector, batch.count, range.min, range.max, this.kept);
  }

  private selectByEntry(batch: Batch): number | undefined {
    if (this.stringOrdinal === undefined) return undefined;
    const vector = batch.anyWidthVector(this.stringOrdinal);
    const dictionary = vector.dictionary as Dictionary;
    if (dictionary !== this.tested?.dictionary) {
      if (!dictionary.stable || dictionary.size >= Math.min(ceiling(MAX_ENTRIES), 4 * batch.count)) return undefined;
      this.tested = { dictionary, verdicts: this.testEntries(dictionary, this.stringOrdinal) };
    }
    if (isDense(batch) && (vector.nulls === null || this.tested.verdicts[dictionary.size] === 0)) {
      this.tested.members ??= bitSetOf(this.tested.verdicts, dictionary.size);
      return selectMembers(vector, batch.count, this.tested.members, this.kept);
    }
    const lookup = LOOKUPS[vector.nulls === null ? 'plain' : 'nullable'](vector.values);
    return lookup(this.tested.verdicts, vector, batch.rows, batch.count, this.kept);
  }

  /** The verdict on each entry, and then on null. */
  private testEntries({ bytes, starts, ends, size }: Dictionary, ordinal: number): Uint8Array {
    const verdicts = this.tested?.verdicts.fill(0, 0, size + 1) ?? allocate(Uint8Array, MAX_ENTRIES);
    // For the kernel the same array first marks the one null.
    verdicts[size] = 1;
    const columns: LazyColumn[] = [];
    columns[ordinal] = new LazyColumn(new Vector(ALL_ROWS, verdicts, new Dictionary(bytes, starts, ends, size, false)));
    const passed = this.kernel.run(columns, ALL_ROWS, size + 1, this.kept);
    verdicts[size] = 0;
    for (let at = 0; at < passed; at++) verdicts[this.kept[at]] = 1;
    return verdicts;
  }
}
