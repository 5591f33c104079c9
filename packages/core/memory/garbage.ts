// Collects garbage when V8 cannot know that it pays: it counts neither shared memory nor other processes' files.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/** Counts bytes that only a collection in this thread can free, and collects once they are worth its cost. */
export class GarbageDebt {
  private bytes = 0;

  constructor(private readonly threshold: number) {}

  add(bytes: number): void {
    this.bytes = Math.max(0, this.bytes + bytes);
    // A collection takes time in proportion to the heap.
    if (this.bytes < this.threshold || this.bytes < getHeapStatistics().used_heap_size) return;
    this.bytes = 0;
    if (collect === undefined) {
      setFlagsFromString('--expose-gc');
      collect = runInNewContext('gc') as () => void;
    }
    collect();
  }
}
