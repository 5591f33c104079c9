// The arguments of `orderBy` and its kin.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SortOrder } from '../../plan/unresolved/expression.ts';
import { invalidArgument, requireFlag } from '../argument-checks.ts';
import { type ColumnOrName, SortColumn, sortOrderOf } from '../column/column.ts';
import type { ColumnOf } from './typing.ts';

interface Directions {
  /** For all the keys, or for each. */
  readonly ascending: boolean | readonly boolean[];
}

/** Keys or arrays of them, and after them any directions. */
export type SortKeys<R> = readonly (ColumnOf<R> | SortColumn | readonly (ColumnOrName | SortColumn)[] | Directions)[];

const isDirections = (value: unknown): value is Directions => Object.keys(value ?? {}).join() === 'ascending';

/** @internal */
export function sortOrdersOf(args: readonly unknown[]): SortOrder[] {
  const last = args.at(-1);
  const keys = (isDirections(last) ? args.slice(0, -1) : args).flat() as (ColumnOrName | SortColumn)[];
  if (keys.length === 0) throw new SparkError('INVALID_ARGUMENT', 'Sorting needs at least one column.');
  if (!isDirections(last)) return keys.map(sortOrderOf);

  const flags = Array.isArray(last.ascending) ? last.ascending : keys.map(() => last.ascending);
  if (flags.length !== keys.length) throw invalidArgument('ascending', `one flag, or ${keys.length}`, flags);
  return keys.map((key, at) => {
    if (requireFlag(flags[at], 'ascending')) return sortOrderOf(key);
    if (key instanceof SortColumn)
      throw new SparkError('INVALID_ARGUMENT', 'A key with asc or desc cannot also be given ascending: false.');
    return { ...sortOrderOf(key), ascending: false, nullsFirst: false };
  });
}
