// Finds the conditions that only bound a column of integers, which dates, decimals and timestamps also are.

import { layoutOf } from '../../columnar/layout.ts';
import { conjuncts } from '../../plan/build-expression.ts';
import { predicateOf } from '../../plan/column-predicate.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';

export interface IntegerRange {
  readonly column: Attribute;
  /** Both ends belong to the range. */
  readonly min: number;
  readonly max: number;
}

/** What each comparison adds to its literal, to give the least and the greatest value that pass. */
const MARGINS = new Map<string, readonly [number, number]>([
  ['in', [0, 0]],
  ['<', [-Infinity, -1]],
  ['<=', [-Infinity, 0]],
  ['>', [1, Infinity]],
  ['>=', [0, Infinity]],
]);

/** The range of the values that are not null and meet the condition, if that is all that the condition says. */
export function integerRangeOf(condition: Expr): IntegerRange | undefined {
  let range: IntegerRange | undefined;
  for (const part of conjuncts(condition)) {
    const test = predicateOf(part);
    const margins = MARGINS.get(test.kind);
    if ('parts' in test || margins === undefined) return undefined;
    const [bound, ...others] = 'values' in test ? test.values : 'value' in test ? [test.value] : [];
    const column = test.subject;
    if (column.kind !== 'attribute' || typeof bound !== 'number' || others.length > 0) return undefined;
    const layout = layoutOf(column.type);
    if ((layout !== 'int32' && layout !== 'exact') || (range && range.column.id !== column.id)) return undefined;
    range = {
      column,
      min: Math.max(range?.min ?? -Infinity, bound + margins[0]),
      max: Math.min(range?.max ?? Infinity, bound + margins[1]),
    };
  }
  return range;
}
