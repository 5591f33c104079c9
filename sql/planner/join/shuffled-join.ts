// Joins two sides partition by partition, moving only a side that is not already where it must be.
import type { ShuffleSlice } from '../../../packages/core/engine.ts';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import type { Exchange } from '../exchange/exchange.ts';
import { bucketBytes, coalesceBuckets, coalescedNote, slicesOf } from '../exchange/hash-exchange.ts';
import type { BucketRange, Partitioning } from '../exchange/partitioning.ts';
import { hotPieces } from '../exchange/skew.ts';
import type { PhysicalNode } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import type { Releasable, Stream } from '../stream.ts';
import { addJoin } from './add-join.ts';
import type { JoinParts } from './join-sides.ts';
import { type JoinLayout, type SideRows, sameBuckets } from './side-rows.ts';

/** One side, in the partitions of the join's tasks. */
interface Placed {
  readonly rows: SideRows;
  readonly partitioning: Partitioning | undefined;
  asProbe(): Stream;
  asBuild(): { blocks: RDD<Uint8Array>; node: PhysicalNode; consumes: readonly Releasable[] };
}

function inPlace(rows: SideRows, stream: Stream, run: QueryRun): Placed {
  return {
    rows,
    partitioning: stream.partitioning,
    asProbe: () => stream,
    asBuild: () => ({ blocks: run.blocksOf(stream), node: stream.node, consumes: stream.consumes }),
  };
}

function fromExchange(
  rows: SideRows,
  tasks: readonly ShuffleSlice[][],
  partitioning?: Partitioning,
  note?: string,
): Placed {
  const exchange = rows.exchange as Exchange;
  const remark = note ?? coalescedNote(exchange, tasks.length);
  return {
    rows,
    partitioning,
    asProbe: () => exchange.read(tasks, { partitioning, note: remark }),
    asBuild: () => ({
      blocks: exchange.blocks(tasks),
      node: exchange.readNode(tasks.length, remark),
      consumes: [exchange],
    }),
  };
}

function byRanges(rows: SideRows, layout: JoinLayout, ranges: readonly BucketRange[]): Placed {
  const partitioning = { keys: rows.keysAt(layout).map((key) => [key]), buckets: layout.buckets, ranges };
  const tasks = ranges.map((range) => slicesOf(rows.exchange as Exchange, range));
  return fromExchange(rows, tasks, partitioning);
}

/** Each piece of one side's skewed bucket meets each piece of the other side's. */
async function shuffleBoth(sides: readonly SideRows[], layout: JoinLayout, run: QueryRun): Promise<Placed[]> {
  const exchanges = [await sides[0].shuffle(layout), await sides[1].shuffle(layout)];
  const pieces = exchanges.map((exchange, at) =>
    hotPieces(exchange, run, {
      declared: sides[at].side.hint?.skew !== undefined,
      overheadOf: (bucket) => exchanges[1 - at].statistics.bytesByPartition[bucket],
    }),
  );
  const skewed = new Set(pieces.flatMap((byBucket) => [...byBucket.keys()]));
  const bytesOf = (bucket: number): number =>
    skewed.has(bucket) ? 0 : bucketBytes(exchanges[0], bucket) + bucketBytes(exchanges[1], bucket);
  const bytes = Array.from({ length: layout.buckets }, (_, bucket) => bytesOf(bucket));
  const ranges = coalesceBuckets(bytes, run, skewed);
  if (skewed.size === 0) return sides.map((rows) => byRanges(rows, layout, ranges));

  const pairs = ranges.flatMap((range) => {
    const [firsts, seconds] = exchanges.map((exchange, at): ShuffleSlice[][] => {
      const hot = pieces[at].get(range[0]);
      return hot === undefined ? [slicesOf(exchange, range)] : [{ partitions: range }, ...hot].map((slice) => [slice]);
    });
    return firsts.flatMap((first) => seconds.map((second) => [first, second]));
  });
  return sides.map((rows, at) => {
    const spread = [...pieces[at].values()].flat().length;
    const note =
      spread > 0 ? `skewed: hot keys salted into ${spread} pieces` : 'replicated for the hot keys of the other side';
    const tasks = pairs.map((pair) => pair[at]);
    return fromExchange(rows, tasks, undefined, note);
  });
}

async function place(sides: readonly SideRows[], layout: JoinLayout | undefined, run: QueryRun): Promise<Placed[]> {
  const placed: Placed[] = [];
  if (layout === undefined) {
    for (const rows of sides) {
      const stays = rows.isOnePartition && rows.exchange === undefined;
      placed.push(inPlace(rows, stays ? rows.read() : (await rows.gather()).readWhole(), run));
    }
    return placed;
  }

  const [larger, smaller] = sides.toSorted((a, b) => b.size.bytes - a.size.bytes);
  const fixed = larger.ownLayout ?? smaller.ownLayout;
  if (fixed?.ranges === undefined) return shuffleBoth(sides, layout, run);
  for (const rows of sides) {
    const stays = sameBuckets(rows.ownLayout, fixed) && `${rows.ownLayout?.ranges}` === `${fixed.ranges}`;
    if (!stays) await rows.shuffle(fixed);
    placed.push(stays ? inPlace(rows, rows.read(), run) : byRanges(rows, fixed, fixed.ranges));
  }
  return placed;
}

/** Without a `layout`, one task joins everything. */
export async function shuffledJoin(
  sides: readonly SideRows[],
  layout: JoinLayout | undefined,
  parts: JoinParts,
  run: QueryRun,
): Promise<Stream> {
  const mustBuildRight = parts.plan.type === 'single' || parts.nullAwareKey;
  const costToBuild = ({ rows: { side, size } }: Placed): number => {
    if (mustBuildRight) return side.name === 'right' ? 0 : 1;
    return side.hint?.strategy === 'shuffleHash' ? -1 : size.bytes;
  };
  const [build, probe] = (await place(sides, layout, run)).sort((a, b) => costToBuild(a) - costToBuild(b));

  const { blocks, node, consumes } = build.asBuild();
  const [stream, sideInput] = probe.asProbe().withSideInput(blocks, consumes);
  const input = { ...build.rows.columns, side: build.rows.side, source: { sideInput }, node };
  return addJoin(stream, probe.rows.columns, input, parts, { probe: probe.partitioning, build: build.partitioning });
}
