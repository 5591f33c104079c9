// The tasks of a stage attempt that wait for a slot, and delay scheduling among them.
import type { TaskLocality } from '../../events/listener-bus.ts';
import type { ExecutorHandle } from '../executor-registry.ts';

export interface Preference {
  /** Those that hold the task's cached input. */
  readonly executors: readonly ExecutorHandle[];
  readonly hosts: readonly string[];
}

export interface Pick {
  readonly partition: number;
  readonly locality: TaskLocality;
}

/** A task is in several queues. Taking it leaves it in the others, which drop it when they come to it. */
class Queue {
  private readonly partitions: number[] = [];
  private head = 0;

  push(partition: number): void {
    this.partitions.push(partition);
  }

  /** The first that is still pending and that `accepts`. */
  find(pending: ReadonlySet<number>, accepts?: (partition: number) => boolean): number | undefined {
    const { partitions } = this;
    while (this.head < partitions.length && !pending.has(partitions[this.head])) this.head++;
    for (let at = this.head; at < partitions.length; at++) {
      if (pending.has(partitions[at]) && (accepts?.(partitions[at]) ?? true)) return partitions[at];
    }
    return undefined;
  }

  pendingIn(pending: ReadonlySet<number>): number[] {
    return this.partitions.slice(this.head).filter((partition) => pending.has(partition));
  }
}

function queueOf<K>(queues: Map<K, Queue>, key: K): Queue {
  const queue = queues.get(key) ?? new Queue();
  queues.set(key, queue);
  return queue;
}

export class PendingTasks {
  private readonly pending = new Set<number>();
  private readonly byExecutor = new Map<ExecutorHandle, Queue>();
  private readonly byHost = new Map<string, Queue>();
  /** Tasks that have no live place to wait for. */
  private readonly anywhere = new Queue();
  /** Tasks whose data is on a host, in no particular executor. */
  private readonly hostBound = new Queue();
  private readonly executorBound = new Queue();
  private lastLocalLaunch: number;

  constructor(
    private readonly wait: number,
    private readonly hasExecutorOn: (host: string) => boolean,
    now: number,
  ) {
    this.lastLocalLaunch = now;
  }

  get size(): number {
    return this.pending.size;
  }

  add(partition: number, { executors, hosts }: Preference): void {
    this.pending.add(partition);
    for (const executor of executors) queueOf(this.byExecutor, executor).push(partition);
    for (const host of hosts) queueOf(this.byHost, host).push(partition);
    if (executors.length > 0) this.executorBound.push(partition);
    else (hosts.some(this.hasExecutorOn) ? this.hostBound : this.anywhere).push(partition);
  }

  delete(partition: number): void {
    this.pending.delete(partition);
  }

  /** Stops waiting for an executor that is gone. */
  executorRemoved(executor: ExecutorHandle): void {
    const stranded = this.byExecutor.get(executor)?.pendingIn(this.pending) ?? [];
    for (const partition of stranded) this.anywhere.push(partition);
    this.byExecutor.delete(executor);
  }

  /** The task that `executor` should run, among those that have waited long enough for a better place. */
  pick(executor: ExecutorHandle, now: number, accepts?: (partition: number) => boolean): Pick | undefined {
    const from = (queue: Queue | undefined, locality: TaskLocality, test = accepts): Pick | undefined => {
      const partition = queue?.find(this.pending, test);
      return partition === undefined ? undefined : { partition, locality };
    };
    const waits = this.wait <= 0 ? Infinity : (now - this.lastLocalLaunch) / this.wait;
    const cached = this.executorBound.find(this.pending) !== undefined;

    const best = this.pickCached(executor, now, accepts);
    if (best !== undefined) return best;
    const onHost = !cached || waits >= 1 ? from(this.byHost.get(executor.host), 'NODE_LOCAL') : undefined;
    if (onHost !== undefined) {
      if (!cached) this.lastLocalLaunch = now;
      return onHost;
    }
    return (
      from(this.anywhere, 'NO_PREF') ??
      (waits >= 1 ? from(this.hostBound, 'ANY') : undefined) ??
      (waits >= 2 ? from(this.executorBound, 'ANY') : undefined)
    );
  }

  /** A task whose cached input `executor` holds. */
  pickCached(executor: ExecutorHandle, now: number, accepts?: (partition: number) => boolean): Pick | undefined {
    const partition = this.byExecutor.get(executor)?.find(this.pending, accepts);
    if (partition === undefined) return undefined;
    this.lastLocalLaunch = now;
    return { partition, locality: 'PROCESS_LOCAL' };
  }

  /** When `pick` will next settle for less, if it ever will. */
  nextRelaxation(now: number): number | undefined {
    if (this.byHost.size === 0 || this.size === 0) return undefined;
    return [1, 2].map((waits) => this.lastLocalLaunch + waits * this.wait).find((time) => time > now);
  }

  *countsByHost(): Iterable<[host: string, count: number]> {
    for (const [host, queue] of this.byHost) yield [host, queue.pendingIn(this.pending).length];
  }
}
