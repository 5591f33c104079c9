// Guesses how many pairs of rows agree on the keys of a join.
import type { JoinType } from '../../plan/logical-plan.ts';
import type { ColumnProfile } from './column-profile.ts';

export type KeyPair = readonly [left: ColumnProfile, right: ColumnProfile];

const MUCH_WIDER = 1.5;
const LEAST_UNMATCHED = 0.1;

const spanOf = ({ min, max }: ColumnProfile): number =>
  min === undefined || max === undefined ? Number.NaN : max - min + 1;

/**
 * The number of values that both keys are drawn from. Domains are upper guesses, and most joins follow a foreign key,
 * so the smaller is the better one. The exception is a key of a much wider range, such as a calendar of two centuries
 * beside five years of sales. A filter that leaves few of its values is taken to aim at those years, and any other not.
 */
function sharedDomain([left, right]: KeyPair): number {
  const [small, large] = left.domain <= right.domain ? [left, right] : [right, left];
  const isWider = spanOf(large) > MUCH_WIDER * spanOf(small) || (!large.unbounded && large.min === undefined);
  return isWider && large.distinct > small.domain ? large.domain : small.domain;
}

/** The fraction of all pairs of rows that are equal in all keys. */
export function keySelectivity(pairs: readonly KeyPair[]): number {
  const composites: { first: KeyPair; values: number; largest: number }[] = [];
  let present = 1;
  for (const pair of pairs) {
    const [left, right] = pair;
    const values = sharedDomain(pair);
    const composite = composites.find(
      ({ first }) => left.table && first[0].table === left.table && first[1].table === right.table,
    );
    if (composite === undefined) composites.push({ first: pair, values, largest: values });
    else Object.assign(composite, { values: composite.values * values, largest: Math.max(composite.largest, values) });
    present *= (1 - left.nullFraction) * (1 - right.nullFraction);
  }

  // Several keys between the same two tables are taken for one key of the smaller table.
  return composites.reduce((fraction, { first: [left, right], values, largest }) => {
    const rows = Math.min(left.table?.rows ?? Infinity, right.table?.rows ?? Infinity);
    return fraction / Math.max(largest, Math.min(values, rows));
  }, present);
}

/** The rows that a join gives for each left row, if a left row has `matches` right rows on average. */
export function rowsPerLeftRow(type: JoinType, matches: number, pairs: readonly KeyPair[]): number {
  if (type === 'inner') return matches;
  if (type === 'mark' || type === 'single') return 1;
  if (type !== 'semi' && type !== 'anti') return Math.max(1, matches);
  const matched = Math.min(1, matches, ...pairs.map((pair) => pair[1].distinct / sharedDomain(pair)));
  return type === 'semi' ? matched : Math.max(1 - matched, LEAST_UNMATCHED);
}
