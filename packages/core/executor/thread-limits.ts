// The sizes of a worker thread's heap and stack. The command's launcher uses this too, so it imports nothing of ours.
import { totalmem } from 'node:os';
import type { ResourceLimits } from 'node:worker_threads';

const MEBIBYTE = 2 ** 20;
/** Room for the code and the chunks in flight, however small the budget for data. */
const LEAST_HEAP_MB = 192;
/** Operators call their parents, so a stage of thousands of them needs a deep stack. Unused pages cost nothing. */
const STACK_MB = 64;

/** The executor's memory in a local run, unless it is set. */
export const defaultLocalMemory = (): number =>
  Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2);

export function threadLimits(executorMemory: number, threads: number): ResourceLimits {
  const memoryMb = executorMemory / MEBIBYTE;
  return {
    // One task may use the whole budget, so each heap may grow to the executor's size.
    maxOldGenerationSizeMb: Math.max(LEAST_HEAP_MB, Math.floor(memoryMb)),
    maxYoungGenerationSizeMb: Math.max(48, Math.min(192, Math.floor(memoryMb / (4 * threads)))),
    stackSizeMb: STACK_MB,
  };
}
