// Remembers recent jobs, stages and executors from the events of the listener bus.
import type { SettingValues } from '../../settings/setting.ts';
import { RETAINED_JOBS, RETAINED_STAGES, RETAINED_TASKS } from '../conf/settings.ts';
import type { TaskMetrics } from '../messages.ts';
import type { ListenerBus, SparkEvent, TaskIdentity } from './listener-bus.ts';
import { addMetrics, emptyMetrics } from './task-metrics.ts';

/** A task attempt that has ended. Times are in milliseconds. */
export interface TaskData extends TaskIdentity, TaskMetrics {
  readonly status: 'SUCCESS' | 'FAILED' | 'KILLED';
  readonly duration: number;
  readonly errorMessage?: string;
}

/** One attempt of a stage. Its metrics are sums over its successful tasks. */
export interface StageData extends TaskMetrics {
  readonly stageId: number;
  readonly attemptId: number;
  readonly name: string;
  readonly numTasks: number;
  readonly submissionTime: number;
  readonly tasks: TaskData[];
  status: 'ACTIVE' | 'COMPLETE' | 'FAILED';
  numActiveTasks: number;
  numCompleteTasks: number;
  numFailedTasks: number;
  numKilledTasks: number;
  completionTime?: number;
  failureReason?: string;
}

export interface JobData {
  readonly jobId: number;
  readonly name: string;
  readonly description?: string;
  readonly jobGroup?: string;
  readonly submissionTime: number;
  /** The stages that it has run. Those whose output was already there are left out. */
  readonly stageIds: number[];
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED';
  completionTime?: number;
}

export interface ExecutorData {
  readonly id: string;
  readonly host: string;
  readonly totalCores: number;
  isExcluded: boolean;
}

const TASK_COUNTS = { SUCCESS: 'numCompleteTasks', FAILED: 'numFailedTasks', KILLED: 'numKilledTasks' } as const;

type TaskEndEvent = Extract<SparkEvent, { type: 'taskEnd' }>;

/** Tasks are kept as their events, and put in shape only when somebody asks. */
interface StageRecord extends Omit<StageData, 'tasks'> {
  readonly tasks: { readonly event: TaskEndEvent; readonly time: number }[];
}

/** Each page of the web UI does this for every task. Spreading the two objects would be many times slower. */
function taskData({ event: { task, status, errorMessage, metrics }, time }: StageRecord['tasks'][number]): TaskData {
  return {
    taskId: task.taskId,
    stageId: task.stageId,
    stageAttemptId: task.stageAttemptId,
    index: task.index,
    attempt: task.attempt,
    executorId: task.executorId,
    host: task.host,
    taskLocality: task.taskLocality,
    speculative: task.speculative,
    launchTime: task.launchTime,
    executorRunTime: metrics.executorRunTime,
    inputBytes: metrics.inputBytes,
    inputRecords: metrics.inputRecords,
    outputBytes: metrics.outputBytes,
    outputRecords: metrics.outputRecords,
    shuffleReadBytes: metrics.shuffleReadBytes,
    shuffleReadRecords: metrics.shuffleReadRecords,
    shuffleWriteBytes: metrics.shuffleWriteBytes,
    shuffleWriteRecords: metrics.shuffleWriteRecords,
    diskBytesSpilled: metrics.diskBytesSpilled,
    peakExecutionMemory: metrics.peakExecutionMemory,
    resultSize: metrics.resultSize,
    status,
    errorMessage,
    duration: time - task.launchTime,
  };
}

const attemptKey = (stageId: number, attemptId: number): string => `${stageId}.${attemptId}`;

/**
 * Reports on the application, under the field names of Spark's REST API.
 *
 * @example
 * const stages = await sc.statusTracker.stages();
 * const shuffled = stages.reduce((sum, stage) => sum + stage.shuffleWriteBytes, 0);
 */
export class StatusTracker {
  private readonly stagesByKey = new Map<string, StageRecord>();
  private readonly jobsById = new Map<number, JobData>();
  private readonly executorsById = new Map<string, ExecutorData>();
  private readonly retained: { jobs: number; stages: number; tasks: number };
  private taskCount = 0;

  /** @internal */
  constructor(bus: ListenerBus, settings: SettingValues) {
    this.retained = {
      jobs: RETAINED_JOBS.get(settings),
      stages: RETAINED_STAGES.get(settings),
      tasks: RETAINED_TASKS.get(settings),
    };
    bus.subscribe((event, time) => this.record(event, time));
  }

  /** Recent stage attempts, oldest first. */
  async stages(): Promise<StageData[]> {
    return Array.from(this.stagesByKey.values(), (stage) => ({ ...stage, tasks: stage.tasks.map(taskData) }));
  }

  /** Recent jobs, oldest first. */
  async jobs(): Promise<JobData[]> {
    return Array.from(this.jobsById.values(), (job) => ({ ...job, stageIds: [...job.stageIds] }));
  }

  /** The executors that are alive. */
  async executors(): Promise<ExecutorData[]> {
    return Array.from(this.executorsById.values(), (executor) => ({ ...executor }));
  }

  private record(event: SparkEvent, time: number): void {
    switch (event.type) {
      case 'jobStart': {
        const { jobId, name, description, jobGroup } = event;
        const status = 'RUNNING';
        this.jobsById.set(jobId, { jobId, name, description, jobGroup, submissionTime: time, stageIds: [], status });
        break;
      }
      case 'jobEnd':
        Object.assign(this.jobsById.get(event.jobId) ?? {}, { status: event.status, completionTime: time });
        this.forgetOldJobs();
        break;
      case 'stageSubmitted':
        this.addStage(event, time);
        break;
      case 'stageCompleted': {
        const { stageId, attemptId, failureReason } = event;
        const stage = this.stagesByKey.get(attemptKey(stageId, attemptId));
        const status = failureReason === undefined ? 'COMPLETE' : 'FAILED';
        Object.assign(stage ?? {}, { status, completionTime: time, failureReason });
        this.forgetOldStages(stage);
        break;
      }
      case 'taskStart': {
        const stage = this.stagesByKey.get(attemptKey(event.task.stageId, event.task.stageAttemptId));
        if (stage !== undefined) stage.numActiveTasks++;
        break;
      }
      case 'taskEnd':
        this.addTask(event, time);
        break;
      case 'executorAdded': {
        const { executorId: id, host, cores: totalCores } = event;
        this.executorsById.set(id, { id, host, totalCores, isExcluded: false });
        break;
      }
      case 'executorExcluded':
        Object.assign(this.executorsById.get(event.executorId) ?? {}, { isExcluded: event.until > time });
        break;
      case 'executorRemoved':
        this.executorsById.delete(event.executorId);
        break;
    }
  }

  private addStage(event: Extract<SparkEvent, { type: 'stageSubmitted' }>, submissionTime: number): void {
    const { stageId, attemptId, name, numTasks } = event;
    this.stagesByKey.set(attemptKey(stageId, attemptId), {
      stageId,
      attemptId,
      name,
      numTasks,
      submissionTime,
      status: 'ACTIVE',
      numActiveTasks: 0,
      numCompleteTasks: 0,
      numFailedTasks: 0,
      numKilledTasks: 0,
      ...emptyMetrics(),
      tasks: [],
    });
    if (attemptId === 0) for (const jobId of event.jobIds) this.jobsById.get(jobId)?.stageIds.push(stageId);
  }

  private addTask(event: TaskEndEvent, time: number): void {
    const { task, status, metrics } = event;
    const stage = this.stagesByKey.get(attemptKey(task.stageId, task.stageAttemptId));
    if (stage === undefined) return;
    stage.numActiveTasks--;
    stage[TASK_COUNTS[status]]++;
    if (status === 'SUCCESS') addMetrics(stage, metrics);
    if (stage.tasks.length >= this.retained.tasks) return;
    stage.tasks.push({ event, time });
    this.taskCount++;
  }

  private forgetOldJobs(): void {
    for (const [jobId, { status }] of this.jobsById) {
      if (this.jobsById.size <= this.retained.jobs) return;
      if (status !== 'RUNNING') this.jobsById.delete(jobId);
    }
  }

  private forgetOldStages(latest: StageRecord | undefined): void {
    for (const [key, stage] of this.stagesByKey) {
      if (this.stagesByKey.size <= this.retained.stages && this.taskCount <= this.retained.tasks) return;
      if (stage.status === 'ACTIVE' || stage === latest) continue;
      this.stagesByKey.delete(key);
      this.taskCount -= stage.tasks.length;
    }
  }
}
