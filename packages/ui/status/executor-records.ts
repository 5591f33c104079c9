// What each executor has done, lost ones too.

import { addMetrics, emptyMetrics } from '../../core/events/task-metrics.ts';
import type { TaskMetrics } from '../../core/messages.ts';
import type { ApplicationEvent, EventOf } from '../events.ts';
import { keepRecent } from './recent.ts';

const RETAINED_DEAD = 100;

export interface ExecutorRecord {
  readonly id: string;
  readonly host: string;
  readonly cores: number;
  readonly addTime: number;
  /** Sums over all its tasks. */
  readonly metrics: TaskMetrics;
  /** The active ones include those that wait for a core. */
  readonly tasks: { active: number; SUCCESS: number; FAILED: number; KILLED: number };
  isExcluded: boolean;
  removeTime?: number;
  removeReason?: string;
}

export const isAlive = ({ removeTime }: ExecutorRecord): boolean => removeTime === undefined;

export class ExecutorRecords {
  private readonly byId = new Map<string, ExecutorRecord>();

  all(): ExecutorRecord[] {
    return [...this.byId.values()];
  }

  record(event: ApplicationEvent, time: number): void {
    switch (event.type) {
      case 'executorAdded':
        this.add(event, time);
        break;
      case 'executorRemoved':
        Object.assign(this.byId.get(event.executorId) ?? {}, { removeTime: time, removeReason: event.reason });
        keepRecent(this.byId, this.all().filter(isAlive).length + RETAINED_DEAD, isAlive);
        break;
      case 'executorExcluded':
        Object.assign(this.byId.get(event.executorId) ?? {}, { isExcluded: event.until > time });
        break;
      case 'taskStart': {
        const executor = this.byId.get(event.task.executorId);
        if (executor !== undefined) executor.tasks.active++;
        break;
      }
      case 'taskEnd':
        this.endTask(event);
    }
  }

  private add({ executorId: id, host, cores }: EventOf<'executorAdded'>, addTime: number): void {
    const tasks = { active: 0, SUCCESS: 0, FAILED: 0, KILLED: 0 };
    this.byId.set(id, { id, host, cores, addTime, tasks, metrics: emptyMetrics(), isExcluded: false });
  }

  private endTask({ task, status, metrics }: EventOf<'taskEnd'>): void {
    const executor = this.byId.get(task.executorId);
    if (executor === undefined) return;
    executor.tasks.active--;
    executor.tasks[status]++;
    addMetrics(executor.metrics, metrics);
  }
}
