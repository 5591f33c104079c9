// Joins the parts of the scheduler to each other, and to the messages of executors.
import type { SettingValues } from '../../settings/setting.ts';
import type { ClusterManager } from '../cluster-manager.ts';
import { DYNAMIC_ALLOCATION } from '../conf/settings.ts';
import type { ListenerBus } from '../events/listener-bus.ts';
import type { BroadcastContent, ToDriver } from '../messages.ts';
import { BlockTracker } from './block-tracker.ts';
import type { Clock } from './clock.ts';
import { DagScheduler } from './dag-scheduler.ts';
import { DynamicAllocation } from './dynamic-allocation.ts';
import { type ExecutorHandle, ExecutorRegistry } from './executor-registry.ts';
import { MapOutputTracker } from './map-output-tracker.ts';
import { TaskScheduler } from './tasks/task-scheduler.ts';

export interface SchedulerOptions {
  readonly settings: SettingValues;
  readonly clock: Clock;
  readonly bus: ListenerBus;
  readonly isLocal: boolean;
  readonly maxFailures: number;
  readonly manager: Pick<ClusterManager, 'demandExecutors' | 'killExecutor'>;
  broadcastContent(broadcastId: number): BroadcastContent | undefined;
}

export class Scheduler {
  readonly executors: ExecutorRegistry;
  readonly mapOutputs: MapOutputTracker;
  readonly blocks: BlockTracker;
  readonly jobs: DagScheduler;
  private readonly tasks: TaskScheduler;
  private readonly allocation?: DynamicAllocation;

  constructor(private readonly options: SchedulerOptions) {
    const { settings, bus, isLocal, manager } = options;
    const executors = new ExecutorRegistry(
      {
        added: (executor) => {
          this.blocks.executorAdded();
          this.tasks.executorAdded(executor);
        },
        message: (executor, message) => this.receive(executor, message),
        removed: (executor, reason) => {
          // Output that a shuffle service holds is registered under the service's address, and survives.
          this.mapOutputs.removeAt(executor.address);
          this.blocks.executorRemoved(executor);
          this.tasks.executorRemoved(executor, reason);
        },
        kill: (executorId) => manager.killExecutor(executorId),
      },
      bus,
    );
    const dismiss = (executorId: string, reason: string): void => {
      executors.remove(executorId, reason, true);
      manager.killExecutor(executorId);
    };

    this.executors = executors;
    this.mapOutputs = new MapOutputTracker((shuffleId) => executors.sendToAll({ type: 'removeShuffle', shuffleId }));
    this.blocks = new BlockTracker(executors, bus);
    this.tasks = new TaskScheduler({ ...options, executors, replaceExecutor: dismiss });
    const parts = { ...options, executors, tasks: this.tasks, mapOutputs: this.mapOutputs, blocks: this.blocks };
    this.jobs = new DagScheduler(parts);
    if (DYNAMIC_ALLOCATION.get(settings) && !isLocal) {
      this.allocation = new DynamicAllocation({
        ...parts,
        demand: (demand) => manager.demandExecutors(demand),
        giveBack: (executorId) => dismiss(executorId, 'it was idle'),
      });
    }
  }

  /** Call it when the cluster manager is there to hear demands. */
  start(): void {
    const { settings, clock, isLocal } = this.options;
    if (!isLocal) this.executors.watchHeartbeats(settings, clock);
    this.allocation?.start();
  }

  stop(): void {
    this.allocation?.stop();
    this.tasks.stop();
    this.blocks.stop();
    this.executors.stop();
  }

  private receive(executor: ExecutorHandle, message: ToDriver): void {
    switch (message.type) {
      case 'taskEnded':
        this.tasks.taskEnded(executor, message.taskId, message.outcome, message.metrics);
        break;
      case 'resultBlock':
        this.tasks.blockArrived(message);
        break;
      case 'block':
        this.blocks.update(executor, message);
        break;
      case 'wantBroadcast': {
        const { broadcastId } = message;
        executor.send({ type: 'broadcast', broadcastId, content: this.options.broadcastContent(broadcastId) });
        break;
      }
    }
  }
}
