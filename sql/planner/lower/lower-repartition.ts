// Lowers the operators that only move rows between partitions.
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import type { Batch } from '../../columnar/batch.ts';
import { estimate } from '../../optimizer/statistics/estimate.ts';
import type { Repartition, Union } from '../../plan/logical-plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { type Exchange, writeRoundRobin } from '../exchange/exchange.ts';
import { coalescedNote, coalescedRanges, partitionsFor, readHashed, writeHashed } from '../exchange/hash-exchange.ts';
import { type BucketRange, singleBuckets } from '../exchange/partitioning.ts';
import { physicalNode } from '../physical-node.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { pushThrough } from '../runtime-filters.ts';
import type { Stream } from '../stream.ts';
import { partitionByRange } from './lower-order.ts';
import { streamOfBatches } from './lower-sources.ts';

export async function lowerRepartition(plan: Repartition, run: QueryRun, { filters }: Request): Promise<Stream> {
  const { distribution } = plan;
  const input = await run.lower(plan.child, { filters });
  const size = estimate(plan.child);
  const partitions = plan.partitions ?? partitionsFor(size, run);
  const rangesOf = (exchange: Exchange): BucketRange[] =>
    plan.partitions === undefined && run.purpose !== 'cache'
      ? coalescedRanges(exchange, run)
      : singleBuckets(partitions);

  switch (distribution.kind) {
    case 'coalesce': {
      if (input.partitions <= partitions) return input;
      const node = physicalNode({
        name: 'Coalesce',
        detail: () => `${partitions}`,
        children: [input.node],
        output: input.output,
      });
      return streamOfBatches(run.batchesOf(input).coalesce(partitions), { node, consumes: input.consumes });
    }
    case 'hash': {
      const exchange = await writeHashed(input, { keys: distribution.keys, partitions, estimate: size }, run);
      return readHashed(exchange, distribution.keys, rangesOf(exchange)).keep(input.output);
    }
    case 'range': {
      const [stream, keys] = input.withOrderKeys(distribution.keys);
      const ranged = await partitionByRange(
        stream,
        { keys, sortKeys: distribution.keys, estimate: size, partitions: plan.partitions },
        run,
      );
      return ranged.keep(input.output);
    }
    case 'roundRobin': {
      const exchange = await writeRoundRobin(input, partitions, size, run);
      const tasks = rangesOf(exchange).map((range) => [{ partitions: range }]);
      return exchange.read(tasks, { note: coalescedNote(exchange, tasks.length) });
    }
  }
}

/** Balanced, so that a union of many does not make a long lineage. */
function unionOf(parts: readonly RDD<Batch>[]): RDD<Batch> {
  const middle = parts.length >> 1;
  return parts.length === 1 ? parts[0] : unionOf(parts.slice(0, middle)).union(unionOf(parts.slice(middle)));
}

export async function lowerUnion(
  { children, output }: Union,
  run: QueryRun,
  { filters, rowLimit }: Request,
): Promise<Stream> {
  const streams: Stream[] = [];
  for (const child of children) {
    const columns = outputOf(child).map((expr, at) => ({ attribute: output[at], expr }));
    streams.push(await run.lower(child, { filters: pushThrough(filters, columns).pushed, rowLimit }));
  }
  const node = physicalNode({
    name: 'Union',
    detail: () => '',
    children: streams.map((stream) => stream.node),
    output,
  });
  const consumes = streams.flatMap((stream) => stream.consumes);
  return streamOfBatches(unionOf(streams.map((stream) => run.batchesOf(stream))), { node, consumes });
}
