// Skips some rows of a partition and keeps some more.
import type { Batch } from '../../columnar/batch.ts';
import type { Transform } from '../transform.ts';

export interface LimitStep {
  readonly kind: 'limit';
  readonly offset: number;
  readonly count: number;
}

export function openLimit({ offset, count }: LimitStep): Transform {
  let seen = 0;
  return {
    get satisfied(): boolean {
      return count === 0 || seen >= offset + count;
    },
    *push(batch: Batch) {
      const from = Math.max(0, offset - seen);
      const to = Math.min(batch.count, offset + count - seen);
      seen += batch.count;
      if (from < to) yield batch.select(batch.rows.subarray(from, to), to - from);
    },
  };
}
