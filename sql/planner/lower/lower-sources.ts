// Lowers the leaves of a plan.
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import type { Batch } from '../../columnar/batch.ts';
import { blocksOfBatches } from '../../columnar/codec/block.ts';
import { batchesOfRows } from '../../columnar/rows.ts';
import { GIVEN_BLOCKS, RANGE, type RangeSplit } from '../../execution/operators.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { Range, Scan, Values } from '../../plan/logical-plan.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { type HashPartitioning, singleBuckets } from '../exchange/partitioning.ts';
import { formatExprs } from '../explain/format-expression.ts';
import { type PhysicalNode, physicalNode } from '../physical-node.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { addFilter, formatRuntimeFilters, scanConditions } from '../runtime-filters.ts';
import { DYNAMIC_PRUNING, REUSE_PARTITIONING, SCAN_PUSHDOWN } from '../settings.ts';
import { Stream, typesOf } from '../stream.ts';

/** The partitioning that a scan has when it reads by bucket. */
export function bucketsOf({ relation, ordinals, output }: Scan): HashPartitioning | undefined {
  const { bucketing } = relation;
  if (bucketing === undefined || !bucketing.ordinals.every((ordinal) => ordinals.includes(ordinal))) return undefined;
  const keys = bucketing.ordinals.map((ordinal) => [output[ordinals.indexOf(ordinal)]]);
  return { keys, buckets: bucketing.count, ranges: singleBuckets(bucketing.count) };
}

export async function streamOfBatches(
  batches: RDD<Batch>,
  source: Pick<Parameters<typeof Stream.from>[0], 'node' | 'partitioning' | 'consumes'>,
): Promise<Stream> {
  return Stream.from({ ...source, inputs: [batches], format: 'batches', partitions: await batches.getNumPartitions() });
}

/** Lowers a scan together with the conditions of the filter above it. */
export async function lowerScan(
  scan: Scan,
  conditions: readonly Expr[],
  run: QueryRun,
  request: Request,
): Promise<Stream> {
  const { engine, settings } = run;
  const { relation, ordinals, output } = scan;
  // Skipping rows would change the draws of a nondeterministic condition.
  const mayPush = conditions.every(isDeterministic);
  const pushed = mayPush && SCAN_PUSHDOWN.get(settings) ? conditions : [];
  const pruning = mayPush && DYNAMIC_PRUNING.get(settings) ? (request.filters ?? []) : [];
  const mayReuse = request.wantsBuckets === true && REUSE_PARTITIONING.get(settings);
  const partitioning = mayReuse ? bucketsOf(scan) : undefined;

  const filters = [...pushed, ...pruning.flatMap(scanConditions)];
  const { batches, clustered = [] } = await relation.scan({
    engine,
    settings,
    ordinals,
    output,
    filters,
    bucketed: partitioning !== undefined,
    wantsClusters: mayReuse,
  });
  const detail = (): string =>
    [
      `${relation.description} [${formatExprs(output)}]`,
      partitioning && `${partitioning.buckets} buckets`,
      pushed.length > 0 && `pushed filters: ${formatExprs(pushed)}`,
      pruning.length > 0 && `dynamic pruning: ${formatRuntimeFilters(pruning)}`,
    ]
      .filter(Boolean)
      .join(', ');
  const stream = await streamOfBatches(batches, {
    node: physicalNode({ name: 'Scan', detail, children: [], output }),
    partitioning: partitioning ?? (clustered.length > 0 ? { keys: [clustered] } : undefined),
  });
  return mayPush
    ? addFilter(stream, conditions, request.filters)
    : addFilter(addFilter(stream, conditions), [], request.filters);
}

const BLOCKS_PER_TASK = 4;

/** Rows that the driver holds. They are spread over tasks only if there are many and `asOne` is unset. */
export function streamOfBlocks(
  blocks: readonly Uint8Array[],
  node: PhysicalNode,
  run: QueryRun,
  asOne = false,
): Stream {
  const partitions = asOne
    ? 1
    : Math.max(1, Math.min(run.engine.parallelism, Math.floor(blocks.length / BLOCKS_PER_TASK)));
  const edge = (at: number): number => Math.floor((at * blocks.length) / partitions);
  const splits = Array.from({ length: partitions }, (_, at) => blocks.slice(edge(at), edge(at + 1)));
  const inputs = [run.engine.source(GIVEN_BLOCKS, undefined, splits, { label: node.name })];
  return Stream.from({ inputs, format: 'blocks', partitions, node });
}

export function emptyStream(output: readonly Attribute[], cause: PhysicalNode, run: QueryRun): Stream {
  return streamOfBlocks(
    [],
    physicalNode({ name: 'Empty', detail: () => 'no row can match', children: [cause], output }),
    run,
  );
}

export function lowerValues({ rows, output }: Values, run: QueryRun): Stream {
  const types = typesOf(output);
  const detail = (): string => `[${formatExprs(output)}], ${rows.length} ${rows.length === 1 ? 'row' : 'rows'}`;
  const node = physicalNode({ name: 'LocalTableScan', detail, children: [], output });
  return streamOfBlocks([...blocksOfBatches(types, batchesOfRows(types, rows))], node, run);
}

export function lowerRange({ start, end, step, partitions: asked, output }: Range, run: QueryRun): Stream {
  const partitions = asked ?? run.engine.parallelism;
  const steps = (end - start + step - (step > 0n ? 1n : -1n)) / step;
  const total = steps > 0n ? steps : 0n;
  const edge = (at: number): bigint => (BigInt(at) * total) / BigInt(partitions);
  const splits = Array.from(
    { length: partitions },
    (_, at): RangeSplit => ({
      first: start + edge(at) * step,
      count: Number(edge(at + 1) - edge(at)),
    }),
  );
  const detail = (): string => `[${formatExprs(output)}] (${start}, ${end}, step=${step}, splits=${partitions})`;
  const node = physicalNode({ name: 'Range', detail, children: [], output });
  return Stream.from({
    inputs: [run.engine.source(RANGE, { step }, splits, { label: 'Range' })],
    format: 'batches',
    partitions,
    node,
  });
}
