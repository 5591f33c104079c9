// An inner join that spreads each hot key over several tasks, and copies its matches on the other side to all of them.
import { type Definition, LineageNode, type RecipeScope } from '../../lineage/lineage-node.ts';
import { HashPartitioner } from '../../rdd/partitioner.ts';
import { expand } from '../../records/chunks.ts';
import { columnsOf, type PairColumns } from '../../records/codec/pair-columns.ts';
import { KeyTable } from '../../records/key-table.ts';
import { PartitionBuffers } from '../../records/partition-buffers.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { defineJoin } from './joining.ts';
import { sampledKeys } from './key-sample.ts';
import { blockChunks, type Partitioning, shuffled } from './shuffling.ts';

/** A key is cut into pieces of at most this share of an even partition. */
const LARGEST_PIECE = 0.25;

interface HotKey {
  readonly key: unknown;
  /** The side whose records are dealt out. The other side's are copied. */
  readonly dealtSide: number;
  /** Over how many partitions, from the key's own on. */
  readonly spread: number;
}

const writeSalted = defineCoreOperator<{ side: number; partitions: number; hot: readonly HotKey[] }>(
  'rdd.writeSalted',
  ({ side, partitions, hot }, { parent, partition }) => {
    const home = new HashPartitioner(partitions);
    const table = new KeyTable();
    table.add(hot.map(({ key }) => key));
    const turns = hot.map(() => partition);
    let targets: number[] = [];
    let next = 0;
    const buffers = new PartitionBuffers(partitions, () => targets[next++]);

    /** Repeats the records that are copied. The copies take consecutive turns, and so reach every piece. */
    const salt = ([keys, values]: PairColumns): PairColumns => {
      const indexes = table.find(keys);
      const salted: [unknown[], unknown[]] = [[], []];
      [targets, next] = [[], 0];
      keys.forEach((key, i) => {
        const { dealtSide = side, spread = 1 } = hot[indexes[i]] ?? {};
        for (let copies = dealtSide === side ? 1 : spread; copies > 0; copies--) {
          targets.push((home.getPartition(key) + (spread === 1 ? 0 : turns[indexes[i]]++ % spread)) % partitions);
          salted[0].push(key);
          salted[1].push(values[i]);
        }
      });
      return salted;
    };
    return expand(
      parent(0),
      function* (chunk) {
        for (const columns of columnsOf(chunk, false)) yield* blockChunks(buffers.add(...salt(columns)));
      },
      () => blockChunks(buffers.flush()),
    );
  },
);

async function findHotKeys(inputs: readonly LineageNode[], partitions: number, scope: RecipeScope): Promise<HotKey[]> {
  const samples = await Promise.all(inputs.map((input) => sampledKeys(input, partitions, scope)));
  const table = new KeyTable();
  const weights: number[][] = [];
  let total = 0;
  samples.forEach((sample, side) => {
    const indexes = table.add(sample.map(({ key }) => key));
    sample.forEach(({ weight }, i) => {
      weights[indexes[i]] ??= [0, 0];
      weights[indexes[i]][side] += weight;
      total += weight;
    });
  });
  return weights
    .map(([left, right], index) => ({
      key: table.keys[index],
      dealtSide: Number(right > left),
      spread: Math.min(partitions, Math.ceil((Math.max(left, right) * partitions) / (total * LARGEST_PIECE))),
    }))
    .filter(({ spread }) => spread > 1);
}

export function skewJoin(inputs: readonly LineageNode[], partitioning: Partitioning): LineageNode {
  const label = 'skewJoin';
  const define = async (scope: RecipeScope): Promise<Definition> => {
    const partitions = partitioning(inputs).numPartitions;
    const hot = await findHotKeys(inputs, partitions, scope);
    const sides = inputs.map((input, side) => ({
      node: shuffled(input, label, partitions, { operator: writeSalted.name, params: { side, partitions, hot } }),
      encoded: true,
    }));
    return defineJoin('inner', sides);
  };
  return new LineageNode(label, { inputs, wide: true, define });
}
