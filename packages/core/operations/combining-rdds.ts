// Operations that put partitions together without a shuffle: union, coalesce, cartesian and zip.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { type Definition, LineageNode } from '../lineage/lineage-node.ts';
import { samePartitioner } from '../rdd/partitioner.ts';
import { chunked, expand, later } from '../records/chunks.ts';
import { bufferRecords, synchronous } from '../records/record-buffer.ts';
import { concatenate, defineCoreOperator } from '../task/core-operator.ts';
import { samePartitionCount, wrap } from './narrow.ts';
import { RecordIterator } from './record-iterator.ts';

const unionInPlace = defineCoreOperator('rdd.unionInPlace', async function* (_, { parent, parentCount }) {
  for (let index = 0; index < parentCount; index++) yield* parent(index);
});

function defineUnion(inputs: readonly LineageNode[]): Definition {
  const partitioner = inputs[0]?.definition.partitioner;
  if (
    partitioner !== undefined &&
    inputs.every(({ definition }) => samePartitioner(definition.partitioner, partitioner))
  ) {
    const parents = inputs.map((node) => ({ node }));
    return { operator: unionInPlace.name, partitions: partitioner.numPartitions, parents, partitioner };
  }
  const starts = [0];
  for (const { partitions } of inputs) starts.push(starts[starts.length - 1] + partitions);
  return {
    operator: concatenate.name,
    partitions: starts[inputs.length],
    parents: inputs.map((node, index) => ({
      node,
      partitions: (partition) =>
        partition >= starts[index] && partition < starts[index + 1] ? [partition - starts[index]] : [],
    })),
    split(partition) {
      const parent = starts.findLastIndex((start) => start <= partition);
      return { parent, partitions: [partition - starts[parent]] };
    },
  };
}

export const union = (inputs: readonly LineageNode[]): LineageNode =>
  new LineageNode('union', { inputs, define: () => defineUnion(inputs) });

/** Joins runs of neighbouring partitions, so the order of the records is kept. */
export function coalesce(node: LineageNode, count: number): LineageNode {
  const define = (): Definition => {
    if (count >= node.partitions) return wrap(node);
    const start = (partition: number): number => Math.floor((partition * node.partitions) / count);
    const partitions = (partition: number): number[] =>
      Array.from({ length: start(partition + 1) - start(partition) }, (_, i) => start(partition) + i);
    const split = (partition: number): unknown => ({ parent: 0, partitions: partitions(partition) });
    return { operator: concatenate.name, partitions: count, parents: [{ node, partitions }], split };
  };
  return new LineageNode('coalesce', { inputs: [node], define });
}

const crossPartitions = defineCoreOperator<undefined, [left: number, right: number]>(
  'rdd.cartesian',
  (_, { split, parent, task }) =>
    later(async () => {
      const buffer = await bufferRecords(parent(1, split[1]), task);
      // From disk, the right side is read once for each chunk of the left, not for each record.
      const rights = buffer.hasSpilled ? buffer : [[...buffer].flat()];
      function* pairs(lefts: readonly unknown[]): Generator<unknown> {
        for (const chunk of rights) for (const left of lefts) for (const right of chunk) yield [left, right];
      }
      return expand(parent(0, split[0]), (lefts) => chunked(pairs(lefts)));
    }),
);

export function cartesian(left: LineageNode, right: LineageNode): LineageNode {
  const split = (partition: number): number[] => [
    Math.floor(partition / right.partitions),
    partition % right.partitions,
  ];
  const define = (): Definition => ({
    operator: crossPartitions.name,
    partitions: left.partitions * right.partitions,
    parents: [left, right].map((node, side) => ({ node, partitions: (partition) => [split(partition)[side]] })),
    split,
  });
  return new LineageNode('cartesian', { inputs: [left, right], define });
}

function* zipped(
  lefts: RecordIterator<unknown>,
  rights: RecordIterator<unknown>,
  partition: number,
): Generator<unknown> {
  for (;;) {
    const [left, right] = [lefts.next(), rights.next()];
    if (left.done && right.done) return;
    if (left.done || right.done) {
      const advice = 'Use zipWithIndex and join instead.';
      throw new SparkError(
        'UNEQUAL_PARTITIONS',
        `zip needs the same number of records in each partition of both RDDs, but partition ${partition} differs. ${advice}`,
      );
    }
    yield [left.value, right.value];
  }
}

const zipRecords = defineCoreOperator('rdd.zip', (_, { parent, partition, task }) =>
  later(async () => {
    const lefts = new RecordIterator(await synchronous(parent(0), task), task);
    const rights = new RecordIterator(await synchronous(parent(1), task), task);
    return chunked(zipped(lefts, rights, partition));
  }),
);

export function zip(left: LineageNode, right: LineageNode): LineageNode {
  const inputs = [left, right];
  const parents = inputs.map((node) => ({ node }));
  const define = (): Definition => ({
    operator: zipRecords.name,
    partitions: samePartitionCount('zip', inputs),
    parents,
  });
  return new LineageNode('zip', { inputs, define });
}
