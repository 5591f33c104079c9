// One execution of a query: the stages that it has run, and what it must free when it ends.

import type { BroadcastHandle, Engine, JobOptions } from '../../packages/core/engine.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { Setting, SettingValues } from '../../packages/settings/setting.ts';
import type { Batch } from '../columnar/batch.ts';
import { readBlock } from '../columnar/codec/block.ts';
import { rowsOfBatch } from '../columnar/rows.ts';
import { scaleThresholds, thresholdScaleOf } from '../columnar/thresholds.ts';
import type { Value } from '../columnar/values/value.ts';
import type { Literal } from '../plan/expression.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { reportReadProblems } from '../sources/scan/read-problems.ts';
import type { Exchange } from './exchange/exchange.ts';
import type { PhysicalNode } from './physical-node.ts';
import type { QueryReport } from './query-report.ts';
import type { RuntimeFilter } from './runtime-filters.ts';
import { ADAPTIVE, OPERATOR_MEMORY } from './settings.ts';
import type { Releasable, Stream } from './stream.ts';

export interface QueryEnvironment {
  readonly engine: Engine;
  /** The session's settings. */
  readonly settings: SettingValues;
  readonly signal?: AbortSignal;
  /** The SQL text or the action, for the jobs' descriptions. */
  readonly description?: string;
  /** No rows will be made of the result, which then counts only with its own size. */
  readonly keepsColumns?: boolean;
  /** Receives the plan and its counters, if the query is being watched. */
  readonly report?: QueryReport;
}

/** What the operators above know, and a subplan may use to do less. */
export interface Request {
  /** Rows that fail these will be dropped later, so they may be dropped now. */
  readonly filters?: readonly RuntimeFilter[];
  /** Only this many of the first rows will be read. */
  readonly rowLimit?: number;
  /** A join, aggregate or window above could use the buckets of a table. */
  readonly wantsBuckets?: boolean;
}

/** Gives a stream with the plan's output, in order. */
export type Lower = (plan: LogicalPlan, run: QueryRun, request: Request) => Promise<Stream>;

/**
 * - `run`: stages run as soon as the plan needs their results.
 * - `cache`: likewise, but requested partitions stay apart, since later queries rely on them.
 * - `explain`: nothing runs, and estimates stand in for what stages would have written.
 */
export type Purpose = 'run' | 'cache' | 'explain';

export class QueryRun {
  readonly engine: Engine;
  readonly settings: SettingValues;
  readonly purpose: Purpose;
  readonly operatorMemory: number;
  readonly thresholdScale: number;
  readonly counters: Map<string, number>;
  readonly job: JobOptions;
  readonly report?: QueryReport;
  /** By id, the stored rows of shared subplans, and the last round of each recursion. */
  readonly stored = new Map<number, Exchange>();
  readonly scalars = new Map<LogicalPlan, { value: Literal; node: PhysicalNode }>();
  /** What the tables that its joins have broadcast take on each executor. */
  broadcastBytes = 0;
  private readonly lowerPlan: Lower;
  private readonly shuffles: Releasable[] = [];
  private readonly broadcasts: { destroy(): void }[] = [];

  constructor({ engine, settings, signal, description, report }: QueryEnvironment, purpose: Purpose, lower: Lower) {
    this.engine = engine;
    this.settings = settings;
    this.purpose = purpose;
    this.lowerPlan = lower;
    this.operatorMemory = OPERATOR_MEMORY.get(settings) ?? Infinity;
    this.thresholdScale = thresholdScaleOf(settings);
    this.report = report;
    this.counters = report?.counters ?? new Map();
    this.job = { signal, description, counters: this.counters, executionId: report?.executionId };
  }

  get executes(): boolean {
    return this.purpose !== 'explain';
  }

  /** Whether a kind of re-planning between stages is on. */
  adapts(setting: Setting<boolean> = ADAPTIVE): boolean {
    return ADAPTIVE.get(this.settings) && setting.get(this.settings);
  }

  lower(plan: LogicalPlan, request: Request = {}): Promise<Stream> {
    const { report } = this;
    scaleThresholds(this.thresholdScale);
    const lowering = this.lowerPlan(plan, this, request);
    return report === undefined ? lowering : lowering.then((stream) => report.planned(stream));
  }

  batchesOf(stream: Stream, { areCopied = false } = {}): RDD<Batch> {
    return stream.seal({ kind: 'batches', areCopied }, this);
  }

  blocksOf(stream: Stream): RDD<Uint8Array> {
    return stream.seal({ kind: 'blocks', types: stream.types }, this);
  }

  async collectBlocks(blocks: RDD<Uint8Array>, partitions?: readonly number[]): Promise<Uint8Array[]> {
    return this.executes ? (await this.engine.runJob(blocks, { ...this.job, partitions })).flat() : [];
  }

  async collectRows(stream: Stream): Promise<Value[][]> {
    const { types } = stream;
    const blocks = await this.collectBlocks(this.blocksOf(stream));
    return blocks.flatMap((block) => rowsOfBatch(types, readBlock(block, types)));
  }

  broadcast<T>(value: T): BroadcastHandle<T> {
    const broadcast = this.engine.broadcast(value);
    this.broadcasts.push(broadcast);
    return broadcast.handle;
  }

  /** Warns of the rows that the query's scans could not read. */
  reportProblems(): Promise<void> {
    return reportReadProblems(this.counters, this.settings);
  }

  own(shuffle: Releasable): void {
    this.shuffles.push(shuffle);
  }

  /** Frees what a stream read, once its rows are stored. On a cluster that is kept, to make up for lost executors. */
  consumed(stream: Stream): void {
    if (this.engine.isLocal) for (const exchange of stream.consumes) exchange.release();
  }

  /** Lineage can compute the shuffles again, so a cached plan may go on after this. */
  releaseShuffles(): void {
    for (const shuffle of this.shuffles.splice(0)) shuffle.release();
  }

  release(): void {
    this.releaseShuffles();
    for (const broadcast of this.broadcasts.splice(0)) broadcast.destroy();
  }
}
