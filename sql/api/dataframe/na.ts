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
import { literalOf } from '../column/literal.ts';
import type { DataFrame } from './dataframe.ts';
import type { ColumnName } from './typing.ts';

type Scalar = number | bigint | string | boolean;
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

  /** Replaces values in the columns of their kind. @example df.na.replace(['n/a', '-'], null, 'city') */
  replace(
    from: Scalar | readonly Scalar[],
    to: Scalar | null | readonly (Scalar | null)[],
    subset?: Subset<R> | { subset: Subset<R> },
  ): DataFrame<R> {
    const olds = listOf(from);
    if (Array.isArray(to) && to.length !== olds.length)
      throw invalidArgument('The new values', `${olds.length} in number`, to);
    const replacements = olds.map((old, at) => {
      const value: unknown = Array.isArray(to) ? to[at] : to;
      return [
        scalarLiteral(old, 'A value to replace'),
        value === null ? literalOf(null) : scalarLiteral(value, 'A new value'),
      ] as const;
    });
    return this.frame.with({ kind: 'replaceValues', child: this.frame.plan, columns: columnsOf(subset), replacements });
  }
}
