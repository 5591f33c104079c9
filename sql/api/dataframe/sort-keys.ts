// The arguments of `orderBy` and its kin.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { INT } from '../../columnar/data-type.ts';
import { literalNode } from '../../plan/unresolved/build.ts';
import type { SortOrder } from '../../plan/unresolved/expression.ts';
import { invalidArgument, requireCount, requireFlag } from '../argument-checks.ts';
import { type ColumnOrName, SortColumn, sortOrderOf } from '../column/column.ts';
import type { ColumnOf } from './typing.ts';

interface Directions {
  /** For all the keys, or for each. */
  readonly ascending: boolean | readonly boolean[];
}

/** Keys or arrays of them, and after them any directions. A number is a position from 1, and descends if negative. */
export type SortKeys<R> = readonly (ColumnOf<R> | SortColumn | number | readonly Key[] | Directions)[];

type Key = ColumnOrName | SortColumn | number;

function orderOf(key: Key): SortOrder {
  if (typeof key !== 'number') return sortOrderOf(key);
  const expr = literalNode(requireCount(Math.abs(key), 'A position', 1), INT);
  return { expr, ascending: key > 0, nullsFirst: key > 0 };
}

const isDirections = (value: unknown): value is Directions => Object.keys(value ?? {}).join() === 'ascending';

/** @internal */
export function sortOrdersOf(args: readonly unknown[]): SortOrder[] {
  const last = args.at(-1);
  const keys = (isDirections(last) ? args.slice(0, -1) : args).flat() as Key[];
  if (keys.length === 0) throw new SparkError('INVALID_ARGUMENT', 'Sorting needs at least one column.');
  if (!isDirections(last)) return keys.map(orderOf);

  const flags = Array.isArray(last.ascending) ? last.ascending : keys.map(() => last.ascending);
  if (flags.length !== keys.length) throw invalidArgument('ascending', `one flag, or ${keys.length}`, flags);
  return keys.map((key, at) => {
    if (requireFlag(flags[at], 'ascending')) return orderOf(key);
    if (key instanceof SortColumn)
      throw new SparkError('INVALID_ARGUMENT', 'A key with asc or desc cannot also be given ascending: false.');
    return { ...orderOf(key), ascending: false, nullsFirst: false };
  });
}
