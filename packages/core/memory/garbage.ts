// Collects garbage when V8 cannot know that it pays: it counts neither shared memory nor other processes' files.
import { getHeapStatistics } from 'node:v8';
import { measureMemory } from 'node:vm';

/**
 * Measuring memory starts an ordinary, incremental collection. A forced one would also drop the hidden classes that have
 * no instance at the moment, and with them the optimized code of every operator.
 */
function startCollection(): void {
  const { emitWarning } = process;
  // Node calls the function experimental, which is nothing that a user could act on.
  process.emitWarning = () => {};
  try {
    measureMemory({ execution: 'eager' }).catch(() => {});
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Counts bytes that only a collection in this thread can free, and collects once they are worth its cost. */
export class GarbageDebt {
  private bytes = 0;

  constructor(private readonly threshold: number) {}

  add(bytes: number): void {
    this.bytes = Math.max(0, this.bytes + bytes);
    // A collection takes time in proportion to the heap.
    if (this.bytes < this.threshold || this.bytes < getHeapStatistics().used_heap_size) return;
    this.bytes = 0;
    startCollection();
  }
}
