// The start of the kindling command. For `sql` it starts a worker thread first, which loads while the main thread does.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { SpareThread } from '../core/executor/start-worker.ts';
import { defaultLocalMemory, threadLimits } from '../core/executor/thread-limits.ts';

export function startSpareThread(): SpareThread | undefined {
  if (process.argv[2] !== 'sql') return undefined;
  const limits = threadLimits(defaultLocalMemory(), availableParallelism());
  const worker = new Worker(new URL('executor-thread.js', import.meta.url), { resourceLimits: limits });
  worker.unref();
  return { worker, limits };
}
