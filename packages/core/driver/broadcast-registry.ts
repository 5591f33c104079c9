// Holds broadcast values on the driver, for executors to ask for, until they are destroyed or unreachable.
import { Broadcast } from '../broadcast.ts';
import type { BroadcastHandle } from '../engine.ts';
import { takeSnapshot } from '../lineage/user-closure.ts';
import type { BroadcastContent } from '../messages.ts';
import { ship } from '../records/codec/shipped.ts';

let broadcastCount = 0;

export class BroadcastRegistry {
  private readonly contents = new Map<number, BroadcastContent>();
  private readonly unreachable = new FinalizationRegistry<number>((id) => this.destroy(id));

  /** `free` tells executors to drop their copies. */
  constructor(
    private readonly isLocal: boolean,
    private readonly free: (id: number) => void,
  ) {}

  contentOf(id: number): BroadcastContent | undefined {
    return this.contents.get(id);
  }

  plain<T>(value: T): { handle: BroadcastHandle<T>; destroy(): void } {
    const broadcastId = this.add({ kind: 'plain', value: ship(value, this.isLocal) });
    const handle = { broadcastId };
    this.unreachable.register(handle, broadcastId);
    return { handle, destroy: () => this.destroy(broadcastId) };
  }

  variable<T>(value: T): Broadcast<T> {
    const { captured, broadcasts: nested } = takeSnapshot(value, 'the value given to broadcast');
    const id = this.add({ kind: 'captured', value: captured });
    const origin = {
      value,
      nested,
      isDestroyed: false,
      unpersist: () => this.free(id),
      destroy: () => {
        origin.isDestroyed = true;
        origin.value = undefined as T;
        this.destroy(id);
      },
    };
    this.unreachable.register(origin, id);
    return new Broadcast(id, origin);
  }

  private add(content: BroadcastContent): number {
    this.contents.set(broadcastCount, content);
    return broadcastCount++;
  }

  private destroy(id: number): void {
    if (this.contents.delete(id)) this.free(id);
  }
}
