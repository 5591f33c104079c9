// Finds the columns by which a scan's partitions divide its rows, as the key of a table that was written in order does.
import { layoutOf } from '../columnar/layout.ts';
import type { Attribute } from './expression.ts';

/** All values lie within it, and none is null. If there are no rows, `min` is above `max`. */
export interface ValueRange {
  readonly min: number;
  readonly max: number;
}

/** Those of `output` whose ranges rise from one partition to the next. `rangeOf` gives nothing where it is not certain. */
export function clusteredColumns<Part>(
  output: readonly Attribute[],
  partitions: readonly (readonly Part[])[],
  rangeOf: (part: Part, column: number) => ValueRange | undefined,
): Attribute[] {
  const rises = (column: number): boolean => {
    let greatest = -Infinity;
    return partitions.every((parts) => {
      const before = greatest;
      return parts.every((part) => {
        const range = rangeOf(part, column);
        greatest = Math.max(greatest, range?.max ?? Infinity);
        return range !== undefined && range.min > before;
      });
    });
  };
  return output.filter(({ type }, column) => ['int32', 'exact'].includes(layoutOf(type)) && rises(column));
}
