// Lowers sorts, limits and exchanges by range.

import { readBlock } from '../../columnar/codec/block.ts';
import { ceiling, threshold } from '../../columnar/thresholds.ts';
import { comparatorOf } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { OrderKey } from '../../execution/sort/row-order.ts';
import type { TopRowsStep } from '../../execution/sort/top-rows.ts';
import { estimate } from '../../optimizer/statistics/estimate.ts';
import type { Expr, SortKey } from '../../plan/expression.ts';
import type { Limit, Sort } from '../../plan/logical-plan.ts';
import { Exchange } from '../exchange/exchange.ts';
import { coalescedNote, coalescedRanges, partitionsFor } from '../exchange/hash-exchange.ts';
import { singleBuckets } from '../exchange/partitioning.ts';
import { formatExprs, formatSortKeys } from '../explain/format-expression.ts';
import { physicalNode, type Size } from '../physical-node.ts';
import type { QueryRun, Request } from '../query-run.ts';
import type { Stream } from '../stream.ts';
import { streamOfBlocks } from './lower-sources.ts';

/** One task sorts this many rows in about the time that sampling and a second exchange would take. */
const MAX_ROWS_FOR_ONE_SORT = 100_000;
const MAX_TOP_ROWS = 1_000_000;
const SAMPLES_PER_PARTITION = 100;
/** The rows of a limit up to this go through the driver, which can then stop as soon as it has enough. */
const MAX_ROWS_TO_TAKE = 100_000;
const TAKE_GROWTH = 4;

export const inAnyOrder = (expr: Expr): SortKey => ({ expr, ascending: true, nullsFirst: true });

export function sortPartitions(stream: Stream, keys: readonly OrderKey[], sortKeys: readonly SortKey[]): Stream {
  return stream.add(
    { kind: 'sort', types: stream.types, keys },
    { name: 'Sort', detail: () => formatSortKeys(sortKeys) },
  );
}

export interface TopRowsPlan extends Pick<TopRowsStep, 'ranking' | 'count'> {
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly SortKey[];
}

export function addTopRows(input: Stream, { partitionBy, orderBy, ranking, count }: TopRowsPlan): Stream {
  const [stream, keys] = input.withOrderKeys([...partitionBy.map(inAnyOrder), ...orderBy]);
  const grouping = partitionBy.length > 0 ? ` by ${ranking} in each [${formatExprs(partitionBy)}]` : '';
  const split = { partitionBy: keys.slice(0, partitionBy.length), orderBy: keys.slice(partitionBy.length) };
  const detail = (): string => `${count}${grouping}, ${formatSortKeys(orderBy)}`;
  return stream
    .add({ kind: 'topRows', input: stream.output, ...split, ranking, count }, { name: 'TopRows', detail })
    .keep(input.output);
}

async function rangeBounds(
  stored: Exchange,
  keys: readonly OrderKey[],
  partitions: number,
  run: QueryRun,
): Promise<Value[][]> {
  const upper = (SAMPLES_PER_PARTITION * partitions) / Math.max(1, stored.size.rows);
  const columns = keys.map(({ ordinal }) => stored.output[ordinal]);
  const sampled = stored
    .readAsWritten({ again: true })
    .add({ kind: 'sample', lower: 0, upper, withReplacement: false, seed: 0 }, { name: 'Sample', detail: () => '' });
  const samples = await run.collectRows(sampled.keep(columns));

  const comparators = columns.map(({ type }) => comparatorOf(type));
  samples.sort((a, b) => {
    for (const [at, { ascending, nullsFirst }] of keys.entries()) {
      const order = comparators[at](a[at], b[at]);
      if (order !== 0) return (a[at] === null || b[at] === null ? nullsFirst : ascending) ? order : -order;
    }
    return 0;
  });
  const count = samples.length === 0 ? 0 : partitions - 1;
  return Array.from({ length: count }, (_, at) => samples[Math.floor(((at + 1) * samples.length) / partitions)]);
}

export interface RangeExchangePlan {
  readonly keys: readonly OrderKey[];
  readonly sortKeys: readonly SortKey[];
  readonly estimate: Size;
  /** If the user chose. */
  readonly partitions?: number;
}

/** The input is stored first, so that sampling it for the bounds does not compute it twice. */
export async function partitionByRange(stream: Stream, plan: RangeExchangePlan, run: QueryRun): Promise<Stream> {
  const stored = await Exchange.gather(stream, plan.estimate, run);
  const partitions =
    plan.partitions ?? (stored.size.rows > threshold(MAX_ROWS_FOR_ONE_SORT) ? partitionsFor(stored.size, run) : 1);
  if (partitions === 1) return stored.readWhole();

  const routing = {
    kind: 'range',
    keys: plan.keys,
    bounds: await rangeBounds(stored, plan.keys, partitions, run),
  } as const;
  const detail = (): string => `rangepartitioning(${formatSortKeys(plan.sortKeys)}, ${partitions})`;
  const exchange = await Exchange.write(
    stored.readAsWritten(),
    { partitions, routing, detail, estimate: stored.size },
    run,
  );
  const ranges = plan.partitions === undefined ? coalescedRanges(exchange, run) : singleBuckets(partitions);
  return exchange.read(
    ranges.map((range) => [{ partitions: range }]),
    { note: coalescedNote(exchange, ranges.length) },
  );
}

export async function lowerSort(plan: Sort, run: QueryRun, { filters, rowLimit = Infinity }: Request): Promise<Stream> {
  const input = await run.lower(plan.child, { filters });
  let [stream, keys] = input.withOrderKeys(plan.keys);
  if (plan.global && rowLimit <= ceiling(MAX_TOP_ROWS)) {
    const orderBy = keys.map((key) => ({ ...key, expr: stream.output[key.ordinal] }));
    stream = addTopRows(stream, { partitionBy: [], orderBy, ranking: 'row_number', count: rowLimit });
    if (stream.partitions > 1) stream = (await Exchange.gather(stream, estimate(plan), run)).readWhole();
  } else if (plan.global && stream.partitions > 1) {
    stream = await partitionByRange(stream, { keys, sortKeys: plan.keys, estimate: estimate(plan) }, run);
  }
  return sortPartitions(stream, keys, plan.keys).keep(input.output);
}

function addLimit(stream: Stream, name: string, offset: number, count: number): Stream {
  const detail = (): string => `${count === Infinity ? 'all' : count}${offset > 0 ? `, offset ${offset}` : ''}`;
  return stream.add({ kind: 'limit', offset, count }, { name, detail });
}

/** Runs the first partition, and then ever more at a time, until they have given `wanted` rows. */
async function take(stream: Stream, wanted: number, run: QueryRun): Promise<Stream> {
  const blocks = run.blocksOf(stream);
  const taken: Uint8Array[] = [];
  for (let next = 0, rows = 0; next < stream.partitions && rows < wanted; ) {
    const length = Math.min(stream.partitions - next, Math.max(1, TAKE_GROWTH * next));
    const partitions = Array.from({ length }, () => next++);
    for (const block of await run.collectBlocks(blocks, partitions)) {
      if (rows < wanted) taken.push(block);
      rows += readBlock(block, []).count;
    }
  }
  const node = physicalNode({
    name: 'Take',
    detail: () => `${wanted}`,
    children: [stream.node],
    output: stream.output,
  });
  return streamOfBlocks(taken, node, run, true);
}

export async function lowerLimit(plan: Limit, run: QueryRun, { rowLimit = Infinity }: Request): Promise<Stream> {
  const count = Math.min(plan.count, rowLimit);
  const wanted = plan.offset + count;
  let stream = await run.lower(plan.child, { rowLimit: wanted });
  if (stream.partitions > 1) {
    if (wanted < Infinity) stream = addLimit(stream, 'LocalLimit', 0, wanted);
    stream =
      wanted <= ceiling(MAX_ROWS_TO_TAKE)
        ? await take(stream, wanted, run)
        : (await Exchange.gather(stream, estimate(plan), run)).readWhole();
  }
  return addLimit(stream, 'Limit', plan.offset, count);
}
