// Rows that the program itself supplied.
import { batchesOfBlocks, blocksOfBatches, readBlock } from '../../columnar/codec/block.ts';
import { asBatches, asRows, type BatchSet } from '../../columnar/rows.ts';
import { BATCHES_OF_BLOCKS, GIVEN_BLOCKS } from '../../execution/operators.ts';
import { freshId } from '../../plan/build-expression.ts';
import type { Relation } from '../../plan/relation.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { ResultSet } from '../backend.ts';

/** Up to this many stay in the plan, where the optimizer can see their values. */
const MAX_PLANNED_ROWS = 10_000;
const BLOCKS_PER_TASK = 4;

function relationOfBlocks(blocks: readonly Uint8Array[], schema: Relation['schema'], rowCount: number): Relation {
  return {
    description: 'local rows',
    identity: `local rows ${freshId()}`,
    schema,
    statistics: { rowCount, bytes: blocks.reduce((total, block) => total + block.length, 0), columns: [] },
    async scan({ engine, ordinals, output }) {
      const size = Math.max(Math.ceil(blocks.length / engine.parallelism), BLOCKS_PER_TASK);
      const splits = Array.from({ length: Math.ceil(blocks.length / size) }, (_, at) =>
        blocks.slice(at * size, (at + 1) * size),
      );
      const source = engine.source(GIVEN_BLOCKS, undefined, splits, { label: 'local rows' });
      return {
        batches: engine.derive(BATCHES_OF_BLOCKS, { types: output.map(({ type }) => type), ordinals }, [source]),
      };
    },
  };
}

/** The batches are copied. */
export function planOfDriverBatches({ schema, batches }: BatchSet): UnresolvedPlan {
  const types = schema.map((field) => field.type);
  const blocks = [...blocksOfBatches(types, batches)];
  const rowCount = blocks.reduce((total, block) => total + readBlock(block, []).size, 0);
  if (rowCount > MAX_PLANNED_ROWS) return { kind: 'relation', relation: relationOfBlocks(blocks, schema, rowCount) };
  return { kind: 'localRows', ...asRows({ schema, batches: batchesOfBlocks(types, blocks) }) };
}

/** Many rows are turned into columns once, and not by each query. */
export function planOfDriverRows({ schema, rows }: ResultSet): UnresolvedPlan {
  if (rows.length <= MAX_PLANNED_ROWS) return { kind: 'localRows', schema, rows };
  return planOfDriverBatches(asBatches({ schema, rows }));
}
