// Fetches each broadcast value from the driver once, for all the threads of an executor.
import { joinBytes, sharedBytes } from '../memory/block-frames.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import type { BroadcastContent } from '../messages.ts';

interface Wanted {
  readonly content: Promise<BroadcastContent | undefined>;
  arrive(content: BroadcastContent | undefined): void;
  bytes: number;
}

/** Threads then get views of one copy. */
function inSharedMemory(content: BroadcastContent): BroadcastContent {
  if (content.kind !== 'plain' || !('bytes' in content.value)) return content;
  return { kind: 'plain', value: { bytes: joinBytes([content.value.bytes], sharedBytes) } };
}

export class ExecutorBroadcasts {
  private readonly wanted = new Map<number, Wanted>();

  constructor(private readonly askDriver: (broadcastId: number) => void) {}

  get(broadcastId: number): Promise<BroadcastContent | undefined> {
    let wanted = this.wanted.get(broadcastId);
    if (wanted === undefined) {
      let arrive: Wanted['arrive'] = () => {};
      const content = new Promise<BroadcastContent | undefined>((resolve) => {
        arrive = resolve;
      });
      wanted = { content, arrive, bytes: 0 };
      this.wanted.set(broadcastId, wanted);
      this.askDriver(broadcastId);
    }
    return wanted.content;
  }

  /** Gives the bytes that it now holds. */
  arrived(broadcastId: number, content: BroadcastContent | undefined): number {
    const wanted = this.wanted.get(broadcastId);
    if (wanted === undefined) return 0;
    wanted.bytes = estimateSize(content?.value);
    wanted.arrive(content == null ? undefined : inSharedMemory(content));
    return wanted.bytes;
  }

  /** Gives the bytes that it held, or `undefined` if no thread had asked for it. A value still on its way is kept. */
  remove(broadcastId: number): number | undefined {
    const bytes = this.wanted.get(broadcastId)?.bytes;
    if (bytes !== 0) this.wanted.delete(broadcastId);
    return bytes;
  }
}
