// The end of a pipeline that digests one side of a join, in shared memory, for the driver to broadcast.
import { boundedBatches } from '../../columnar/batch-bytes.ts';
import { fromPlainVector, type PlainVector, toPlainVector } from '../../columnar/codec/plain-vector.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { type Table, TableBuilder } from '../../columnar/table.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Vector } from '../../columnar/vector.ts';
import { NOTHING, type Transform } from '../transform.ts';
import { buildIndex, holdsNarrowIntegers, type JoinIndex, type JoinKey } from './index/join-index.ts';
import { type KeyFilter, keyFilterOf, keyRangeOf } from './key-filter.ts';

export interface SummaryStep {
  readonly kind: 'summary';
  readonly types: readonly DataType[];
  readonly keys: readonly JoinKey[];
  readonly expectedRows: number;
  /** The keys, by position, to make filters of. */
  readonly filtered: readonly number[];
  readonly keepsRows: boolean;
  readonly indexed: boolean;
  /** If the rows turn out to take more, there is no summary. */
  readonly maxBytes: number;
}

/** Plain data, so that it crosses threads and sockets. */
export interface BuildSummary {
  readonly rowCount: number;
  /** By key. There is none for a key that is not a narrow integer. */
  readonly filters: readonly (KeyFilter | undefined)[];
  /** By key: its distinct values, if there are few rows. */
  readonly values: readonly (readonly Value[] | undefined)[];
  readonly columns: readonly PlainVector[];
  readonly index: JoinIndex | undefined;
}

const MAX_LISTED_ROWS = 256;

function distinctValues(vector: Vector, type: DataType, rowCount: number): Value[] {
  const values = new Set(Array.from({ length: rowCount }, (_, row) => valueAt(vector, type, row)));
  values.delete(null);
  return [...values];
}

export const tableOfSummary = ({ columns, rowCount }: BuildSummary): Table => ({
  rowCount,
  vectors: columns.map(fromPlainVector),
});

export function openSummary({
  types,
  keys,
  expectedRows,
  filtered,
  keepsRows,
  indexed,
  maxBytes,
}: SummaryStep): Transform<readonly BuildSummary[]> {
  const rows = new TableBuilder(types, keepsRows);
  rows.reserve(expectedRows);
  return {
    push(batch) {
      if (rows.memory > maxBytes) return NOTHING;
      for (const piece of boundedBatches(batch)) if (rows.memory <= maxBytes) rows.append(piece);
      return NOTHING;
    },
    *finish() {
      if (rows.memory > maxBytes) return;
      const table = rows.table();
      const { vectors, rowCount } = table;
      const filters = keys.map(({ ordinal, type }, at) => {
        const vector = vectors[ordinal];
        const isWanted = filtered.includes(at) && holdsNarrowIntegers(vector, type);
        return isWanted ? keyFilterOf(vector, rowCount, keyRangeOf(vector, rowCount)) : undefined;
      });
      const values = keys.map(({ ordinal, type }, at) =>
        filtered.includes(at) && rowCount <= MAX_LISTED_ROWS
          ? distinctValues(vectors[ordinal], type, rowCount)
          : undefined,
      );
      const index = indexed ? buildIndex(table, keys, true) : undefined;
      yield [{ rowCount, filters, values, columns: keepsRows ? vectors.map(toPlainVector) : [], index }];
    },
  };
}
