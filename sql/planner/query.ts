// The ways to run an optimized plan.
import type { JobOptions } from '../../packages/core/engine.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { Batch } from '../columnar/batch.ts';
import { batchesOfBlocks, blocksOfBatches, readBlock } from '../columnar/codec/block.ts';
import { batchesOfRows, rowsOfBatch } from '../columnar/rows.ts';
import type { Value } from '../columnar/values/value.ts';
import { MEASURE_BLOCKS, WEIGH_ROWS } from '../execution/operators.ts';
import { estimate } from '../optimizer/statistics/estimate.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { formatLogicalPlan } from './explain/format-logical.ts';
import { type ExplainMode, formatEstimate, formatPhysicalPlan } from './explain/format-physical.ts';
import { lower } from './lower/lower.ts';
import { QueryReport } from './query-report.ts';
import { type QueryEnvironment, QueryRun } from './query-run.ts';
import { type CachedRelation, cachePlan as storePlan } from './relations.ts';

export { relationOfRdd } from './relations.ts';
export { type CachedRelation, type ExplainMode, formatLogicalPlan, type QueryEnvironment };

const withReport = (environment: QueryEnvironment): QueryEnvironment => ({
  ...environment,
  report: QueryReport.begin(environment.engine, environment.description),
});

/** Runs `body` as one execution in the web UI. */
async function reported<T>(given: QueryEnvironment, body: (environment: QueryEnvironment) => Promise<T>): Promise<T> {
  const environment = withReport(given);
  try {
    return await body(environment);
  } catch (error) {
    environment.report?.fail(error);
    throw error;
  } finally {
    environment.report?.end();
  }
}

/** Given rows need no job. They pass through blocks all the same, so that the caller gets copies. */
function blocksAtHand(plan: LogicalPlan, { signal }: QueryEnvironment): Uint8Array[] | undefined {
  if (plan.kind !== 'values' || signal?.aborted) return undefined;
  const types = plan.output.map(({ type }) => type);
  return [...blocksOfBatches(types, batchesOfRows(types, plan.rows))];
}

export function collectBatches(plan: LogicalPlan, given: QueryEnvironment): Promise<Iterable<Batch>> {
  return reported(given, async (environment) => {
    const run = new QueryRun(environment, 'run', lower);
    try {
      const stream = await run.lower(plan);
      const weighed = (blocks: RDD<Uint8Array>): RDD<Uint8Array> =>
        given.keepsColumns
          ? blocks
          : run.engine.derive(WEIGH_ROWS, stream.types, [blocks], { label: blocks.lineage.label });
      const blocks = blocksAtHand(plan, environment) ?? (await run.collectBlocks(weighed(run.blocksOf(stream))));
      await run.reportProblems();
      return batchesOfBlocks(stream.types, blocks);
    } finally {
      run.release();
    }
  });
}

/** Computes the plan now, and stores its rows at the storage level named `level`. */
export function cachePlan(plan: LogicalPlan, given: QueryEnvironment, level: string): Promise<CachedRelation> {
  return reported(given, (environment) => storePlan(plan, environment, level));
}

const MAX_PARTITIONS_AHEAD = 4;

/** The driver holds a few megabytes of blocks for each running task, and makes rows of one block at a time. */
export async function* streamRows(plan: LogicalPlan, given: QueryEnvironment): AsyncGenerator<Value[][]> {
  const environment = withReport(given);
  const run = new QueryRun(environment, 'run', lower);
  try {
    const stream = await run.lower(plan);
    const { types } = stream;
    const ahead = Math.min(run.engine.parallelism, MAX_PARTITIONS_AHEAD);
    const blocks = blocksAtHand(plan, environment) ?? run.engine.streamJob(run.blocksOf(stream), ahead, run.job);
    for await (const block of blocks) yield rowsOfBatch(types, readBlock(block, types));
    await run.reportProblems();
  } catch (error) {
    environment.report?.fail(error);
    throw error;
  } finally {
    environment.report?.end();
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
export async function lowerToBatches(plan: LogicalPlan, given: QueryEnvironment): Promise<LoweredQuery> {
  const environment = withReport(given);
  const run = new QueryRun(environment, 'run', lower);
  const end = (): void => {
    environment.report?.end();
    run.release();
  };
  try {
    const batches = run.batchesOf(await run.lower(plan), { areCopied: true });
    return { batches, job: run.job, release: () => run.reportProblems().finally(end) };
  } catch (error) {
    environment.report?.fail(error);
    end();
    throw error;
  }
}

/** Runs all stages but the last. What they wrote lives for as long as the RDD is reachable. */
export function rowsRdd(plan: LogicalPlan, given: QueryEnvironment): Promise<RDD<Value[]>> {
  return reported(given, async (environment) => {
    const run = new QueryRun(environment, 'run', lower);
    const stream = await run.lower(plan);
    await run.reportProblems();
    return stream.seal({ kind: 'rows', types: stream.types }, run);
  });
}

/** `analyze` runs the query, and shows the plan as it was finally run. The other modes run nothing. */
export function explainPlan(plan: LogicalPlan, given: QueryEnvironment, mode: ExplainMode): Promise<string> {
  const explain = (environment: QueryEnvironment): Promise<string> => planText(plan, environment, mode);
  return mode === 'analyze' ? reported(given, explain) : explain(given);
}

async function planText(plan: LogicalPlan, environment: QueryEnvironment, mode: ExplainMode): Promise<string> {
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
