// Reduces each partition to a little, for the driver to finish.
import type { LineageNode, RecipeScope } from '../lineage/lineage-node.ts';
import { HashPartitioner } from '../rdd/partitioner.ts';
import { drain, expand, later } from '../records/chunks.ts';
import { drainPairs } from '../records/codec/pair-columns.ts';
import { compareKeys, sameKey } from '../records/keys.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import { loopFor, sourceOf } from '../task/user-loops.ts';
import { combineByKey } from './keyed/combining-by-key.ts';
import { narrow, stepOf } from './narrow.ts';

type Merge = (total: never, next: never) => unknown;

export interface Fold {
  /** Without it, the first record starts the fold, and an empty partition gives nothing. */
  readonly start?: { readonly zero: unknown };
  readonly add: Merge;
}

/** `take` looks at this many times more partitions in each round. */
const TAKE_GROWTH = 4;

type FoldLoop = (chunk: readonly unknown[], from: number, start: unknown, add: Merge) => unknown;

const FOLD_LOOP = `function foldChunk(chunk, from, total, add) {
  for (let i = from; i < chunk.length; i++) total = add(total, chunk[i]);
  return total;
}`;

const foldPartition = defineCoreOperator<undefined, undefined, Fold>(
  'rdd.fold',
  (_, { closure: { start, add }, parent }) =>
    later(async () => {
      const foldChunk = loopFor<FoldLoop>(`fold ${sourceOf(add)}`, () => FOLD_LOOP);
      let total = start === undefined ? [] : [start.zero];
      await drain(parent(0), (chunk) => {
        if (total.length > 0) total = [foldChunk(chunk, 0, total[0], add)];
        else if (chunk.length > 0) total = [foldChunk(chunk, 1, chunk[0], add)];
      });
      return [total];
    }),
);

/** Keys each partition's total so that neighbouring ones meet, which keeps their order. */
const keyByGroup = defineCoreOperator<{ fanIn: number }>('rdd.keyByGroup', ({ fanIn }, { parent, partition }) =>
  expand(parent(0), (totals) => [totals.map((total) => [Math.floor(partition / fanIn), total])]),
);

/** The partitions' totals, in order. With a `depth` above 1, executors first merge them in that many levels less one. */
export async function foldedPartitions<T>(
  node: LineageNode,
  label: string,
  fold: Fold,
  scope: RecipeScope,
  merge?: Merge,
  depth = 1,
): Promise<T[]> {
  let totals = narrow(node, label, foldPartition, undefined, { closure: fold });
  await scope.resolve(totals);
  const fanIn = Math.max(2, Math.ceil(node.partitions ** (1 / depth)));
  for (let count = node.partitions; merge !== undefined && count > fanIn + Math.ceil(count / fanIn); ) {
    count = Math.ceil(count / fanIn);
    const partitioner = new HashPartitioner(count);
    const keyed = narrow(totals, label, keyByGroup, { fanIn });
    totals = stepOf(
      combineByKey(keyed, label, { mergeValue: merge, mergeCombined: merge }, () => partitioner),
      'values',
    );
  }
  return (await scope.collect<T>(totals)).flat() as T[];
}

const takeFirst = defineCoreOperator<{ count: number }>('rdd.take', ({ count }, { parent }) =>
  later(async () => {
    const taken: unknown[][] = [];
    let missing = count;
    await drain(parent(0), (chunk) => {
      taken.push(chunk.slice(0, missing));
      missing -= chunk.length;
      return missing > 0;
    });
    return taken;
  }),
);

/** Reads one partition, and then ever more, as many as the records so far suggest. */
export async function take<T>(node: LineageNode, count: number, scope: RecipeScope): Promise<T[]> {
  await scope.resolve(node);
  let taken: T[] = [];
  for (let scanned = 0; taken.length < count && scanned < node.partitions; ) {
    const missing = count - taken.length;
    const likely = taken.length === 0 ? Infinity : Math.ceil((1.5 * missing * scanned) / taken.length);
    const length = Math.min(Math.max(1, scanned * TAKE_GROWTH), Math.max(1, likely), node.partitions - scanned);
    const partitions = Array.from({ length }, (_, i) => scanned + i);
    const found = await scope.collect<T>(narrow(node, 'take', takeFirst, { count: missing }), partitions);
    taken = taken.concat(found.flat() as T[]);
    scanned += length;
  }
  return taken.slice(0, count);
}

type Keyed = [key: unknown, record: unknown];

/** Stable, so of equal keys the first stay. */
function leading(keyed: Keyed[], count: number, direction: number): Keyed[] {
  return keyed.sort((a, b) => direction * compareKeys(a[0], b[0])).slice(0, count);
}

const takeLeading = defineCoreOperator<
  { count: number; direction: number },
  undefined,
  ((record: never) => unknown) | undefined
>('rdd.takeOrdered', ({ count, direction }, { closure: keyOf, parent }) =>
  later(async () => {
    let best: Keyed[] = [];
    let last: Keyed | undefined;
    await drain(parent<never>(0), (chunk) => {
      for (const record of chunk) {
        const key = keyOf === undefined ? record : keyOf(record);
        if (last !== undefined && direction * compareKeys(key, last[0]) >= 0) continue;
        if (best.push([key, record]) < 2 * count) continue;
        best = leading(best, count, direction);
        last = best[count - 1];
      }
    });
    return [leading(best, count, direction)];
  }),
);

export interface Ranking {
  readonly count: number;
  /** 1 for the least first, -1 for the greatest first. */
  readonly direction: number;
  readonly keyOf?: (record: never) => unknown;
}

export async function takeOrdered<T>(
  node: LineageNode,
  label: string,
  { count, direction, keyOf }: Ranking,
  scope: RecipeScope,
): Promise<T[]> {
  if (count === 0) return [];
  const best = await scope.collect<Keyed>(narrow(node, label, takeLeading, { count, direction }, { closure: keyOf }));
  return leading(best.flat(), count, direction).map(([, record]) => record as T);
}

const valuesOfKey = defineCoreOperator<{ key: unknown }>('rdd.lookup', ({ key }, { parent }) =>
  later(async () => {
    const found: unknown[][] = [];
    await drainPairs(parent(0), false, ([keys, values]) => {
      const matches = values.filter((_, i) => sameKey(keys[i], key));
      if (matches.length > 0) found.push(matches);
    });
    return found;
  }),
);

export async function lookup<V>(node: LineageNode, key: unknown, scope: RecipeScope): Promise<V[]> {
  await scope.resolve(node);
  const { partitioner } = node.definition;
  const found = await scope.collect<V>(
    narrow(node, 'lookup', valuesOfKey, { key }),
    partitioner && [partitioner.getPartition(key)],
  );
  return found.flat() as V[];
}
