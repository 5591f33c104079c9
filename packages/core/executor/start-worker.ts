// Starts a worker thread on the bundled thread entry.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { type ResourceLimits, Worker } from 'node:worker_threads';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { threadLimits } from './thread-limits.ts';
import type { ThreadOptions } from './thread-messages.ts';

/** A thread that was started ahead of need. It waits for its options as its first message. */
export interface SpareThread {
  readonly worker: Worker;
  readonly limits: ResourceLimits;
}

let spare: SpareThread | undefined;

/** The first executor takes the thread, if it would have started one with the same limits. */
export function offerSpareThread(thread: SpareThread | undefined): void {
  spare = thread;
  // One that has failed is not used, and the thread that is started in its place reports why.
  thread?.worker.on('error', () => {
    spare = undefined;
  });
}

export const hasSpareThread = (): boolean => spare !== undefined;

let entry: string | undefined;

/** This module may run from the bundle, from source, or from a user's own bundle beside an installed package. */
function findEntry(): string {
  const here = import.meta.url === undefined ? __dirname : dirname(fileURLToPath(import.meta.url));
  for (const start of [here, process.cwd()]) {
    for (let folder = start, last = ''; folder !== last; last = folder, folder = dirname(folder)) {
      const candidates = ['dist', 'node_modules/kindling/dist'].map((dist) => join(folder, dist, 'executor-thread.js'));
      const found = candidates.find(existsSync);
      if (found !== undefined) return found;
    }
  }
  throw new SparkError(
    'EXECUTOR_ENTRY_NOT_FOUND',
    `Kindling's dist/executor-thread.js is not at or above ${here}. Build the package, or leave it out of your bundle.`,
  );
}

export function startWorker(options: ThreadOptions, executorMemory: number, threads: number): Worker {
  entry ??= findEntry();
  const resourceLimits = threadLimits(executorMemory, threads);
  const offered = spare;
  spare = undefined;
  if (offered !== undefined && isDeepStrictEqual(offered.limits, resourceLimits)) {
    offered.worker.postMessage(options);
    return offered.worker;
  }
  void offered?.worker.terminate();
  // A thread inherits the flags of the process, and Node refuses to run a file under this one.
  const isEval = `${process.execArgv} ${process.env.NODE_OPTIONS}`.includes('--input-type');
  const program = isEval ? `import(${JSON.stringify(pathToFileURL(entry))})` : entry;
  return new Worker(program, { eval: isEval, workerData: options, resourceLimits });
}
