// Counts records, and gives each a number.
import { type Definition, LineageNode, type RecipeScope } from '../lineage/lineage-node.ts';
import { drain, expand, later } from '../records/chunks.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import { narrow } from './narrow.ts';

const countRecords = defineCoreOperator('rdd.count', (_, { parent }) =>
  later(async () => {
    let count = 0;
    await drain(parent(0), (chunk) => {
      count += chunk.length;
    });
    return [[count]];
  }),
);

/** The index of each partition's first record, and last the count of all. */
export async function partitionStarts(node: LineageNode, scope: RecipeScope): Promise<number[]> {
  const starts = [0];
  for (const [size] of await scope.collect<number>(narrow(node, 'count', countRecords, undefined))) {
    starts.push(starts[starts.length - 1] + size);
  }
  return starts;
}

/** Its split is the first number of the partition. */
const numberRecords = defineCoreOperator<{ step: number }, number>('rdd.number', ({ step }, { split, parent }) => {
  let count = 0;
  return expand(parent(0), (chunk) => [chunk.map((record) => [record, split + step * count++])]);
});

const numbered = (node: LineageNode, step: number, split: (partition: number) => number): Definition => ({
  operator: numberRecords.name,
  params: { step },
  partitions: node.partitions,
  parents: [{ node }],
  split,
});

export function zipWithIndex(node: LineageNode): LineageNode {
  const define = async (scope: RecipeScope): Promise<Definition> => {
    const starts = node.partitions > 1 ? await partitionStarts(node, scope) : [0];
    return numbered(node, 1, (partition) => starts[partition]);
  };
  return new LineageNode('zipWithIndex', { inputs: [node], define });
}

export const zipWithUniqueId = (node: LineageNode): LineageNode =>
  new LineageNode('zipWithUniqueId', {
    inputs: [node],
    define: () => numbered(node, node.partitions, (partition) => partition),
  });
