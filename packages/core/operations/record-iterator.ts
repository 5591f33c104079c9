// The records of a partition, as a user's function sees them.
import type { PartitionRecords } from '../rdd/record-types.ts';
import type { Task } from '../task/task.ts';

export class RecordIterator<T> implements PartitionRecords<T> {
  private readonly chunks: Iterator<readonly T[]>;
  private chunk: readonly T[] = [];
  private at = 0;

  /** It has no `return`, so a loop that breaks can be followed by another. The task's end closes the source. */
  constructor(chunks: Iterable<readonly T[]>, task: Task) {
    this.chunks = chunks[Symbol.iterator]();
    task.onCompletion(() => this.chunks.return?.());
  }

  next(): IteratorResult<T, undefined> {
    if (this.at === this.chunk.length && !this.refill()) return { value: undefined, done: true };
    return { value: this.chunk[this.at++], done: false };
  }

  [Symbol.iterator](): this {
    return this;
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return { next: async () => this.next() };
  }

  private refill(): boolean {
    for (let next = this.chunks.next(); !next.done; next = this.chunks.next()) {
      this.chunk = next.value;
      this.at = 0;
      if (this.chunk.length > 0) return true;
    }
    return false;
  }
}

// Where Node has iterator helpers, such as `map` and `take`, they live on this prototype.
Object.setPrototypeOf(RecordIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));
