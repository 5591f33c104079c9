// Filters by LIKE '%a%b%' or `contains` with SIMD, a batch at a time.

import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import { allocate, allocateUncleared } from '../../columnar/typed-arrays.ts';
import { SubstringSearch } from '../../columnar/wasm/substring-search.ts';
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import { isCall } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { ordinalOf } from '../codegen/rearranged-columns.ts';
import { type RowSelector, Selector } from '../codegen/selector.ts';

/** A dictionary this small is better searched once an entry, which generated code does. */
const MAX_ENTRIES_TO_MEMOIZE = 2048;

/** A selector for the condition, if it only searches a column for literal substrings, or is the negation of that. */
export function substringSelector(
  condition: Expr,
  input: readonly Attribute[],
  partition: number,
): RowSelector | undefined {
  const call = isCall(condition, 'not') ? condition.args[0] : condition;
  if (call.kind !== 'call' || call.args[0]?.kind !== 'attribute') return undefined;
  const needles = scalarTraits(call).substrings?.(call);
  if (needles === undefined) return undefined;

  const ordinal = ordinalOf(input, call.args[0]);
  const wanted = call === condition ? 1 : 0;
  const search = new SubstringSearch(needles.map((needle) => utf8Bytes(needle)));
  const generated = new Selector(condition, input, partition);
  const matches = allocate(Uint8Array, BATCH_ROWS);
  const kept = allocateUncleared(Int32Array, BATCH_ROWS);
  return {
    select(batch: Batch): Batch {
      const { rows, count } = batch;
      const { values, nulls, dictionary } = batch.vector(ordinal);
      if (dictionary?.stable && dictionary.size <= MAX_ENTRIES_TO_MEMOIZE) return generated.select(batch);
      search.matchRows(dictionary as Dictionary, values as Int32Array, nulls, rows, count, matches);
      let found = 0;
      for (let at = 0; at < count; at++) {
        const row = rows[at];
        kept[found] = row;
        found += +(matches[row] === wanted && (nulls === null || nulls[row] === 0));
      }
      return batch.select(kept, found);
    },
  };
}
