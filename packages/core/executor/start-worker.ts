// Starts a worker thread on the bundled thread entry.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { ThreadOptions } from './thread-messages.ts';

const MEBIBYTE = 2 ** 20;
/** Room for the code and the chunks in flight, however small the budget for data. */
const LEAST_HEAP_MB = 192;
/** Operators call their parents, so a stage of thousands of them needs a deep stack. Unused pages cost nothing. */
const STACK_MB = 64;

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
  const memoryMb = executorMemory / MEBIBYTE;
  const resourceLimits = {
    // One task may use the whole budget, so each heap may grow to the executor's size.
    maxOldGenerationSizeMb: Math.max(LEAST_HEAP_MB, Math.floor(memoryMb)),
    maxYoungGenerationSizeMb: Math.max(48, Math.min(192, Math.floor(memoryMb / (4 * threads)))),
    stackSizeMb: STACK_MB,
  };
  // A thread inherits the flags of the process, and Node refuses to run a file under this one.
  const isEval = `${process.execArgv} ${process.env.NODE_OPTIONS}`.includes('--input-type');
  const program = isEval ? `import(${JSON.stringify(pathToFileURL(entry))})` : entry;
  return new Worker(program, { eval: isEval, workerData: options, resourceLimits });
}
