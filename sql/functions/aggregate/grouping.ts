// The functions that tell which grouping set a row belongs to. The analyzer replaces their calls.
import { BYTE, LONG } from '../../columnar/data-type.ts';
import { callOf, rewrite } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';

export const GROUPING: readonly ScalarFunction[] = [
  rewrite({
    names: ['grouping'],
    parameters: ['col'],
    returns: BYTE,
    foldable: false,
    summary: "1 if the key is left out of the row's grouping set, and 0 if it is in it.",
    example: ['SELECT x, grouping(x) FROM VALUES 7 AS t(x) GROUP BY ROLLUP(x) ORDER BY 2', '7\t0\nNULL\t1'],
    resolve: (site) => callOf(site, 'grouping', site.args, BYTE, false),
  }),
  rewrite({
    names: ['grouping_id'],
    parameters: ['...cols'],
    returns: LONG,
    foldable: false,
    summary: "A bit for each key that is left out of the row's grouping set. The last key has the lowest.",
    example: ['SELECT grouping_id() FROM VALUES (7, 8) AS t(x, y) GROUP BY ROLLUP(x, y) ORDER BY 1', '0\n1\n3'],
    resolve: (site) => callOf(site, 'grouping_id', site.args, LONG, false),
  }),
];
