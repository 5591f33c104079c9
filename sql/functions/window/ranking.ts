// Window functions that tell where a row stands in its partition.

import { type DataType, DOUBLE, INT } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import type { WindowFunction, WindowPartition } from '../definition.ts';
import type { WindowTraits } from '../traits/traits.ts';
import { exampleOver, windowCall } from './declare.ts';

function ranking(
  name: string,
  type: DataType,
  summary: string,
  results: readonly string[],
  rankOf: (partition: WindowPartition, row: number) => number,
  traits?: WindowTraits,
): WindowFunction {
  // Spark lets the ranks take arguments, which mean nothing, and shows their names in capitals.
  const isRank = name.endsWith('rank');
  return {
    kind: 'window',
    names: [name],
    traits,
    parameters: isRank ? ['...ignored'] : [],
    returns: type,
    summary,
    example: exampleOver(`${name}()`, ...results),
    resolve: (site) => windowCall(site, name, [], type),
    display: () => `${isRank ? name.toUpperCase() : name}()`,
    evaluator: () => (partition) => (row) => rankOf(partition, row),
  };
}

/** The first buckets take one row more each, until the remainder is used up. */
function bucketOf(row: number, size: number, buckets: number): number {
  const small = Math.floor(size / buckets);
  const largeCount = size % buckets;
  const rowsInLarge = largeCount * (small + 1);
  return 1 + (row < rowsInLarge ? Math.floor(row / (small + 1)) : largeCount + Math.floor((row - rowsInLarge) / small));
}

export const RANKING: readonly WindowFunction[] = [
  ranking('row_number', INT, "The row's number in its partition, from 1.", ['1', '2', '3', '4'], (_, row) => row + 1, {
    ranking: 'row_number',
    ignoresTies: true,
  }),
  ranking(
    'rank',
    INT,
    "The row's rank. Ties share one, and leave a gap after it.",
    ['1', '2', '2', '4'],
    (rows, row) => rows.peerStart(row) + 1,
    { ranking: 'rank' },
  ),
  ranking(
    'dense_rank',
    INT,
    "The row's rank. Ties share one, and leave no gap.",
    ['1', '2', '2', '3'],
    (rows, row) => rows.peerGroup(row) + 1,
    { ranking: 'dense_rank' },
  ),
  ranking(
    'percent_rank',
    DOUBLE,
    "The row's rank, scaled to run from 0 to 1.",
    ['0.0', '0.3333333333333333', '0.3333333333333333', '1.0'],
    (rows, row) => (rows.size > 1 ? rows.peerStart(row) / (rows.size - 1) : 0),
  ),
  ranking(
    'cume_dist',
    DOUBLE,
    'The share of the rows that come before this one or tie with it.',
    ['0.25', '0.75', '0.75', '1.0'],
    (rows, row) => rows.peerEnd(row) / rows.size,
    { includesPeers: true },
  ),
  {
    kind: 'window',
    names: ['ntile'],
    traits: { ignoresTies: true },
    parameters: ['n?'],
    defaults: { n: literal(1, INT) },
    returns: INT,
    summary: 'Which of `n` buckets of nearly equal size the row falls in, from 1.',
    example: exampleOver('ntile(3)', '1', '1', '2', '3'),
    resolve(site) {
      const buckets = site.constant(site.args[0]);
      if (buckets === undefined)
        throw typeMismatch(site, 'NON_FOLDABLE_INPUT', 'the number of buckets must be a constant');
      if (site.args[0].type.kind !== 'int')
        throw typeMismatch(site, 'UNEXPECTED_INPUT_TYPE', 'the number of buckets must be an INT');
      if (!((buckets as number) > 0))
        throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the number of buckets must be 1 or more');
      return windowCall(site, 'ntile', [], INT, { options: { buckets } });
    },
    evaluator:
      ({ options }) =>
      ({ size }) =>
      (row) =>
        bucketOf(row, size, options?.buckets as number),
  },
];
