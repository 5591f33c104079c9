// Relations whose rows are an RDD: a cached plan, or a user's own.

import { executorMemory } from '../../packages/core/memory/memory-ledger.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { Field } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import type { StripeScan } from '../execution/cache/stripe-reader.ts';
import { integerRangeOf } from '../execution/codegen/integer-range.ts';
import { ordinalOf } from '../execution/codegen/rearranged-columns.ts';
import { BATCHES_OF_ROWS, SCAN_STRIPES, SURVEY_STRIPES } from '../execution/operators.ts';
import { estimate } from '../optimizer/statistics/estimate.ts';
import { freshId } from '../plan/build-expression.ts';
import { clusteredColumns } from '../plan/clustered-columns.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import type { Bucketing, ColumnStatistics, Relation, ScanRequest } from '../plan/relation.ts';
import { isDeterministic } from '../plan/walk/walk-expression.ts';
import { planExprs } from '../plan/walk/walk-plan.ts';
import { sum } from './exchange/exchange.ts';
import { positionsAmong } from './exchange/partitioning.ts';
import { lower } from './lower/lower.ts';
import { type QueryEnvironment, QueryRun } from './query-run.ts';
import { type Stream, typesOf } from './stream.ts';

export interface CachedRelation extends Relation {
  unpersist(): Promise<void>;
}

/** Nothing is known of an RDD's size, so it is taken to be large; a join finds out the truth when it has run. */
const ASSUMED_ROWS = 10_000_000;
const ASSUMED_BYTES_PER_VALUE = 16;

export function relationOfRdd(rows: RDD<Value[]>, schema: readonly Field[]): Relation {
  return {
    description: 'RDD',
    identity: `rdd ${freshId()}`,
    schema,
    statistics: { rowCount: ASSUMED_ROWS, bytes: ASSUMED_ROWS * ASSUMED_BYTES_PER_VALUE * schema.length, columns: [] },
    scan: async ({ engine, ordinals, output }) => ({
      batches: engine.derive(BATCHES_OF_ROWS, { types: typesOf(output), ordinals }, [rows], { label: 'Rows' }),
    }),
  };
}

function bucketingOf({ partitioning, partitions, output }: Stream): Bucketing | undefined {
  const ordinals = partitioning?.buckets === partitions ? positionsAmong(partitioning, output) : undefined;
  return ordinals && { ordinals, count: partitions };
}

/** What the optimizer guessed of the plan's columns. */
function columnStatistics(plan: LogicalPlan, stream: Stream): (ColumnStatistics | undefined)[] {
  const { columns, rows } = estimate(plan);
  return stream.output.map(({ id, type }) => {
    const profile = columns.get(id);
    if (profile === undefined) return undefined;
    const [min, max] = [profile.min, profile.max].map((position) =>
      position !== undefined && type.kind === 'decimal' ? Math.round(position * 10 ** type.scale) : position,
    );
    const distinctCount = profile.basis === 'count' ? profile.distinct : undefined;
    return { min, max, distinctCount, nullCount: profile.nullFraction * rows, averageLength: profile.width };
  });
}

/** The ranges that the request's comparisons of a column with an integer leave. */
function wantedRanges({ filters, ordinals, output }: ScanRequest): StripeScan['ranges'] {
  return filters
    .flatMap((filter) => integerRangeOf(filter) ?? [])
    .map(({ column, min, max }) => ({ ordinal: ordinals[ordinalOf(output, column)], min, max }));
}

/** Whether the plan only filters and computes, each row for itself, over files. */
function isPlainScan(plan: LogicalPlan): boolean {
  if (plan.kind === 'scan') return plan.relation.metadata !== undefined;
  const isByRow = plan.kind === 'filter' || plan.kind === 'project' || plan.kind === 'extend';
  return isByRow && planExprs(plan).every(isDeterministic) && isPlainScan(plan.child);
}

/** A table that would take more than this share of an executor's memory has its text compressed. */
const SHARE_TO_COMPRESS = 1 / 8;

/** Computes the plan now, and stores its rows at the storage level named `level`. */
export async function cachePlan(
  plan: LogicalPlan,
  environment: QueryEnvironment,
  level: string,
): Promise<CachedRelation> {
  const run = new QueryRun(environment, 'cache', lower);
  const { engine } = run;
  try {
    const stream = await run.lower(plan, { wantsBuckets: true });
    const compressesText = estimate(plan).bytes > executorMemory(engine.settings, engine.isLocal) * SHARE_TO_COMPRESS;
    const blocks = engine.persistBytes(
      stream.seal({ kind: 'stripes', types: stream.types, compressesText }, run),
      level,
    );
    const surveys = await engine.runJob(engine.derive(SURVEY_STRIPES, stream.output.length, [blocks]), run.job);
    const sizes = surveys.flat();
    // Partitions that are computed again must hold the same rows.
    const isRepeatable = isPlainScan(plan);
    await run.reportProblems();
    return {
      description: 'cache',
      identity: `cache ${freshId()}`,
      schema: stream.output.map(({ name, type, nullable }) => ({ name, type, nullable })),
      statistics: {
        rowCount: sum(sizes.map(({ rows }) => rows)),
        bytes: sum(sizes.map(({ bytes }) => bytes)),
        columns: columnStatistics(plan, stream),
      },
      bucketing: bucketingOf(stream),
      isColumnar: isRepeatable,
      scan: async (request) => {
        const scan = { types: typesOf(request.output), ordinals: request.ordinals, ranges: wantedRanges(request) };
        const batches = engine.derive(SCAN_STRIPES, scan, [blocks], { label: 'Cache' });
        if (!request.wantsClusters || !isRepeatable) return { batches };
        const { output, ordinals } = request;
        return { batches, clustered: clusteredColumns(output, surveys, ({ ranges }, at) => ranges[ordinals[at]]) };
      },
      unpersist: async () => void (await blocks.unpersist()),
    };
  } finally {
    run.releaseShuffles();
  }
}
