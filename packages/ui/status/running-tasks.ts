// The tasks that are on a thread now. An executor is sent more tasks than it has cores, and starts them in order.
import type { TaskIdentity } from '../../core/events/listener-bus.ts';
import type { ApplicationEvent } from '../events.ts';

export interface RunningTask {
  readonly task: TaskIdentity;
  /** When a core came free for it. */
  readonly since: number;
}

interface Slots {
  readonly cores: number;
  readonly running: Map<number, RunningTask>;
  readonly queued: Map<number, TaskIdentity>;
}

function fill({ cores, running, queued }: Slots, since: number): void {
  for (const [taskId, task] of queued) {
    if (running.size >= cores) return;
    queued.delete(taskId);
    running.set(taskId, { task, since });
  }
}

export class RunningTasks {
  private readonly byExecutor = new Map<string, Slots>();

  all(): RunningTask[] {
    return [...this.byExecutor.values()].flatMap(({ running }) => [...running.values()]);
  }

  record(event: ApplicationEvent, time: number): void {
    switch (event.type) {
      case 'executorAdded':
        this.byExecutor.set(event.executorId, { cores: event.cores, running: new Map(), queued: new Map() });
        break;
      case 'executorRemoved':
        this.byExecutor.delete(event.executorId);
        break;
      case 'applicationEnd':
        this.byExecutor.clear();
        break;
      case 'taskStart':
      case 'taskEnd': {
        const { task } = event;
        const slots = this.byExecutor.get(task.executorId);
        if (slots === undefined) break;
        if (event.type === 'taskStart') slots.queued.set(task.taskId, task);
        else if (!slots.running.delete(task.taskId)) slots.queued.delete(task.taskId);
        fill(slots, time);
      }
    }
  }
}
