// Moves records between partitions: by key, or in turn.
import { SparkError } from '../../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../../settings/setting.ts';
import { DEFAULT_PARALLELISM } from '../../conf/settings.ts';
import type { ShuffleBlock } from '../../engine.ts';
import { type Definition, LineageNode, Shuffle } from '../../lineage/lineage-node.ts';
import { HashPartitioner, type Partitioner, samePartitioner } from '../../rdd/partitioner.ts';
import { expand } from '../../records/chunks.ts';
import { decodeRecords } from '../../records/codec/decode-records.ts';
import { columnsOf } from '../../records/codec/pair-columns.ts';
import { scramble } from '../../records/keys.ts';
import { PartitionBuffers } from '../../records/partition-buffers.ts';
import { shown } from '../../records/record-errors.ts';
import { readShuffle } from '../../shuffle/shuffle-reader.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { wrap } from '../narrow.ts';

/** Chooses a partitioner once the inputs are defined. */
export type Partitioning = (inputs: readonly LineageNode[]) => Partitioner;

export const fixedPartitioning =
  (partitioner: Partitioner): Partitioning =>
  () =>
    partitioner;

/** An input's own partitioner saves it a shuffle, and is kept unless it has far fewer partitions than are wanted. */
export const defaultPartitioning =
  (settings: SettingValues): Partitioning =>
  (inputs) => {
    const most = Math.max(1, ...inputs.map(({ partitions }) => partitions));
    const wanted = DEFAULT_PARALLELISM.get(settings) ?? most;
    const [largest] = inputs
      .flatMap(({ definition }) => definition.partitioner ?? [])
      .sort((a, b) => b.numPartitions - a.numPartitions);
    const count = largest?.numPartitions ?? 0;
    return 10 * count > most || count >= wanted ? largest : new HashPartitioner(wanted);
  };

/** A chunk for each block, since a block's bytes last only until the next is pulled. */
export function* blockChunks(blocks: Iterable<ShuffleBlock>): Generator<ShuffleBlock[]> {
  for (const block of blocks) yield [block];
}

export function buffersFor(partitioner: Partitioner): PartitionBuffers {
  const { numPartitions } = partitioner;
  return new PartitionBuffers(numPartitions, (key) => {
    const partition = partitioner.getPartition(key);
    if (partition === (partition | 0) && partition >= 0 && partition < numPartitions) return partition;
    const range = `a whole number from 0 to ${numPartitions - 1}`;
    throw new SparkError(
      'INVALID_PARTITION',
      `The partitioner gave ${shown(partition)} for the key ${shown(key)}. It must give ${range}.`,
    );
  });
}

const writePairs = defineCoreOperator<{ partitioner: Partitioner }>('rdd.writePairs', ({ partitioner }, { parent }) => {
  const buffers = buffersFor(partitioner);
  return expand(
    parent(0),
    function* (chunk) {
      for (const columns of columnsOf(chunk, false)) yield* blockChunks(buffers.add(...columns));
    },
    () => blockChunks(buffers.flush()),
  );
});

const writeInTurn = defineCoreOperator<{ partitions: number }>(
  'rdd.writeInTurn',
  ({ partitions }, { parent, partition }) => {
    // Tasks start at different partitions, or those with few records would all fill the first.
    let turn = scramble(partition) >>> 1;
    const buffers = new PartitionBuffers(partitions, () => turn++ % partitions);
    return expand(
      parent(0),
      (chunk) => blockChunks(buffers.add(chunk)),
      () => blockChunks(buffers.flush()),
    );
  },
);

const decodeBlocks = defineCoreOperator('rdd.decodeBlocks', (_, { parent }) =>
  expand(parent<Uint8Array>(0), function* (blocks) {
    for (const block of blocks) yield decodeRecords(block);
  }),
);

/** The encoded blocks that `writer` makes of a defined node, after a shuffle. */
export function shuffled(
  node: LineageNode,
  label: string,
  partitions: number,
  writer: Pick<Definition, 'operator' | 'params' | 'closure'>,
): LineageNode {
  const blocks = new LineageNode(`${label} (map side)`, {
    ...writer,
    partitions: node.partitions,
    parents: [{ node }],
  });
  const shuffle = new Shuffle(blocks, partitions);
  return new LineageNode('ShuffledRDD', { operator: readShuffle.name, partitions, parents: [], shuffle });
}

/** A keyed operation's input, with every key in its place. */
export interface PlacedInput {
  readonly node: LineageNode;
  /** Whether it has been shuffled, and so gives encoded blocks in place of pairs. */
  readonly encoded: boolean;
}

export function placed(node: LineageNode, label: string, partitioner: Partitioner): PlacedInput {
  if (samePartitioner(node.definition.partitioner, partitioner)) return { node, encoded: false };
  const writer = { operator: writePairs.name, params: { partitioner } };
  return { node: shuffled(node, label, partitioner.numPartitions, writer), encoded: true };
}

const decoded = (node: LineageNode): Definition => ({
  operator: decodeBlocks.name,
  partitions: node.partitions,
  parents: [{ node }],
});

export function partitionBy(input: LineageNode, partitioner: Partitioner): LineageNode {
  const define = (): Definition => {
    const { node, encoded } = placed(input, 'partitionBy', partitioner);
    return encoded ? { ...decoded(node), partitioner } : wrap(node);
  };
  return new LineageNode('partitionBy', { inputs: [input], wide: true, define });
}

export function repartition(input: LineageNode, partitions: number): LineageNode {
  const writer = { operator: writeInTurn.name, params: { partitions } };
  const define = (): Definition => decoded(shuffled(input, 'repartition', partitions, writer));
  return new LineageNode('repartition', { inputs: [input], wide: true, define });
}
