// What the steps of a pipeline have in common while a task runs them.
import type { Chunks, MemoryReservation, TaskRuntime } from '../../packages/core/engine.ts';
import type { Batch } from '../columnar/batch.ts';

/** Takes batches, never empty ones, and gives its output lazily. Each output is consumed before the next is pulled. */
export interface Transform<Output = Batch> {
  push(batch: Batch): Iterable<Output>;
  finish?(): Iterable<Output>;
  /** Set once more input would change nothing, so that the pipeline stops reading. */
  readonly satisfied?: boolean;
}

export const NOTHING: readonly never[] = [];

export interface StepContext {
  readonly task: TaskRuntime;
  /** The partition of the pipeline's own RDD. */
  readonly partition: number;
  /** `spark.sql.execution.operatorMemory`, or Infinity. */
  readonly memoryCap: number;
  /** A share of the executor's memory, up to the cap. */
  reserveMemory(): MemoryReservation;
  /** The blocks of one of the pipeline's side inputs. */
  sideInput(index: number): Chunks<Uint8Array>;
}
