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
import type { Driver } from './driver.ts';

export const jobCancelled = (why: string, cause?: unknown): SparkError =>
  new SparkError('SPARK_JOB_CANCELLED', `The job was cancelled: ${why}.`, { cause });

const inputChanged = (): SparkError =>
  new SparkError(
    'INDETERMINATE_STAGE_RETRY',
    'Lost shuffle output came out differently when it was computed again, so the remaining partitions would not match ' +
      'those already delivered. Run the action again, or checkpoint the RDD first.',
  );

const resultOf = ({ result }: TaskSuccess): unknown[] => (result == null ? [] : unship(result));

export class Action implements RecipeScope {
  readonly properties: ReadonlyMap<string, string>;
  private readonly closures: ActionClosures;
  private readonly jobs = new Set<Job>();
  private failure?: Error;
  private readonly abort = (): void => this.fail(jobCancelled('its signal was aborted', this.options.signal?.reason));

  constructor(
    readonly driver: Driver,
    private readonly name: string,
    private readonly options: RunJobOptions,
    properties: ReadonlyMap<string, string>,
  ) {
    const { mapOutputs, blocks } = driver.scheduler;
    const { description, signal } = options;
    this.properties = description === undefined ? properties : new Map([[JOB_DESCRIPTION, description], ...properties]);
    this.closures = new ActionClosures({
      hasShuffle: (shuffle) => mapOutputs.isComplete(shuffle),
      hasAllBlocks: (node) => blocks.hasAllBlocks(node),
    });
    if (signal?.aborted) this.abort();
    else signal?.addEventListener('abort', this.abort);
  }

  /** Ends its running jobs, and any that it starts later. */
  fail(error: Error): void {
    this.failure ??= error;
    for (const job of this.jobs) this.driver.scheduler.jobs.end(job, error);
  }

  finish(): void {
    this.options.signal?.removeEventListener('abort', this.abort);
    if (this.jobs.size > 0) this.fail(jobCancelled('its action has ended'));
    this.driver.actions.delete(this);
  }

  /** Reads the node's closures before it first waits, so they are as they were when the action was called. */
  async resolve(node: LineageNode): Promise<void> {
    if (this.failure !== undefined) throw this.failure;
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
    const maxBytes = (!this.options.internal && MAX_RESULT_SIZE.get(this.driver.settings)) || Infinity;
    return (await this.run({ kind, node, partitions, maxBytes })).map(resultOf);
  }

  /** Like `gather`, with a job for each partition, so that the driver holds one at a time. */
  async *gatherInTurn(kind: 'records' | 'plain', node: LineageNode): AsyncGenerator<unknown[]> {
    await this.resolve(node);
    const { mapOutputs } = this.driver.scheduler;
    const shuffles = ancestorsFirst(node, inputsOf).flatMap(({ definition }) => definition.shuffle ?? []);
    let generation: number | undefined;
    for (let partition = 0; partition < node.partitions; partition++) {
      const [result] = await this.gather(kind, node, [partition]);
      const newest = shuffles.reduce((most, shuffle) => Math.max(most, mapOutputs.outputsOf(shuffle).generation), 0);
      generation ??= newest;
      if (newest !== generation) throw inputChanged();
      yield result;
    }
  }

  async run(target: JobTarget): Promise<TaskSuccess[]> {
    const { driver, name, closures, properties } = this;
    if (driver.files.reading !== undefined) await driver.files.reading;
    if (this.failure !== undefined) throw this.failure;

    let job: Job | undefined;
    driver.beginWaiting();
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
      driver.endWaiting();
    }
  }

  private account({ accumulators, counters }: TaskSuccess): void {
    if (accumulators != null) Accumulator.mergeUpdates(accumulators);
    const totals = this.options.counters;
    for (const [name, amount] of counters) totals?.set(name, (totals.get(name) ?? 0) + amount);
  }
}
