// What happens in an application, as plain data that can be shown, counted or written to a log.
import { log } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { TaskMetrics } from '../messages.ts';

export interface RddSummary {
  readonly rddId: number;
  readonly label: string;
  readonly name?: string;
  readonly partitions: number;
  /** Those behind a shuffle too, which belong to a parent stage. */
  readonly parentIds: readonly number[];
  readonly storageLevel?: string;
}

export type TaskLocality = 'PROCESS_LOCAL' | 'NODE_LOCAL' | 'NO_PREF' | 'ANY';

export interface TaskIdentity {
  readonly taskId: number;
  readonly stageId: number;
  readonly stageAttemptId: number;
  /** The partition. */
  readonly index: number;
  readonly attempt: number;
  readonly executorId: string;
  readonly host: string;
  readonly taskLocality: TaskLocality;
  readonly speculative: boolean;
  readonly launchTime: number;
}

/** Event logs store these as they are, so a field may be added, but none may be renamed or change its meaning. */
export type SparkEvent =
  | { readonly type: 'applicationStart'; appId: string; appName: string; master: string; settings: SettingValues }
  | { readonly type: 'applicationEnd' }
  | {
      readonly type: 'jobStart';
      jobId: number;
      name: string;
      description?: string;
      jobGroup?: string;
      executionId?: number;
    }
  | { readonly type: 'jobEnd'; jobId: number; status: 'SUCCEEDED' | 'FAILED'; failureReason?: string }
  | {
      readonly type: 'stageSubmitted';
      stageId: number;
      attemptId: number;
      name: string;
      numTasks: number;
      jobIds: readonly number[];
      rdds: readonly RddSummary[];
      /** The shuffles that it reads and writes, which link it to other stages. */
      inputShuffleIds: readonly number[];
      outputShuffleId?: number;
    }
  | { readonly type: 'stageCompleted'; stageId: number; attemptId: number; failureReason?: string }
  | { readonly type: 'taskStart'; task: TaskIdentity }
  | {
      readonly type: 'taskEnd';
      task: TaskIdentity;
      status: 'SUCCESS' | 'FAILED' | 'KILLED';
      errorMessage?: string;
      metrics: TaskMetrics;
    }
  | { readonly type: 'executorAdded'; executorId: string; host: string; cores: number }
  | { readonly type: 'executorRemoved'; executorId: string; reason: string }
  | { readonly type: 'executorExcluded'; executorId: string; until: number }
  | {
      readonly type: 'blockUpdated';
      rddId: number;
      partition: number;
      executorId: string;
      /** Absent when the block is gone. */
      place?: 'memory' | 'disk';
      bytes: number;
    }
  | { readonly type: 'rddUnpersisted'; rddId: number };

/** `time` is in milliseconds since 1970. */
export type SparkListener = (event: SparkEvent, time: number) => void;

/** Calls listeners at once and in order, so they must be quick. */
export class ListenerBus {
  private readonly listeners = new Set<SparkListener>();

  constructor(private readonly now: () => number) {}

  /** Gives a function that removes the listener. */
  subscribe(listener: SparkListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  post(event: SparkEvent): void {
    const time = this.now();
    for (const listener of this.listeners) {
      try {
        listener(event, time);
      } catch (error) {
        log.error(`A listener failed on ${event.type}: ${(error as Error).stack}`);
      }
    }
  }
}
