// Row numbers and ranks for a whole page at once.

import { Vector } from '../../columnar/vector.ts';
import { windowTraits } from '../../functions/traits/expression-traits.ts';
import { NEW_PARTITION, SAME_PEERS } from '../sort/row-order.ts';
import type { Page } from './sorted-rows.ts';
import type { WindowColumnSpec } from './window-step.ts';

/** The column for a page of whole partitions, or nothing if the function is another. */
export function ranksOf({ call }: WindowColumnSpec, { marks }: Page): Vector | undefined {
  const { ranking } = windowTraits(call);
  if (ranking === undefined) return undefined;
  const [hasTies, isDense] = [ranking !== 'row_number', ranking === 'dense_rank'];
  const ranks = new Int32Array(marks.length);
  for (let row = 0, number = 0, rank = 0; row < marks.length; row++) {
    if (marks[row] === NEW_PARTITION) number = rank = 0;
    number++;
    if (!hasTies || marks[row] !== SAME_PEERS) rank = isDense ? rank + 1 : number;
    ranks[row] = rank;
  }
  return new Vector(ranks);
}
