// Cuts jobs into stages at their shuffles, runs each when its parents are there, and recomputes what is lost.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { STAGE_MAX_ATTEMPTS } from '../conf/settings.ts';
import type { ListenerBus } from '../events/listener-bus.ts';
import type { Shuffle } from '../lineage/lineage-node.ts';
import type { FetchFailure, StageCode, TaskMetrics, TaskSuccess } from '../messages.ts';
import { resultTooLarge } from '../task/error-transfer.ts';
import type { BlockTracker } from './block-tracker.ts';
import type { MapOutputTracker } from './map-output-tracker.ts';
import { type Job, type JobRequest, JobResults, MapResults, Stage } from './stage.ts';
import { StagePlan } from './stage-plan.ts';
import type { TaskScheduler } from './tasks/task-scheduler.ts';
import type { RunningTask, TaskSet } from './tasks/task-set.ts';

export const JOB_GROUP = 'spark.jobGroup.id';
export const JOB_DESCRIPTION = 'spark.job.description';
const POOL = 'spark.scheduler.pool';

export interface DagSchedulerOptions {
  readonly settings: SettingValues;
  readonly bus: ListenerBus;
  readonly tasks: TaskScheduler;
  readonly mapOutputs: MapOutputTracker;
  readonly blocks: BlockTracker;
  readonly isLocal: boolean;
}

/** A state machine: every method runs to its end without waiting, and knows nothing of time or of transports. */
export class DagScheduler {
  private readonly finalStages = new Map<Job, Stage>();
  private readonly mapStages = new Map<Shuffle, Stage>();
  private jobCount = 0;
  private stageCount = 0;
  private attemptCount = 0;

  constructor(private readonly options: DagSchedulerOptions) {}

  submit(request: JobRequest): Job {
    const { name, target, properties, executionId } = request;
    const job: Job = { ...request, id: this.jobCount++, stages: new Set() };
    const description = properties.get(JOB_DESCRIPTION);
    this.options.bus.post({
      type: 'jobStart',
      jobId: job.id,
      name,
      description,
      jobGroup: properties.get(JOB_GROUP),
      executionId,
    });

    const stage =
      target.kind === 'shuffle'
        ? this.mapStageOf(target.shuffle)
        : new Stage(
            this.stageCount++,
            name,
            new StagePlan(target.node, this.options.blocks),
            new JobResults(target.kind, target.partitions, target.maxBytes, target.stream),
          );
    this.finalStages.set(job, stage);
    this.enlist(stage, job);
    this.advance([stage]);
    return job;
  }

  /** Ends a job, with an error unless it is complete, and stops the stages that no other job needs. */
  end(job: Job, error?: Error): void {
    const results = this.finalStages.get(job)?.results;
    if (!this.finalStages.delete(job)) return;
    for (const stage of job.stages) {
      stage.jobs.delete(job);
      if (stage.jobs.size === 0) this.discard(stage, error);
    }
    const status = error === undefined ? 'SUCCEEDED' : 'FAILED';
    this.options.bus.post({ type: 'jobEnd', jobId: job.id, status, failureReason: error?.message });

    const delivered = results instanceof JobResults ? results.delivered() : [];
    try {
      for (const outcome of new Set(delivered)) job.account(outcome);
    } catch (accountingError) {
      error ??= accountingError as Error;
    }
    job.end(error ?? delivered);
  }

  private mapStageOf(shuffle: Shuffle): Stage {
    let stage = this.mapStages.get(shuffle);
    if (stage === undefined) {
      const { blocks, mapOutputs } = this.options;
      const results = new MapResults(shuffle, mapOutputs.outputsOf(shuffle));
      stage = new Stage(this.stageCount++, shuffle.blocks.label, new StagePlan(shuffle.blocks, blocks), results);
      this.mapStages.set(shuffle, stage);
    }
    return stage;
  }

  /** Tells whether the job is new to the stage. */
  private enlist(stage: Stage, job: Job): boolean {
    job.stages.add(stage);
    return stage.jobs.size < stage.jobs.add(job).size;
  }

  /** Moves stages on: each completes, or launches, or waits for parents, which are moved on in turn. */
  private advance(stages: Stage[]): void {
    const { mapOutputs, tasks } = this.options;
    for (const stage of stages) {
      if (stage.current !== undefined || stage.jobs.size === 0) continue;
      const { plan, results } = stage;
      if (results.isComplete) {
        for (const child of stage.children) stages.push(child);
        stage.children.clear();
        for (const job of stage.jobs) if (this.finalStages.get(job) === stage) this.end(job);
        continue;
      }

      const generation = plan.dropStaleBlocks(mapOutputs);
      const needed = stage.trustsCache ? plan.shufflesBeyondCache() : plan.shuffles;
      const absent = needed.filter((shuffle) => !mapOutputs.isComplete(shuffle));
      for (const shuffle of absent) {
        const parent = this.mapStageOf(shuffle);
        const joined = [...stage.jobs].filter((job) => this.enlist(parent, job));
        if (joined.length > 0 || !parent.children.has(stage)) stages.push(parent);
        parent.children.add(stage);
      }
      if (absent.length > 0) continue;

      if (results.inputGeneration < generation) {
        results.clear();
        results.inputGeneration = generation;
      }
      try {
        this.launch(stage);
      } catch (error) {
        this.fail(stage, error as Error);
      }
    }
    tasks.offerAll();
  }

  private launch(stage: Stage): void {
    const { bus, tasks, mapOutputs, isLocal } = this.options;
    const { id: stageId, plan, results } = stage;
    const [job] = stage.jobs;
    const code: StageCode = {
      ...plan.code(job.closures),
      key: this.attemptCount++,
      jobId: job.id,
      stageId,
      stageAttempt: stage.attempts++,
      inputs: plan.shuffles.map((shuffle) => mapOutputs.outputsOf(shuffle).locations()),
      output: results.output,
      files: job.files,
      properties: [...job.properties],
    };
    const partitions = results.missing();
    const generation = results.inputGeneration;
    const set: TaskSet = tasks.add({
      code,
      partitions,
      pool: job.properties.get(POOL) ?? 'default',
      preferenceOf: (partition) => plan.preferenceOf(partition),
      describe: (partition) => plan.describe(partition, isLocal),
      streamed: (block) => {
        try {
          if (results instanceof JobResults) results.stream?.(block);
        } catch (error) {
          this.fail(stage, error as Error);
        }
      },
      succeeded: (task, outcome, metrics) => {
        if (generation === results.inputGeneration) this.succeeded(stage, task, outcome, metrics);
      },
      completed: () => {
        stage.consecutiveFailures = 0;
        this.endAttempt(stage);
        this.advance([stage]);
      },
      fetchFailed: (failure) => this.fetchFailed(stage, set, failure),
      failed: (error) => this.fail(stage, error),
    });
    stage.current = set;
    bus.post({
      type: 'stageSubmitted',
      stageId,
      attemptId: code.stageAttempt,
      name: stage.name,
      numTasks: partitions.length,
      jobIds: Array.from(stage.jobs, ({ id }) => id),
      rdds: plan.summary(),
      inputShuffleIds: plan.shuffles.map(({ id }) => id),
      outputShuffleId: results instanceof MapResults ? results.shuffle.id : undefined,
    });
  }

  private succeeded(stage: Stage, task: RunningTask, outcome: TaskSuccess, { resultSize }: TaskMetrics): void {
    const { results } = stage;
    const [job] = stage.jobs;
    if (results instanceof JobResults) {
      results.bytes += resultSize;
      if (results.bytes > results.maxBytes) {
        this.fail(stage, resultTooLarge(results.maxBytes));
        return;
      }
    }
    try {
      if (results.add(task, outcome)) job?.account(outcome);
    } catch (error) {
      this.fail(stage, error as Error);
    }
    const { current } = stage;
    if (current !== undefined && current !== task.set) this.options.tasks.markDone(current, task.partition);
  }

  private fetchFailed(stage: Stage, set: TaskSet, { shuffleId, mapIndex, mapId, reason }: FetchFailure): void {
    const { mapOutputs, settings } = this.options;
    // If the output is no longer registered, its loss was known, and is no sign of a fault that keeps coming back.
    const address = mapOutputs.find(shuffleId)?.addressOf(mapIndex, mapId);
    if (address !== undefined) mapOutputs.removeAt(address);
    if (stage.current !== set) return;

    if (mapId < 0) stage.trustsCache = false;
    stage.abandoned.add(set);
    this.endAttempt(stage, reason);
    if (address !== undefined && ++stage.consecutiveFailures >= STAGE_MAX_ATTEMPTS.get(settings)) {
      const message = `Stage ${stage.id} could not fetch its input ${stage.consecutiveFailures} times in a row: ${reason}`;
      this.fail(stage, new SparkError('FETCH_FAILED', `${message}. Check that executors can reach each other.`));
    }
    this.advance([stage]);
  }

  private endAttempt(stage: Stage, failureReason?: string): void {
    if (stage.current === undefined) return;
    stage.current = undefined;
    this.options.bus.post({ type: 'stageCompleted', stageId: stage.id, attemptId: stage.attempts - 1, failureReason });
  }

  private fail(stage: Stage, error: Error): void {
    for (const job of [...stage.jobs]) this.end(job, error);
  }

  private discard(stage: Stage, error: Error | undefined): void {
    const { tasks } = this.options;
    if (stage.current !== undefined) tasks.cancel(stage.current);
    for (const set of stage.abandoned) tasks.cancel(set);
    this.endAttempt(stage, error?.message ?? 'No job needs it any more.');
    if (stage.results instanceof MapResults) this.mapStages.delete(stage.results.shuffle);
  }
}
