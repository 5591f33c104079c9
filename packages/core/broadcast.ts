// A read-only value that each executor receives once, however many tasks use it.
import { sendAs } from '../closure/hooks.ts';
import { SparkError } from '../diagnostics/spark-error.ts';
import { currentTask } from './task/current-task.ts';

/** @internal The driver's side of a broadcast variable. */
export interface BroadcastOrigin<T> {
  readonly value: T;
  /** The broadcast variables that the value refers to. */
  readonly nested: ReadonlySet<Broadcast<unknown>>;
  readonly isDestroyed: boolean;
  unpersist(): void;
  destroy(): void;
}

/** @internal Collects the broadcast variables that a capture meets, each after those within it. */
export class BroadcastsInUse {
  readonly broadcasts = new Set<Broadcast<unknown>>();
}

/** @internal */
export const BROADCAST_DESTROYED = 'INTERNAL_ERROR_BROADCAST';

/** @internal */
export const broadcastDestroyed = (id: number): SparkError =>
  new SparkError(BROADCAST_DESTROYED, `Broadcast variable ${id} has been destroyed. Broadcast its value again.`);

/**
 * A value shared by all tasks. They must not change it.
 *
 * @example
 * const names = sc.broadcast(new Map([['uk', 'United Kingdom']]));
 * await sc.parallelize(['uk']).map((code) => names.value.get(code)).collect();
 */
export class Broadcast<T> {
  /** @internal Absent in a task. */
  readonly origin?: BroadcastOrigin<T>;
  readonly id: number;

  /** @internal */
  constructor(id: number, origin?: BroadcastOrigin<T>) {
    this.id = id;
    this.origin = origin;
  }

  /** The value, in a task or on the driver. The tasks of a thread share it, so do not change it. */
  get value(): T {
    const { id, origin } = this;
    if (origin !== undefined && !origin.isDestroyed) return origin.value;
    const values = currentTask()?.broadcasts;
    const value = values?.get(id);
    if (value !== undefined || values?.has(id)) return value as T;
    if (origin !== undefined || currentTask()?.stage.broadcasts.includes(id)) throw broadcastDestroyed(id);
    throw new SparkError(
      'BROADCAST_VARIABLE_NOT_LOADED',
      `Broadcast variable ${id} is not on this executor. Refer to it from the function, not from a record.`,
    );
  }

  /** Frees the executors' copies. They are sent again if a task needs them. */
  async unpersist(): Promise<void> {
    this.origin?.unpersist();
  }

  /** Frees every copy. The variable cannot be used afterwards. */
  async destroy(): Promise<void> {
    this.origin?.destroy();
  }
}

sendAs<Broadcast<unknown>, number>('Broadcast', Broadcast, {
  pack(broadcast, context) {
    if (broadcast.origin?.isDestroyed) throw broadcastDestroyed(broadcast.id);
    if (context instanceof BroadcastsInUse) {
      for (const used of [...(broadcast.origin?.nested ?? []), broadcast]) context.broadcasts.add(used);
    }
    return broadcast.id;
  },
  unpack: (id) => new Broadcast(id),
});
