// What the web UI remembers of an application, beyond the jobs, stages and tasks that its status tracker does.
import { RETAINED_JOBS, RETAINED_STAGES } from '../../core/conf/settings.ts';
import type { StatusTracker } from '../../core/events/status-tracker.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { ApplicationEvent, EventOf } from '../events.ts';
import { RETAINED_QUERIES } from '../settings.ts';
import { ExecutorRecords } from './executor-records.ts';
import { QueryRecords } from './query-records.ts';
import { keepRecent } from './recent.ts';
import { RunningTasks } from './running-tasks.ts';
import { StorageRecords } from './storage-records.ts';

export interface ApplicationInfo {
  readonly id: string;
  readonly name: string;
  readonly master: string;
  readonly startTime: number;
  /** The time of the latest event. */
  lastUpdated: number;
  endTime?: number;
}

export type StageLineage = Pick<EventOf<'stageSubmitted'>, 'rdds' | 'inputShuffleIds' | 'outputShuffleId'>;

export function applicationInfo(
  { appId, appName, master }: EventOf<'applicationStart'>,
  time: number,
): ApplicationInfo {
  return { id: appId, name: appName, master, startTime: time, lastUpdated: time };
}

/** It is fed the same events whether the application is running or its log is replayed. */
export class ApplicationStatus {
  info: ApplicationInfo = { id: '', name: '', master: '', startTime: 0, lastUpdated: 0 };
  readonly executors = new ExecutorRecords();
  readonly storage = new StorageRecords();
  readonly queries: QueryRecords;
  /** By stage id. */
  readonly lineages = new Map<number, StageLineage>();
  /** By job id. */
  readonly jobFailures = new Map<number, string>();
  readonly runningTasks = new RunningTasks();
  /** Since the start, however few are remembered. */
  readonly totals = { jobs: 0, failedJobs: 0, stages: 0, failedStages: 0, queries: 0 };
  private readonly retained: { jobs: number; stages: number };

  constructor(
    readonly tracker: StatusTracker,
    readonly settings: SettingValues,
  ) {
    this.queries = new QueryRecords(RETAINED_QUERIES.get(settings));
    this.retained = { jobs: RETAINED_JOBS.get(settings), stages: RETAINED_STAGES.get(settings) };
  }

  record(event: ApplicationEvent, time: number): void {
    this.recordOwn(event, time);
    this.executors.record(event, time);
    this.runningTasks.record(event, time);
    this.storage.record(event);
    this.queries.record(event, time);
    this.info.lastUpdated = time;
  }

  private recordOwn(event: ApplicationEvent, time: number): void {
    switch (event.type) {
      case 'applicationStart':
        this.info = applicationInfo(event, time);
        break;
      case 'applicationEnd':
        this.info.endTime = time;
        break;
      case 'queryStart':
        this.totals.queries++;
        break;
      case 'jobStart':
        this.totals.jobs++;
        break;
      case 'jobEnd':
        if (event.failureReason === undefined) break;
        this.totals.failedJobs++;
        keepRecent(this.jobFailures.set(event.jobId, event.failureReason), this.retained.jobs);
        break;
      case 'stageSubmitted':
        this.totals.stages++;
        keepRecent(this.lineages.set(event.stageId, event), this.retained.stages);
        break;
      case 'stageCompleted':
        if (event.failureReason !== undefined) this.totals.failedStages++;
    }
  }
}
