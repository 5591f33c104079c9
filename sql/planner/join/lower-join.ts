// Chooses how to run a join. The smaller side runs first; its real size and its keys then decide the rest.

import { layoutOf } from '../../columnar/layout.ts';
import { ceiling, threshold } from '../../columnar/thresholds.ts';

import type { Expr } from '../../plan/expression.ts';
import type { Join, LogicalPlan } from '../../plan/logical-plan.ts';
import { someNode } from '../../plan/walk/traverse.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { type Exchange, writeRoundRobin } from '../exchange/exchange.ts';
import { partitionsFor } from '../exchange/hash-exchange.ts';
import { type HashPartitioning, positionsAmong, projectPartitioning, singleBuckets } from '../exchange/partitioning.ts';
import { bucketsOf, emptyStream } from '../lower/lower-sources.ts';
import type { Size } from '../physical-node.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { columnBehind, type RuntimeFilter } from '../runtime-filters.ts';
import { BROADCAST_THRESHOLD, REUSE_PARTITIONING } from '../settings.ts';
import type { Stream } from '../stream.ts';
import { addJoin } from './add-join.ts';
import { broadcastRoom, broadcastThreshold, memoryOfTable, weightOf } from './broadcast-limits.ts';
import { type JoinParts, type JoinSide, joinPartsOf, otherSide } from './join-sides.ts';
import { shuffledJoin } from './shuffled-join.ts';
import { type JoinLayout, SideRows } from './side-rows.ts';
import { filterableKeys, type Summary, summarize, summarizeDirectly, summarizeKeys } from './summarize.ts';

/** One task builds a table of this many rows sooner than an exchange could spread them. */
const ROWS_QUICKLY_BUILT = 400_000;
/** With no more cores than this, that holds of up to three times as many. */
const FEW_CORES = 4;
/** A join without keys is worth an exchange from this many pairs on, in all and for each row that is moved. */
const MIN_PAIRS_TO_SPREAD = 5_000_000;
const MIN_PAIRS_PER_ROW = 100;
const MAX_ROWS_TO_FILTER_BY = 20_000_000;

/** The partitioning that a plan will have, where that is plain before it runs. */
function foreseenPartitioning(plan: LogicalPlan): HashPartitioning | undefined {
  if (plan.kind === 'scan') return bucketsOf(plan);
  if (plan.kind === 'filter') return foreseenPartitioning(plan.child);
  if (plan.kind === 'project') return projectPartitioning(foreseenPartitioning(plan.child), plan.columns);
  if (plan.kind !== 'repartition' || plan.distribution.kind !== 'hash' || plan.partitions === undefined)
    return undefined;
  return {
    keys: plan.distribution.keys.map((key) => [key]),
    buckets: plan.partitions,
    ranges: singleBuckets(plan.partitions),
  };
}

class JoinLowering {
  private readonly parts: JoinParts;
  private readonly run: QueryRun;
  private readonly request: Request;
  /** A shuffle would bring everything to one task. */
  private readonly cannotPartition: boolean;

  constructor(plan: Join, run: QueryRun, request: Request) {
    this.parts = joinPartsOf(plan);
    this.run = run;
    this.request = request;
    this.cannotPartition = this.parts.left.keys.length === 0 || this.parts.nullAwareKey;
  }

  async lower(): Promise<Stream> {
    const { parts, run } = this;
    const first = await this.lowerSide(this.firstSide(), undefined, true);
    const second = otherSide(parts, first.side);
    const layout = this.layoutFor(second);

    const direct = await this.tableInOneStage(first);
    if (direct === undefined) await this.store(first, layout);
    if ((direct?.isEmpty || first.exchange?.size.rows === 0) && second.filterable && run.adapts()) {
      return emptyStream(outputOf(parts.plan), (direct ?? (first.exchange as Exchange)).node, run);
    }

    if (direct !== undefined || this.canBroadcast(first)) {
      const summary = direct ?? (await summarize(first, true, parts, run));
      return this.broadcastJoin(first, summary, await this.lowerSide(second, summary, this.request.wantsBuckets));
    }
    const filters = this.isWorthFiltering(first, second)
      ? await summarizeKeys(first, broadcastRoom(run), parts, run)
      : undefined;
    return this.joinToStored(first, await this.lowerSide(second, filters, true), layout);
  }

  private tableInOneStage(first: SideRows): Promise<Summary | undefined> | undefined {
    if (!first.isOnePartition || !first.side.replicable || !this.fits(first)) return undefined;
    const { rows } = first.size;
    const rowsThatFit = Math.floor((rows * broadcastThreshold(this.run)) / weightOf(first.size));
    const room = broadcastRoom(this.run);
    const rowsInRoom = Math.floor(room / memoryOfTable({ rows: 1, bytes: 0 }, this.parts, this.run));
    const limit = {
      rows: this.prefersBroadcast(first.side) ? rowsInRoom : Math.min(rowsThatFit, ceiling(ROWS_QUICKLY_BUILT)),
      // The table's arrays double as they grow.
      bytes: room / 2,
    };
    return summarizeDirectly(first, limit, this.parts, this.run);
  }

  /** Runs the first side into the exchange that it is likely to need, unless it is partitioned for the join already. */
  private async store(first: SideRows, layout: JoinLayout | undefined): Promise<void> {
    const bothInPlace =
      first.ownLayout !== undefined && this.foreseenLayout(otherSide(this.parts, first.side)) !== undefined;
    if (bothInPlace && !this.isHinted(first.side)) return;
    if (this.fits(first)) await first.gather();
    else if (layout !== undefined && first.ownLayout === undefined) await first.shuffle(layout);
  }

  /** The first side cannot be broadcast. The second, now filtered, may be small enough. */
  private async joinToStored(first: SideRows, second: SideRows, layout: JoinLayout | undefined): Promise<Stream> {
    const quickRows = ROWS_QUICKLY_BUILT * (this.run.engine.parallelism <= FEW_CORES ? 3 : 1);
    const isCheap = (): boolean => this.cannotPartition || second.size.rows <= Math.max(quickRows, first.size.rows);
    const bothInPlace = first.ownLayout !== undefined && second.ownLayout !== undefined;
    if (second.side.replicable && !bothInPlace && this.fits(second) && isCheap()) await second.gather();
    if (this.canBroadcast(second) && isCheap()) {
      return this.broadcastJoin(second, await summarize(second, false, this.parts, this.run), first);
    }
    return shuffledJoin([first, second], layout, this.parts, this.run);
  }

  /** Without keys, a probe side that is too small for several tasks can still be work for them. */
  private async spread(probe: SideRows, build: SideRows): Promise<Stream> {
    const { run } = this;
    const stream = probe.read();
    const partitions = run.engine.parallelism;
    if (probe.side.keys.length > 0 || stream.partitions >= partitions) return stream;
    const isHeavy =
      build.size.rows >= threshold(MIN_PAIRS_PER_ROW) &&
      probe.size.rows * build.size.rows >= threshold(MIN_PAIRS_TO_SPREAD);
    const isUsersChoice = someNode(probe.side.plan, ({ kind }) => kind === 'repartition');
    if (!isHeavy || isUsersChoice || this.request.rowLimit !== undefined) return stream;
    const exchange = await writeRoundRobin(stream, partitions, probe.size, run);
    return exchange.read(singleBuckets(partitions).map((range) => [{ partitions: range }]));
  }

  private async broadcastJoin(build: SideRows, { handle, node }: Summary, probe: SideRows): Promise<Stream> {
    const stream = await this.spread(probe, build);
    const input = { ...build.columns, side: build.side, source: { broadcast: handle }, node };
    return addJoin(stream, probe.columns, input, this.parts, { probe: stream.partitioning });
  }

  private firstSide(): JoinSide {
    const { left, right } = this.parts;
    const cost = (side: JoinSide): number => {
      if (this.isHinted(side)) return -1 / (1 + weightOf(side.estimate));
      // A side that cannot be broadcast goes first only for its keys, which must then pay for a further stage.
      const canFilter = filterableKeys(otherSide(this.parts, side), this.parts, this.run).length > 0;
      return weightOf(side.estimate) * (side.replicable ? 1 : canFilter ? 2 : Infinity);
    };
    return cost(left) < cost(right) || (!right.replicable && weightOf(left.estimate) < weightOf(right.estimate))
      ? left
      : right;
  }

  private async lowerSide(
    side: JoinSide,
    summary: Summary | undefined,
    wantsBuckets: boolean | undefined,
  ): Promise<SideRows> {
    const filters = [...(summary?.filters ?? []), ...this.filtersFromAbove(side)];
    const stream = await this.run.lower(side.plan, { filters, wantsBuckets });
    const share = summary?.selectivity ?? 1;
    const guess = { rows: side.estimate.rows * share, bytes: side.estimate.bytes * share };
    return new SideRows(stream, side, guess, this.parts, this.run);
  }

  /**
   * A filter goes to the side that has its column. Where it drops a match and a row comes out padded instead, that
   * row's column is null, so the join that made the filter drops it too. A filter on the other side's key holds for
   * this side's key as well, if this side's rows count only when they match.
   */
  private filtersFromAbove(side: JoinSide): RuntimeFilter[] {
    const ids = new Set(outputOf(side.plan).map(({ id }) => id));
    const otherKeys: readonly Expr[] = side.filterable ? otherSide(this.parts, side).keys : [];
    const { type } = this.parts.plan;
    // Without its match, a row of the other side would come out padded, unmarked or in spite of an anti join.
    const makesStrays = type === 'full' || (side.name === 'right' && type !== 'inner' && type !== 'semi');
    return (this.request.filters ?? []).flatMap((filter) => {
      if (makesStrays && filter.forbidsStrays) return [];
      if (ids.has(filter.column.id)) return [filter];
      const at = otherKeys.findIndex((key) => columnBehind(key)?.id === filter.column.id);
      const column = at < 0 ? undefined : columnBehind(side.keys[at]);
      return column === undefined ? [] : [{ ...filter, column }];
    });
  }

  private isHinted(side: JoinSide): boolean {
    return side.replicable && (side.hint?.strategy === 'broadcast' || side.hint?.strategy === 'nestedLoop');
  }

  private prefersBroadcast(side: JoinSide): boolean {
    return this.isHinted(side) || this.cannotPartition;
  }

  private fits({ side, size, exchange }: SideRows): boolean {
    const hasRoom = memoryOfTable(size, this.parts, this.run) <= broadcastRoom(this.run);
    // Only its real size can rule out a side that has no good alternative.
    if (this.prefersBroadcast(side)) return hasRoom || exchange === undefined || !this.run.executes;
    const asksForShuffle = [this.parts.left, this.parts.right].some(
      ({ hint }) => hint?.strategy === 'shuffleHash' || hint?.strategy === 'merge' || hint?.skew !== undefined,
    );
    return (
      hasRoom && !asksForShuffle && weightOf(size) <= broadcastThreshold(this.run) && !this.isSlowToBuild(side, size)
    );
  }

  /** One task takes longer to hash many strings than all take to shuffle them, unless the other side is far larger. */
  private isSlowToBuild(side: JoinSide, { rows }: Size): boolean {
    if (BROADCAST_THRESHOLD.get(this.run.settings) !== undefined || this.run.engine.parallelism === 1) return false;
    const hasStringKey = side.keys.some(({ type }) => layoutOf(type) === 'bytes');
    return hasStringKey && rows > Math.max(ROWS_QUICKLY_BUILT, otherSide(this.parts, side).estimate.rows / 2);
  }

  /** A side that was shuffled on a wrong estimate is broadcast all the same, if re-planning is on. */
  private canBroadcast(rows: SideRows): boolean {
    return (
      rows.side.replicable &&
      rows.exchange !== undefined &&
      this.fits(rows) &&
      (rows.layout === undefined || this.run.adapts())
    );
  }

  private isWorthFiltering(first: SideRows, second: JoinSide): boolean {
    const { rows } = first.size;
    const isSmall = rows <= Math.min(MAX_ROWS_TO_FILTER_BY, second.estimate.rows / 2);
    return first.exchange !== undefined && isSmall && filterableKeys(second, this.parts, this.run).length > 0;
  }

  private foreseenLayout(side: JoinSide): JoinLayout | undefined {
    const partitioning = REUSE_PARTITIONING.get(this.run.settings) ? foreseenPartitioning(side.plan) : undefined;
    const positions = positionsAmong(partitioning, side.keys);
    return positions && partitioning && { positions, buckets: partitioning.buckets };
  }

  private layoutFor(larger: JoinSide): JoinLayout | undefined {
    if (this.cannotPartition) return undefined;
    return (
      this.foreseenLayout(larger) ?? {
        positions: larger.keys.map((_, at) => at),
        buckets: partitionsFor(larger.estimate, this.run),
      }
    );
  }
}

export const lowerJoin = (plan: Join, run: QueryRun, request: Request): Promise<Stream> =>
  new JoinLowering(plan, run, request).lower();
