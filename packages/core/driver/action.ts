// One call that needs data. It may run several jobs, which share its closures, its properties and its cancellation.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { Accumulator } from '../accumulator.ts';
import { MAX_RESULT_SIZE } from '../conf/settings.ts';
import type { RunJobOptions } from '../engine.ts';
import { ancestorsFirst, inputsOf, type LineageNode, type RecipeScope } from '../lineage/lineage-node.ts';
import { resolveLineage } from '../lineage/resolve.ts';
import { ActionClosures } from '../lineage/user-closure.ts';
import type { TaskSuccess } from '../messages.ts';
import { decodeRecords } from '../records/codec/decode-records.ts';
import { unship } from '../records/codec/shipped.ts';
import { JOB_DESCRIPTION } from '../scheduler/dag-scheduler.ts';
import type { Job, JobTarget } from '../scheduler/stage.ts';
import { abortError, currentSignal, jobCancelled, onAbort } from './cancellation.ts';
import type { Driver } from './driver.ts';
import { inputChanged, PartitionFeed } from './partition-feed.ts';

/** However low `maxResultSize` is, a stream may hold what a task sends before it waits. */
const LEAST_STREAM_BUFFER = 256 * 2 ** 20;

const resultOf = ({ result }: TaskSuccess): unknown[] => (result == null ? [] : unship(result));

export class Action implements RecipeScope {
  readonly properties: ReadonlyMap<string, string>;
  private readonly closures: ActionClosures;
  private readonly jobs = new Set<Job>();
  private failure?: Error;
  /** The nodes that it has been asked to compute. */
  private readonly targets = new Set<LineageNode>();
  private readonly forgetSignal: () => void;
  private readonly isOfQuery = currentSignal() !== undefined;
  private failing?: AbortController;

  constructor(
    readonly driver: Driver,
    private readonly name: string,
    private readonly options: RunJobOptions,
    properties: ReadonlyMap<string, string>,
  ) {
    const { mapOutputs, blocks } = driver.scheduler;
    const { description, signal = currentSignal() } = options;
    this.properties = description === undefined ? properties : new Map([[JOB_DESCRIPTION, description], ...properties]);
    this.closures = new ActionClosures({
      hasShuffle: (shuffle) => mapOutputs.isComplete(shuffle),
      hasAllBlocks: (node) => blocks.hasAllBlocks(node),
    });
    this.forgetSignal = onAbort(signal, () => this.fail(abortError(signal as AbortSignal)));
  }

  /** Aborts when the action fails. */
  get signal(): AbortSignal {
    this.failing ??= new AbortController();
    if (this.failure !== undefined) this.failing.abort(this.failure);
    return this.failing.signal;
  }

  /** Whether it computes anything from a node of this owner. A query's own jobs answer to the query alone. */
  reads(owner: object): boolean {
    if (this.isOfQuery) return false;
    return [...this.targets].some((target) => ancestorsFirst(target, inputsOf).some((node) => node.owner === owner));
  }

  /** Ends its running jobs, and any that it starts later. */
  fail(error: Error): void {
    this.failure ??= error;
    this.failing?.abort(this.failure);
    for (const job of this.jobs) this.driver.scheduler.jobs.end(job, error);
  }

  finish(): void {
    this.forgetSignal();
    // A reader may leave a stream at any time, which is no failure of its jobs.
    for (const job of this.jobs)
      if (job.target.kind !== 'shuffle' && job.target.stream) this.driver.scheduler.jobs.end(job);
    if (this.jobs.size > 0) this.fail(jobCancelled('its action has ended'));
    this.driver.actions.delete(this);
  }

  /** Reads the node's closures before it first waits, so they are as they were when the action was called. */
  async resolve(node: LineageNode): Promise<void> {
    if (this.failure !== undefined) throw this.failure;
    this.targets.add(node);
    this.closures.captureFor(node);
    if (node.recipe !== undefined && (await resolveLineage(node, this))) this.closures.captureFor(node);
  }

  /** The records of each partition, which may be any values. */
  async collect<T>(node: LineageNode, partitions?: readonly number[]): Promise<T[][]> {
    return (await this.gather('records', node, partitions)).map((blocks) => {
      const records: T[] = [];
      for (const block of blocks) for (const record of decodeRecords<T>(block as Uint8Array)) records.push(record);
      return records;
    });
  }

  /** What each partition's task sent: encoded chunks, or plain records. */
  async gather(kind: 'records' | 'plain', node: LineageNode, chosen?: readonly number[]): Promise<unknown[][]> {
    await this.resolve(node);
    const partitions = chosen ?? Array.from({ length: node.partitions }, (_, partition) => partition);
    const stray = partitions.find(
      (partition) => !Number.isInteger(partition) || partition < 0 || partition >= node.partitions,
    );
    if (stray !== undefined) {
      throw new SparkError(
        'INVALID_PARAMETER_VALUE',
        `There is no partition ${stray}: the RDD has ${node.partitions}.`,
      );
    }
    return (await this.run({ kind, node, partitions, maxBytes: this.maxBytes })).map(resultOf);
  }

  /**
   * The blocks of all partitions, in order, while tasks compute them. A task waits when the reader falls behind. Once the
   * reader is past the first partition, and so likely to want the rest, `ahead` partitions are computed at a time.
   */
  async *stream(kind: 'records' | 'plain', node: LineageNode, ahead = 1): AsyncGenerator<Uint8Array> {
    await this.resolve(node);
    const { mapOutputs } = this.driver.scheduler;
    const shuffles = ancestorsFirst(node, inputsOf).flatMap(({ definition }) => definition.shuffle ?? []);
    const feeds: PartitionFeed[] = [];
    let generation: number | undefined;
    for (let done = 0; done < node.partitions; ) {
      while (feeds.length < Math.min(done === 0 ? 1 : ahead, node.partitions - done))
        feeds.push(this.feedOf(kind, node, done + feeds.length));
      const blocks = await this.driver.waitFor(feeds[0].take());
      const newest = shuffles.reduce((most, shuffle) => Math.max(most, mapOutputs.outputsOf(shuffle).generation), 0);
      generation ??= newest;
      if (newest !== generation) throw inputChanged();
      for (const block of blocks) {
        if (this.failure !== undefined) throw this.failure;
        yield block;
      }
      if (blocks.length > 0) continue;
      feeds.shift();
      done++;
    }
  }

  run(target: JobTarget): Promise<TaskSuccess[]> {
    return this.driver.waitFor(this.submit(target));
  }

  private get maxBytes(): number {
    return (!this.options.internal && MAX_RESULT_SIZE.get(this.driver.settings)) || Infinity;
  }

  private feedOf(kind: 'records' | 'plain', node: LineageNode, partition: number): PartitionFeed {
    const feed = new PartitionFeed(Math.max(this.maxBytes, LEAST_STREAM_BUFFER));
    this.submit({ kind, node, partitions: [partition], maxBytes: Infinity, stream: (block) => feed.add(block) }).then(
      ([outcome]) => outcome && feed.end(resultOf(outcome)[0] as number),
      (error) => feed.end(error),
    );
    return feed;
  }

  private async submit(target: JobTarget): Promise<TaskSuccess[]> {
    const { driver, name, closures, properties } = this;
    if (driver.files.reading !== undefined) await driver.files.reading;
    if (this.failure !== undefined) throw this.failure;

    let job: Job | undefined;
    try {
      const outcomes = await new Promise<TaskSuccess[]>((resolve, reject) => {
        const end = (result: Error | TaskSuccess[]): void => (Array.isArray(result) ? resolve(result) : reject(result));
        const account = (outcome: TaskSuccess): void => this.account(outcome);
        job = driver.scheduler.jobs.submit({
          name,
          target,
          closures,
          properties,
          executionId: this.options.executionId,
          files: driver.files.list(),
          account,
          end,
        });
        this.jobs.add(job);
      });
      await driver.scheduler.blocks.replicated();
      return outcomes;
    } finally {
      if (job !== undefined) this.jobs.delete(job);
    }
  }

  private account({ accumulators, counters }: TaskSuccess): void {
    if (accumulators != null) Accumulator.mergeUpdates(accumulators);
    const totals = this.options.counters;
    for (const [name, amount] of counters) totals?.set(name, (totals.get(name) ?? 0) + amount);
  }
}
