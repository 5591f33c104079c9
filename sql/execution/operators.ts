// The RDD operators of SQL. An executor thread loads this when a task first names one.

import { defineOperator } from '../../packages/core/operator-registry.ts';
import { BATCH_ROWS, Batch } from '../columnar/batch.ts';
import { readBlock } from '../columnar/codec/block.ts';
import { openTable } from '../columnar/codec/sections.ts';
import type { DataType } from '../columnar/data-type.ts';
import { LONG } from '../columnar/data-type.ts';
import { batchesOfRows, vectorOf } from '../columnar/rows.ts';
import { allocate } from '../columnar/typed-arrays.ts';
import { toExact } from '../columnar/values/exact.ts';
import type { Value } from '../columnar/values/value.ts';
import { Vector } from '../columnar/vector.ts';

export { SCAN_STRIPES, SURVEY_STRIPES } from './cache/stripe-reader.ts';
export { PIPELINE } from './pipeline.ts';
export { WEIGH_ROWS } from './result-size.ts';

/** Gives the blocks that the driver put in the split. */
export const GIVEN_BLOCKS = defineOperator<undefined, readonly Uint8Array[], Uint8Array>(
  'sql.given',
  (_, { split }) => [split],
);

export interface RangeSplit {
  readonly first: bigint;
  readonly count: number;
}

export const RANGE = defineOperator<{ step: bigint }, RangeSplit, Batch>(
  'sql.range',
  function* ({ step }, { split, task }) {
    const narrow = allocate(Float64Array, BATCH_ROWS);
    const stride = Number(step);
    for (let done = 0; done < split.count; done += BATCH_ROWS) {
      const size = Math.min(BATCH_ROWS, split.count - done);
      const first = split.first + BigInt(done) * step;
      const span = BigInt(size) * step;
      const load = (): Vector => {
        if ([first, span, first + span].some((value) => typeof toExact(value) === 'bigint')) {
          return vectorOf(
            LONG,
            Array.from({ length: size }, (_, row) => toExact(first + BigInt(row) * step)),
          );
        }
        for (let row = 0, value = Number(first); row < size; row++, value += stride) narrow[row] = value;
        return new Vector(narrow);
      };
      task.metrics.inputRecords += size;
      yield [Batch.of([load], size)];
    }
  },
);

/** Turns an RDD of rows into batches of the columns `ordinals`. */
export const BATCHES_OF_ROWS = defineOperator<
  { types: readonly DataType[]; ordinals: readonly number[] },
  undefined,
  Batch
>('sql.fromRows', async function* ({ types, ordinals }, input) {
  for await (const rows of input.parent<readonly Value[]>(0)) {
    const narrowed = rows.map((row) => ordinals.map((ordinal) => row[ordinal]));
    for (const batch of batchesOfRows(types, narrowed)) yield [batch];
  }
});

/** Turns an RDD of blocks into batches of the columns `ordinals`. */
export const BATCHES_OF_BLOCKS = defineOperator<
  { types: readonly DataType[]; ordinals: readonly number[] },
  undefined,
  Batch
>('sql.fromBlocks', async function* ({ types, ordinals }, input) {
  for await (const blocks of input.parent<Uint8Array>(0))
    for (const block of blocks) yield [readBlock(block, types, ordinals)];
});

/** Gives the size of each partition of an RDD of blocks. */
export const MEASURE_BLOCKS = defineOperator<undefined, undefined, { rows: number; bytes: number }>(
  'sql.measure',
  async function* (_, input) {
    const size = { rows: 0, bytes: 0 };
    for await (const blocks of input.parent<Uint8Array>(0)) {
      for (const block of blocks) {
        size.rows += openTable(block).rowCount;
        size.bytes += block.length;
      }
    }
    yield [size];
  },
);
