// Guesses what fraction of rows a predicate keeps. Values are taken to be spread evenly, and columns to be independent.
import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import { conjuncts, disjuncts } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { type ColumnProfile, type ProfileLookup, positionOf, profileOf, stepOf } from './column-profile.ts';

const UNKNOWN = 0.5;
const UNKNOWN_RANGE = 0.25;
const LEAST_OF_NEGATION = 0.05;
/** A column that is compared with a constant, and of which nothing is known, is most often a category. */
const TYPICAL_CATEGORIES = 20;
/** Estimates err low more often than high, and a plan that counts on no rows is the worse mistake. */
const LEAST_RANGE = 1e-4;

export interface Filtered {
  readonly fraction: number;
  /** The columns whose values the predicates restrict. */
  readonly narrowed: ReadonlyMap<number, ColumnProfile>;
}

const valuesOf = (profile: ColumnProfile): number =>
  profile.basis === 'rows' && profile.min === undefined ? Math.min(profile.domain, TYPICAL_CATEGORIES) : profile.domain;

class Guess implements Filtered {
  fraction = 1;
  readonly narrowed = new Map<number, ColumnProfile>();

  constructor(
    private readonly base: ProfileLookup,
    private readonly rows: number,
  ) {}

  private readonly lookup: ProfileLookup = (id) => this.narrowed.get(id) ?? this.base(id);

  apply(predicate: Expr): void {
    this.fraction *= Math.min(1, this.fractionOf(predicate));
  }

  private profile(expr: Expr): ColumnProfile {
    return profileOf(expr, this.lookup, this.rows);
  }

  private separately(predicate: Expr): number {
    return filterGuess(conjuncts(predicate), this.lookup, this.rows).fraction;
  }

  private narrow(expr: Expr, profile: ColumnProfile): void {
    if (expr.kind === 'attribute') this.narrowed.set(expr.id, { ...profile, nullFraction: 0 });
  }

  private fractionOf(predicate: Expr): number {
    if (predicate.kind === 'literal') return Number(predicate.value === true);
    if (predicate.kind !== 'call') return UNKNOWN;
    const [first] = predicate.args;
    switch (predicate.fn) {
      case 'or':
        return 1 - disjuncts(predicate).reduce((none, part) => none * (1 - this.separately(part)), 1);
      case 'not':
        return Math.max(1 - this.separately(first), LEAST_OF_NEGATION);
      case 'isnull':
        return Math.max(this.profile(first).nullFraction, 0.01);
      case 'isnotnull':
        return 1 - this.profile(first).nullFraction;
      case '=':
      case '<=>':
      case 'in':
        return this.oneOf(first, predicate.args.slice(1));
      case '<':
      case '<=':
      case '>':
      case '>=':
        return this.range(predicate);
      default:
        return scalarTraits(predicate).selectivity ?? UNKNOWN;
    }
  }

  private oneOf(value: Expr, items: readonly Expr[]): number {
    const profile = this.profile(value);
    const other = this.profile(items[0] ?? value);
    if (other.domain > 1) return items.length / Math.max(valuesOf(profile), valuesOf(other));

    const count = Math.min(items.length, profile.distinct);
    const range = items.length === 1 ? { min: other.min, max: other.max } : {};
    this.narrow(value, { ...profile, ...range, distinct: count, domain: count, basis: 'count' });
    return (items.length / valuesOf(profile)) * (1 - profile.nullFraction);
  }

  private range({ fn, args: [value, limit] }: Call): number {
    const profile = this.profile(value);
    const { min, max } = profile;
    const bound = limit.kind === 'literal' ? positionOf(limit.value, limit.type) : undefined;
    if (limit.kind === 'attribute' && min !== undefined) return UNKNOWN;
    if (bound === undefined || min === undefined || max === undefined) return UNKNOWN_RANGE;

    const step = stepOf(value.type);
    const gap = fn.endsWith('=') ? 0 : step;
    const [low, high] = fn.startsWith('<') ? [min, Math.min(max, bound - gap)] : [Math.max(min, bound + gap), max];
    const span = max - min + step;
    const kept = Math.max(span > 0 ? (high - low + step) / span : Number(low <= high), LEAST_RANGE);
    const [distinct, domain] = [profile.distinct, profile.domain].map((count) => Math.max(1, count * kept));
    this.narrow(value, { ...profile, min: low, max: Math.max(low, high), distinct, domain });
    return kept * (1 - profile.nullFraction);
  }
}

/** Each predicate is judged on what the ones before it leave, so the two halves of BETWEEN make one range. */
export function filterGuess(predicates: readonly Expr[], lookup: ProfileLookup, rows: number): Filtered {
  const guess = new Guess(lookup, rows);
  for (const predicate of predicates) guess.apply(predicate);
  return guess;
}
