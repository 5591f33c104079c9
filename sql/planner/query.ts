// The ways to run an optimized plan.
import type { JobOptions } from '../../packages/core/engine.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { Batch } from '../columnar/batch.ts';
import { readBlock } from '../columnar/block.ts';
import { rowsOfBatch } from '../columnar/rows.ts';
import type { Value } from '../columnar/value.ts';
import { MEASURE_BLOCKS } from '../execution/operators.ts';
import { estimate } from '../optimizer/statistics/estimate.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { formatLogicalPlan } from './explain/format-logical.ts';
import { type ExplainMode, formatEstimate, formatPhysicalPlan } from './explain/format-physical.ts';
import { lower } from './lower.ts';
import { type QueryEnvironment, QueryRun } from './query-run.ts';

export { type CachedRelation, cachePlan, relationOfRdd } from './relations.ts';
export { type ExplainMode, formatLogicalPlan, type QueryEnvironment };

export async function collectRows(plan: LogicalPlan, environment: QueryEnvironment): Promise<Value[][]> {
  const run = new QueryRun(environment, 'run', lower);
  try {
    const rows = await run.collectRows(await run.lower(plan));
    await run.reportProblems();
    return rows;
  } finally {
    run.release();
  }
}

/** The driver holds one partition at a time, as blocks, and makes rows of one block at a time. */
export async function* streamRows(plan: LogicalPlan, environment: QueryEnvironment): AsyncGenerator<Value[][]> {
  const run = new QueryRun(environment, 'run', lower);
  try {
    const stream = await run.lower(plan);
    const { types } = stream;
    const blocks = run.blocksOf(stream);
    for (let partition = 0; partition < stream.partitions; partition++) {
      for (const block of await run.collectBlocks(blocks, [partition]))
        yield rowsOfBatch(types, readBlock(block, types));
    }
    await run.reportProblems();
  } finally {
    run.release();
  }
}

export interface LoweredQuery {
  readonly batches: RDD<Batch>;
  /** For the job that reads `batches`. */
  readonly job: JobOptions;
  /** Warns of rows that could not be read, and frees the query's earlier stages. */
  release(): Promise<void>;
}

/** Runs all stages but the last. */
export async function lowerToBatches(plan: LogicalPlan, environment: QueryEnvironment): Promise<LoweredQuery> {
  const run = new QueryRun(environment, 'run', lower);
  try {
    const batches = run.batchesOf(await run.lower(plan));
    return { batches, job: run.job, release: () => run.reportProblems().finally(() => run.release()) };
  } catch (error) {
    run.release();
    throw error;
  }
}

/** Runs all stages but the last. What they wrote lives for as long as the RDD is reachable. */
export async function rowsRdd(plan: LogicalPlan, environment: QueryEnvironment): Promise<RDD<Value[]>> {
  const run = new QueryRun(environment, 'run', lower);
  const stream = await run.lower(plan);
  await run.reportProblems();
  return stream.seal({ kind: 'rows', types: stream.types }, run);
}

/** `analyze` runs the query, and shows the plan as it was finally run. The other modes run nothing. */
export async function explainPlan(
  plan: LogicalPlan,
  environment: QueryEnvironment,
  mode: ExplainMode,
): Promise<string> {
  const run = new QueryRun(environment, mode === 'analyze' ? 'run' : 'explain', lower);
  try {
    const stream = await run.lower(plan);
    if (run.executes)
      await run.engine.runJob(run.engine.derive(MEASURE_BLOCKS, undefined, [run.blocksOf(stream)]), run.job);
    const costs =
      mode === 'cost'
        ? `== Optimized Logical Plan ==\n${formatLogicalPlan(plan, (node) => formatEstimate(estimate(node)))}\n\n`
        : '';
    return `${costs}== Physical Plan ==\n${formatPhysicalPlan(stream.node, mode, run.counters)}\n`;
  } finally {
    run.release();
  }
}
