// Joins and cogroups. An input that already has the right partitioner is not shuffled.
import type { Chunks } from '../../engine.ts';
import { type Definition, LineageNode } from '../../lineage/lineage-node.ts';
import { Aggregation, type CombiningTable, type Folding } from '../../records/aggregation.ts';
import { ChunkLimit, chunked, expand, later } from '../../records/chunks.ts';
import { columnsOf, drainPairs, type PairColumns, pairChunks } from '../../records/codec/pair-columns.ts';
import { defineCoreOperator } from '../../task/core-operator.ts';
import { append, appendAll } from './combining-by-key.ts';
import { type Partitioning, type PlacedInput, placed } from './shuffling.ts';

/** `semi` and `anti` keep the left pairs whose key is, or is not, on the right. */
export type JoinKind = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

interface JoinParams {
  readonly kind: JoinKind | 'cogroup';
  readonly encoded: readonly boolean[];
}

const keepsUnmatchedLeft = (kind: JoinKind): boolean => kind === 'left' || kind === 'full';
const keepsUnmatchedRight = (kind: JoinKind): boolean => kind === 'right' || kind === 'full';
const onlyTestsKeys = (kind: JoinKind): boolean => kind === 'semi' || kind === 'anti';

const MISSING_SIDE: readonly unknown[] = [null];
const NO_MATCHES: readonly unknown[] = [];

const mergeSides = (sides: unknown[][], others: unknown[][]): unknown[][] =>
  sides.map((side, i) => appendAll(side, others[i]));

/** Adds values, or with `add` whole groups, to one of a key's lists. */
function intoSide(side: number, sides: number, add: (group: unknown[], value: never) => unknown = append): Folding {
  const merge = (groups: unknown[][], value: never): unknown[][] => {
    add(groups[side], value);
    return groups;
  };
  const empty = Array.from({ length: sides });
  return {
    create: (value) =>
      merge(
        empty.map(() => []),
        value,
      ),
    merge,
  };
}

/** Streams the left side past a table of the right, so only the right is held. */
function probe(lefts: Chunks<unknown>, encoded: boolean, kind: JoinKind, table: CombiningTable): Chunks<unknown> {
  const groups = table.combined as unknown[][];
  const matched = new Uint8Array(groups.length);
  const unmatched = keepsUnmatchedLeft(kind) ? MISSING_SIDE : NO_MATCHES;
  const limit = new ChunkLimit();

  function* joinPiece([keys, values]: PairColumns): Generator<unknown[]> {
    const indexes = table.keys.find(keys);
    let joined: unknown[] = [];
    for (let i = 0; i < keys.length; i++) {
      const index = indexes[i];
      if (onlyTestsKeys(kind)) {
        if (index >= 0 === (kind === 'semi')) joined.push([keys[i], values[i]]);
        continue;
      }
      if (index >= 0) matched[index] = 1;
      const rights = index < 0 ? unmatched : groups[index];
      for (let match = 0; match < rights.length; match++) {
        if (joined.push([keys[i], [values[i], rights[match]]]) < limit.records) continue;
        yield limit.after(joined);
        joined = [];
      }
    }
    if (joined.length > 0) yield joined;
  }

  function* unmatchedRights(): Generator<unknown> {
    for (let index = 0; keepsUnmatchedRight(kind) && index < groups.length; index++) {
      if (matched[index] === 0) for (const right of groups[index]) yield [table.keys.keys[index], [null, right]];
    }
    table.clear();
  }

  return expand(
    lefts,
    function* (chunk) {
      for (const columns of columnsOf(chunk, encoded)) yield* joinPiece(columns);
    },
    () => chunked(unmatchedRights()),
  );
}

function* joinGroups(cogrouped: Iterable<PairColumns>, kind: JoinKind): Generator<unknown> {
  for (const [keys, sides] of cogrouped) {
    for (const [i, key] of keys.entries()) {
      const [lefts, rights] = sides[i] as unknown[][];
      if (onlyTestsKeys(kind)) {
        if (rights.length > 0 === (kind === 'semi')) for (const left of lefts) yield [key, left];
        continue;
      }
      for (const left of lefts.length === 0 && keepsUnmatchedRight(kind) ? MISSING_SIDE : lefts) {
        for (const right of rights.length === 0 && keepsUnmatchedLeft(kind) ? MISSING_SIDE : rights)
          yield [key, [left, right]];
      }
    }
  }
}

const joinPartitions = defineCoreOperator<JoinParams>('rdd.join', ({ kind, encoded }, { parent, task }) =>
  later(async () => {
    const cogroup = new Aggregation(task, mergeSides);
    const addSide = (side: number): Promise<void> => {
      const folding = intoSide(side, encoded.length);
      return drainPairs(parent(side), encoded[side], (columns) => cogroup.insert(columns, folding));
    };
    if (kind === 'cogroup') {
      for (const side of encoded.keys()) await addSide(side);
      return pairChunks(cogroup.results());
    }

    const rights = new Aggregation(task, appendAll);
    const grouping: Folding = onlyTestsKeys(kind)
      ? { create: () => [null], merge: (group) => group }
      : { create: (value) => [value], merge: append };
    await drainPairs(parent(1), encoded[1], (columns) => rights.insert(columns, grouping));
    if (!rights.hasSpilled) return probe(parent(0), encoded[0], kind, rights.table);

    const asRightSide = intoSide(1, 2, appendAll);
    for (const columns of rights.results()) cogroup.insert(columns, asRightSide);
    await addSide(0);
    return chunked(joinGroups(cogroup.results(), kind));
  }),
);

export const defineJoin = (kind: JoinParams['kind'], sides: readonly PlacedInput[]): Definition => ({
  operator: joinPartitions.name,
  params: { kind, encoded: sides.map(({ encoded }) => encoded) } satisfies JoinParams,
  partitions: sides[0].node.partitions,
  parents: sides.map(({ node }) => ({ node })),
});

export function join(
  inputs: readonly LineageNode[],
  label: string,
  kind: JoinParams['kind'],
  partitioning: Partitioning,
): LineageNode {
  const define = (): Definition => {
    const partitioner = partitioning(inputs);
    const sides = inputs.map((input) => placed(input, label, partitioner));
    return { ...defineJoin(kind, sides), partitioner };
  };
  return new LineageNode(label, { inputs, wide: true, define });
}
