// An application at one moment, joined up and with its secrets hidden. Pages, the API and metrics read only this.
import type { RddSummary } from '../../core/events/listener-bus.ts';
import type { JobData, StageData, TaskData } from '../../core/events/status-tracker.ts';
import { emptyMetrics } from '../../core/events/task-metrics.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { Redactor } from '../redactor.ts';
import type { ApplicationInfo, ApplicationStatus } from './application-status.ts';
import type { ExecutorRecord } from './executor-records.ts';
import type { QueryRecord } from './query-records.ts';
import type { CachedBlock, CachedRdd } from './storage-records.ts';
import { groupBy } from './tally.ts';

/** Its `duration` includes its wait for a core, and its `executorRunTime` does not. */
export interface Task extends Omit<TaskData, 'status'> {
  readonly status: TaskData['status'] | 'RUNNING';
}

/** One attempt of a stage. */
export interface Stage extends Omit<StageData, 'tasks'> {
  readonly tasks: readonly Task[];
  readonly duration: number;
  /** Parents first. */
  readonly rdds: readonly RddSummary[];
  /** The stages that wrote the shuffles that it reads. */
  readonly parentIds: readonly number[];
}

export interface Job extends JobData {
  readonly stages: readonly Stage[];
  readonly duration: number;
  readonly queryId?: number;
  readonly failureReason?: string;
}

export interface Query extends QueryRecord {
  readonly jobs: readonly Job[];
  readonly duration: number;
}

export interface Executor extends ExecutorRecord {
  readonly blocks: readonly CachedBlock[];
}

/** Lists are oldest first. */
export interface Snapshot {
  readonly info: ApplicationInfo;
  readonly jobs: readonly Job[];
  readonly stages: readonly Stage[];
  readonly queries: readonly Query[];
  readonly executors: readonly Executor[];
  readonly cached: readonly CachedRdd[];
  readonly settings: SettingValues;
  readonly totals: ApplicationStatus['totals'];
}

interface Viewpoint {
  readonly status: ApplicationStatus;
  readonly now: number;
  readonly hide: Redactor['text'];
}

const spanOf = (item: { submissionTime: number; completionTime?: number }, now: number): number =>
  (item.completionTime ?? now) - item.submissionTime;

function joinStages(stages: StageData[], { status, now, hide }: Viewpoint): Stage[] {
  const running = groupBy(status.runningTasks.all(), ({ task }) => `${task.stageId}.${task.stageAttemptId}`);
  const writers = groupBy(status.lineages, ([, lineage]) => lineage.outputShuffleId);
  // A shuffle that was freed or lost is written again by a new stage.
  const writerOf = (shuffleId: number, readerId: number): number[] => {
    const ids = (writers.get(shuffleId) ?? []).map(([stageId]) => stageId);
    return ids.length === 0 ? [] : [ids.findLast((id) => id < readerId) ?? ids[0]];
  };

  return stages.map((stage) => {
    const lineage = status.lineages.get(stage.stageId);
    const ended = stage.tasks.map((task) =>
      task.errorMessage === undefined ? task : { ...task, errorMessage: hide(task.errorMessage) },
    );
    const unfinished = (running.get(`${stage.stageId}.${stage.attemptId}`) ?? []).map(
      ({ task, since }): Task => ({
        ...task,
        ...emptyMetrics(),
        status: 'RUNNING',
        duration: now - task.launchTime,
        executorRunTime: now - since,
      }),
    );
    return {
      ...stage,
      name: hide(stage.name),
      failureReason: hide(stage.failureReason),
      tasks: [...ended, ...unfinished],
      duration: spanOf(stage, now),
      rdds: (lineage?.rdds ?? []).map((rdd) => ({ ...rdd, label: hide(rdd.label), name: hide(rdd.name) })),
      parentIds: [...new Set(lineage?.inputShuffleIds.flatMap((id) => writerOf(id, stage.stageId)))],
    };
  });
}

function joinJobs(jobs: JobData[], stages: Stage[], { status, now, hide }: Viewpoint): Job[] {
  const attempts = groupBy(stages, (stage) => stage.stageId);
  const queryIds = new Map(status.queries.all().flatMap(({ id, jobIds }) => jobIds.map((jobId) => [jobId, id])));
  return jobs.map((job) => ({
    ...job,
    name: hide(job.name),
    description: hide(job.description),
    failureReason: hide(status.jobFailures.get(job.jobId)),
    stages: job.stageIds.flatMap((id) => attempts.get(id) ?? []),
    duration: spanOf(job, now),
    queryId: queryIds.get(job.jobId),
  }));
}

function joinQueries(jobs: Job[], { status, now, hide }: Viewpoint): Query[] {
  const jobsOf = groupBy(jobs, (job) => job.queryId);
  return status.queries.all().map((query) => ({
    ...query,
    description: hide(query.description),
    errorMessage: hide(query.errorMessage),
    // Most requests read no plan, and a thousand of them take a while to search for secrets.
    get operators() {
      return query.operators.map((one) => ({ ...one, name: hide(one.name), detail: hide(one.detail) }));
    },
    jobs: jobsOf.get(query.id) ?? [],
    duration: spanOf(query, now),
  }));
}

/** For a log, `now` is the time of its last event. */
export async function takeSnapshot(status: ApplicationStatus, now: number): Promise<Snapshot> {
  const redactor = new Redactor(status.settings);
  const hide = redactor.text.bind(redactor);
  const viewpoint = { status, now, hide };
  const [jobData, stageData] = await Promise.all([status.tracker.jobs(), status.tracker.stages()]);
  const stages = joinStages(stageData, viewpoint);
  const jobs = joinJobs(jobData, stages, viewpoint);
  const cached = status.storage.all().map((rdd) => ({ ...rdd, name: hide(rdd.name) }));
  const blocks = cached.flatMap((rdd) => rdd.blocks);
  const blocksOn = groupBy(blocks, (block) => block.executorId);
  return {
    info: { ...status.info, name: hide(status.info.name), master: hide(status.info.master) },
    jobs,
    stages,
    queries: joinQueries(jobs, viewpoint),
    executors: status.executors.all().map((executor) => ({
      ...executor,
      removeReason: hide(executor.removeReason),
      blocks: blocksOn.get(executor.id) ?? [],
    })),
    cached,
    settings: redactor.settings(status.settings),
    totals: status.totals,
  };
}
