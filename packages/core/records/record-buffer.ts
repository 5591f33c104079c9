// Holds a whole partition, in memory as far as the budget goes and then on disk, to be read without waiting.
import type { Chunks, SpillFile } from '../engine.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import type { Task } from '../task/task.ts';
import { drain, isSynchronous, opened } from './chunks.ts';
import { decodeRecords } from './codec/decode-records.ts';
import { encodeBorrowed } from './codec/encode-records.ts';

export interface RecordBuffer<T> extends Iterable<readonly T[]> {
  readonly hasSpilled: boolean;
  release(): void;
}

export async function bufferRecords<T>(chunks: Chunks<T>, task: Task): Promise<RecordBuffer<T>> {
  const memory = task.reserveMemory();
  const held: (readonly T[])[] = [];
  let spilled: SpillFile | undefined;
  await drain(chunks, (chunk) => {
    if (spilled === undefined && memory.resize(memory.bytes + estimateSize(chunk))) {
      held.push(chunk.slice());
    } else {
      spilled ??= task.createSpillFile();
      spilled.append(encodeBorrowed(chunk));
    }
  });
  return {
    hasSpilled: spilled !== undefined,
    *[Symbol.iterator]() {
      yield* held;
      for (const block of spilled?.blocks() ?? []) yield decodeRecords<T>(block);
    },
    release() {
      held.length = 0;
      memory.resize(0);
      spilled?.remove();
    },
  };
}

/** The chunks as a synchronous stream: themselves if they are one, and otherwise read ahead into a buffer. */
export async function synchronous<T>(chunks: Chunks<T>, task: Task): Promise<Iterable<readonly T[]>> {
  const open = await opened(chunks);
  if (isSynchronous(open)) return open;
  const buffer = await bufferRecords(open, task);
  return (function* () {
    try {
      yield* buffer;
    } finally {
      buffer.release();
    }
  })();
}
