// The end of a pipeline that sends each row to a reduce partition.

import type { ShuffleBlock } from '../../../packages/core/engine.ts';
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { BlockWriter } from '../../columnar/codec/block.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { allocate } from '../../columnar/typed-arrays.ts';
import type { Value } from '../../columnar/values/value.ts';
import { HASH_SEED } from '../../functions/hash/murmur3.ts';
import type { OrderKey } from '../sort/row-order.ts';
import type { StepContext, Transform } from '../transform.ts';
import { HotKeys, SALTS, type Salting, saltedPartition } from './hot-keys.ts';
import { PartitionedBuffer } from './partitioned-buffer.ts';
import { rangeRouter } from './range-router.ts';
import { partitionOfHash, RowHasher } from './row-hasher.ts';

export type Routing =
  | { readonly kind: 'hash'; readonly keys: readonly number[]; readonly salting?: Salting }
  /** `bounds` are rows of key values. Partition `i` takes the rows up to and including bound `i`. */
  | { readonly kind: 'range'; readonly keys: readonly OrderKey[]; readonly bounds: readonly (readonly Value[])[] }
  | { readonly kind: 'roundRobin' };

export interface ShuffleWriteStep {
  readonly kind: 'shuffleWrite';
  readonly types: readonly DataType[];
  /** Without the salted ones. */
  readonly partitions: number;
  readonly routing: Routing;
}

export const partitionsWritten = ({ routing, partitions }: ShuffleWriteStep): number =>
  routing.kind === 'hash' && routing.salting ? partitions * (1 + SALTS) : partitions;

/** Gives the partition of each selected row, by its place in the selection. */
type Router = (batch: Batch) => Int32Array;

function hashRouter({ types, partitions }: ShuffleWriteStep, keys: readonly number[], salting?: Salting): Router {
  const hasher = new RowHasher(types, keys, HASH_SEED);
  const hotKeys = salting && new HotKeys(salting, partitions, (hash) => partitionOfHash(hash, partitions));
  let salted = 0;
  return (batch) => {
    const targets = hasher.hash(batch);
    hotKeys?.observe(targets, batch.count);
    const anyHot = hotKeys?.anyHot === true;
    for (let at = 0; at < batch.count; at++) {
      const partition = partitionOfHash(targets[at], partitions);
      const isHot = anyHot && hotKeys.isHot(targets[at], partition);
      targets[at] = isHot ? saltedPartition(partition, salted++ % SALTS, partitions) : partition;
    }
    return targets;
  };
}

function roundRobinRouter(partitions: number, first: number): Router {
  const targets = allocate(Int32Array, BATCH_ROWS);
  let next = first;
  return ({ count }) => {
    for (let at = 0; at < count; at++) targets[at] = next++ % partitions;
    return targets;
  };
}

function routerOf(step: ShuffleWriteStep, partition: number): Router {
  const { routing } = step;
  if (routing.kind === 'hash') return hashRouter(step, routing.keys, routing.salting);
  if (routing.kind === 'range') return rangeRouter(step.types, routing.keys, routing.bounds);
  return roundRobinRouter(step.partitions, partition);
}

function toOnePartition(types: readonly DataType[]): Transform<readonly ShuffleBlock[]> {
  const writer = new BlockWriter(types);
  return {
    *push(batch) {
      for (const block of writer.write(batch)) yield [{ partition: 0, ...block }];
    },
    *finish() {
      for (const block of writer.flush()) yield [{ partition: 0, ...block }];
    },
  };
}

export function openShuffleWrite(
  step: ShuffleWriteStep,
  { partition }: StepContext,
): Transform<readonly ShuffleBlock[]> {
  if (partitionsWritten(step) === 1) return toOnePartition(step.types);
  const route = routerOf(step, partition);
  const buffer = new PartitionedBuffer(step.types, partitionsWritten(step), step.partitions);
  function* chunksOf(blocks: Iterable<ShuffleBlock>): Generator<readonly ShuffleBlock[]> {
    for (const block of blocks) yield [block];
  }
  return { push: (batch) => chunksOf(buffer.add(batch, route(batch))), finish: () => chunksOf(buffer.drain()) };
}
