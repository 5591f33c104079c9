// Guesses what fraction of rows a predicate keeps. Values are taken to be spread evenly, and columns to be independent.

import { scalarTraits } from '../../functions/traits/expression-traits.ts';
import { conjuncts, disjuncts, literal } from '../../plan/build-expression.ts';
import { type Inequality, predicateOf } from '../../plan/column-predicate.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { COMPARISONS } from '../properties/expression-reads.ts';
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

  private fractionOf(condition: Expr): number {
    if (condition.kind === 'literal') return Number(condition.value === true);
    if (condition.kind !== 'call') return UNKNOWN;
    if (condition.fn === 'or')
      return 1 - disjuncts(condition).reduce((none, part) => none * (1 - this.separately(part)), 1);
    if (condition.fn === 'not') return Math.max(1 - this.separately(condition.args[0]), LEAST_OF_NEGATION);
    const test = predicateOf(condition);
    if ('parts' in test || test.subject === condition) return this.withoutConstants(condition);
    switch (test.kind) {
      case 'isNull':
        return Math.max(this.profile(test.subject).nullFraction, 0.01);
      case 'isNotNull':
        return 1 - this.profile(test.subject).nullFraction;
      case 'in':
        return this.oneOf(
          test.subject,
          test.values.map((value) => literal(value, test.subject.type)),
        );
      case 'notIn':
      case 'startsWith':
        return this.withoutConstants(condition);
      default:
        return this.range(test.kind, test.subject, positionOf(test.value, test.subject.type));
    }
  }

  private withoutConstants(condition: Call): number {
    const [first, ...others] = condition.args;
    if (['=', '<=>', 'in'].includes(condition.fn)) return this.oneOf(first, others);
    if (!COMPARISONS.has(condition.fn)) return scalarTraits(condition).selectivity ?? UNKNOWN;
    return others[0].kind === 'attribute' && this.profile(first).min !== undefined ? UNKNOWN : UNKNOWN_RANGE;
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

  private range(fn: Inequality, value: Expr, bound: number | undefined): number {
    const profile = this.profile(value);
    const { min, max } = profile;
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
