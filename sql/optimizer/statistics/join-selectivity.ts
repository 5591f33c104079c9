// Guesses how many pairs of rows agree on the keys of a join.

import type { Expr } from '../../plan/expression.ts';
import type { JoinType } from '../../plan/logical-plan.ts';
import type { ColumnProfile, ProfileLookup } from './column-profile.ts';
import { filterGuess } from './selectivity.ts';

export type KeyPair = readonly [left: ColumnProfile, right: ColumnProfile];

const MUCH_WIDER = 1.5;
const LEAST_UNMATCHED = 0.1;
const LEAST_RESIDUAL = 0.1;

const spanOf = ({ min, max }: ColumnProfile): number =>
  min === undefined || max === undefined ? Number.NaN : max - min + 1;

/**
 * The number of values that both keys are drawn from: the larger domain, if that was counted. Otherwise it is only an
 * upper bound, and the smaller is the better guess, since most joins follow a foreign key.
 *
 * A key may have a much wider range than the other, as a calendar of two centuries has beside five years of sales. A
 * filter that leaves no more of its values than fit in the narrow range is taken to aim at that range.
 */
function sharedDomain([left, right]: KeyPair): number {
  const [small, large] = left.domain <= right.domain ? [left, right] : [right, left];
  const widening = spanOf(large) / spanOf(small);
  if (!(widening > MUCH_WIDER)) return large.basis === 'count' ? large.domain : small.domain;
  const inNarrowRange = Math.max(small.domain, large.domain / widening);
  return large.distinct <= inNarrowRange ? inNarrowRange : large.domain;
}

/** An OR across tables has had its parts applied to the tables already, so much of its effect is counted there. */
export function residualFraction(predicate: Expr, lookup: ProfileLookup, rows: number): number {
  return Math.max(filterGuess([predicate], lookup, rows).fraction, LEAST_RESIDUAL);
}

const isComputed = ({ table, basis }: ColumnProfile): boolean => table === undefined && basis === 'rows';

/** The fraction of all pairs of rows that are equal in all keys. */
export function keySelectivity(pairs: readonly KeyPair[]): number {
  const composites: { first: KeyPair; values: number; largest: number }[] = [];
  let present = 1;
  for (const pair of pairs) {
    const [left, right] = pair;
    // Beside other keys, a computed value such as a group's minimum mostly follows from them.
    const values = pairs.length > 1 && pair.some(isComputed) ? 1 / LEAST_RESIDUAL : sharedDomain(pair);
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
