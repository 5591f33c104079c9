// The rows of one side of a join while its strategy is being chosen: still a stream, gathered, or shuffled by key.

import type { Salting } from '../../execution/exchange/hot-keys.ts';
import { HASH_SEED, hasherOf } from '../../functions/hash/murmur3.ts';
import type { Expr } from '../../plan/expression.ts';
import { Exchange } from '../exchange/exchange.ts';
import { writeHashed } from '../exchange/hash-exchange.ts';
import { type BucketRange, ifHashed, positionsAmong } from '../exchange/partitioning.ts';
import { saltingFor } from '../exchange/skew.ts';
import type { Size } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import { columnBehind } from '../runtime-filters.ts';
import { REUSE_PARTITIONING, SKEW_JOIN } from '../settings.ts';
import type { Stream } from '../stream.ts';
import { type KeyedColumns, withJoinKeys } from './add-join.ts';
import { type JoinParts, type JoinSide, otherSide } from './join-sides.ts';

/** How both sides are to be partitioned: by which of the join's keys, and into how many buckets. */
export interface JoinLayout {
  readonly positions: readonly number[];
  readonly buckets: number;
  /** Set if one side's partitions are fixed. */
  readonly ranges?: readonly BucketRange[];
}

export const sameBuckets = (a: JoinLayout | undefined, b: JoinLayout): boolean =>
  a?.buckets === b.buckets && `${a.positions}` === `${b.positions}`;

export class SideRows {
  readonly side: JoinSide;
  readonly columns: KeyedColumns;
  /** Set once the rows are stored. */
  exchange: Exchange | undefined;
  /** Set if they were stored by key. */
  layout: JoinLayout | undefined;
  private readonly stream: Stream;
  private readonly guess: Size;
  private readonly parts: JoinParts;
  private readonly run: QueryRun;

  constructor(input: Stream, side: JoinSide, guess: Size, parts: JoinParts, run: QueryRun) {
    [this.stream, this.columns] = withJoinKeys(input, side, parts);
    this.side = side;
    this.guess = guess;
    this.parts = parts;
    this.run = run;
  }

  get size(): Size {
    return this.exchange?.size ?? this.guess;
  }

  get isOnePartition(): boolean {
    return this.stream.partitions === 1;
  }

  /** The layout that the rows have without an exchange, if they are still a stream. */
  get ownLayout(): JoinLayout | undefined {
    const { partitions } = this.stream;
    const partitioning = ifHashed(this.stream.partitioning);
    if (this.exchange !== undefined || partitions === 1 || !REUSE_PARTITIONING.get(this.run.settings)) return undefined;
    const positions = positionsAmong(partitioning, this.side.keys);
    return positions && partitioning && { positions, buckets: partitioning.buckets, ranges: partitioning.ranges };
  }

  keysAt({ positions }: JoinLayout): Expr[] {
    return positions.map((at) => this.columns.output[this.columns.keys[at].ordinal]);
  }

  /** In parallel, in whatever partitions are at hand. */
  read(): Stream {
    return this.exchange?.readAsWritten() ?? this.stream;
  }

  async gather(): Promise<Exchange> {
    this.exchange ??= await Exchange.gather(this.stream, this.guess, this.run);
    return this.exchange;
  }

  async shuffle(layout: JoinLayout): Promise<Exchange> {
    if (this.exchange === undefined || !sameBuckets(this.layout, layout)) {
      const plan = {
        keys: this.keysAt(layout),
        partitions: layout.buckets,
        estimate: this.size,
        salting: this.salting(layout),
      };
      this.exchange = await writeHashed(this.read(), plan, this.run);
      this.layout = layout;
    }
    return this.exchange;
  }

  /** A side's hot keys can be spread only if each task may have a copy of the other side's matches. */
  private salting(layout: JoinLayout): Salting | undefined {
    const { run, side } = this;
    if (!run.adapts(SKEW_JOIN) || layout.ranges !== undefined || !otherSide(this.parts, side).replicable)
      return undefined;
    const salting = saltingFor(this.size, run, this.declaredHashes(layout));
    if (side.hint?.skew !== undefined) return side.hint.skew.values.length > 0 ? salting : { ...salting, minRows: 0 };
    return this.size.rows < salting.minRows ? undefined : salting;
  }

  private declaredHashes({ positions }: JoinLayout): number[] {
    const { columns = [], values = [] } = this.side.hint?.skew ?? {};
    const keys = positions.map((at) => this.side.keys[at]);
    const places = keys.map((key) => columns.findIndex(({ id }) => columnBehind(key)?.id === id));
    if (places.includes(-1)) return [];
    return values.map((row) => keys.reduce((hash, { type }, at) => hasherOf(type)(row[places[at]], hash), HASH_SEED));
  }
}
