// `df.na`: missing values, which are NULL and NaN.

import { isRecord } from '../../functions/user/from-user.ts';
import type { LiteralNode } from '../../plan/unresolved/expression.ts';
import {
  type Dictionary,
  entriesOf,
  invalidArgument,
  listOf,
  refuseSurplus,
  requireChoice,
  requireCount,
  requireKeys,
  requireText,
} from '../argument-checks.ts';
import { literalOf, requireExact } from '../column/literal.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';
import type { DataFrame } from './dataframe.ts';
import type { ColumnName } from './typing.ts';

type Scalar = number | bigint | string | boolean;
type Mapping = Readonly<Record<string, Scalar | null>> | ReadonlyMap<Scalar, Scalar | null>;
type Subset<R> = ColumnName<R> | readonly ColumnName<R>[];

export interface DropOptions<R> {
  /** Drops a row if any of the columns is missing, which is the default, or only if all are. */
  how?: 'any' | 'all';
  /** Keeps the rows that have at least this many values. It overrides `how`. */
  thresh?: number;
  subset?: Subset<R>;
}

function scalarLiteral(value: unknown, what: string): LiteralNode {
  if (['number', 'bigint', 'string', 'boolean'].includes(typeof value)) return literalOf(value);
  throw invalidArgument(what, 'a number, a string or a boolean', value);
}

function columnsOf(given: unknown): readonly string[] | undefined {
  const subset = isRecord(given) ? requireKeys(given, ['subset'], 'fill and replace').subset : given;
  return subset === undefined ? undefined : listOf(subset).map((name) => requireText(name, "A column's name"));
}

function pairsOfLists(olds: readonly unknown[], to: unknown): [unknown, unknown][] {
  if (Array.isArray(to) && to.length !== olds.length)
    throw invalidArgument('The new values', `${olds.length} in number`, to);
  return olds.map((old, at) => [old, Array.isArray(to) ? to[at] : to]);
}

/** An object's keys are always text, so each stands also for the number or the flag that it spells, as its value suggests. */
function pairsOfMapping(mapping: Mapping): [unknown, unknown][] {
  if (mapping instanceof Map) return [...mapping];
  return Object.entries(mapping).flatMap(([key, value]) => {
    const number = /^-?[1-9]\d*$/.test(key) ? BigInt(key) : String(Number(key)) === key ? Number(key) : undefined;
    const spelt = key === 'true' || key === 'false' ? key === 'true' : number;
    if (spelt === undefined || typeof value === 'string') return [[key, value]];
    return (value === null ? [key, spelt] : [spelt]).map((old): [unknown, unknown] => [old, value]);
  });
}

export class DataFrameNaFunctions<R extends object> {
  /** @internal */
  constructor(private readonly frame: DataFrame<R>) {}

  /** @example df.na.drop({ how: 'all', subset: ['phone', 'email'] }) */
  drop(options: DropOptions<R> | 'any' | 'all' = {}, ...surplus: never[]): DataFrame<R> {
    refuseSurplus(surplus, 'na.drop', 'Give one object, with any of how, thresh and subset.');
    const given: DropOptions<R> =
      typeof options === 'string' ? { how: options } : requireKeys(options, ['how', 'thresh', 'subset'], 'na.drop');
    const byHow = requireChoice(given.how ?? 'any', { any: undefined, all: 1 }, 'how');
    const atLeast = given.thresh === undefined ? byHow : requireCount(given.thresh, 'thresh');
    return this.frame.with({ kind: 'dropNulls', child: this.frame.plan, columns: columnsOf(given.subset), atLeast });
  }

  /** One value fills the columns of its own kind. An object gives a value for each column. @example df.na.fill({ age: 0, name: '?' }) */
  fill(value: Scalar | Dictionary<Scalar>, subset?: Subset<R> | { subset: Subset<R> }): DataFrame<R> {
    const fills =
      typeof value === 'object' && value !== null
        ? entriesOf(value, 'The fill').map(([name, fill]) => ({
            value: scalarLiteral(fill, 'A fill'),
            columns: [name],
            forced: true,
          }))
        : [{ value: scalarLiteral(value, 'A fill'), columns: columnsOf(subset) }];
    return this.frame.with({ kind: 'fillNulls', child: this.frame.plan, fills });
  }

  /**
   * Replaces values in the columns of their kind.
   *
   * @example
   * df.na.replace(['n/a', '-'], null, 'city');
   * df.na.replace({ uk: 'gb', el: 'gr' }, { subset: 'country' });
   */
  replace(
    from: Scalar | readonly Scalar[] | Mapping,
    to?: Scalar | null | readonly (Scalar | null)[] | { subset: Subset<R> },
    subset?: Subset<R> | { subset: Subset<R> },
  ): DataFrame<R> {
    const isMapping = from instanceof Map || isRecord(from);
    const takesSubset = isMapping && isRecord(to) && subset === undefined;
    if (isMapping && !takesSubset && to !== undefined && to !== null)
      throw invalidArgument('What follows a mapping', '{ subset }', to);
    const replacements = (isMapping ? pairsOfMapping(from as Mapping) : pairsOfLists(listOf(from), to)).map(
      ([old, value]) =>
        [
          scalarLiteral(requireExact(old), 'A value to replace'),
          value === null ? literalOf(null) : scalarLiteral(value, 'A new value'),
        ] as const,
    );
    const columns = columnsOf(takesSubset ? to : subset);
    return this.frame.with({ kind: 'replaceValues', child: this.frame.plan, columns, replacements });
  }
}

refuseSurplusIn(DataFrameNaFunctions);
