// Runs the steps between two exchanges as one RDD operator.

import type { MemoryReservation, OperatorInput, TaskRuntime } from '../../packages/core/engine.ts';
import { defineOperator } from '../../packages/core/operator-registry.ts';
import type { Batch } from '../columnar/batch.ts';
import { readBlock } from '../columnar/codec/block.ts';
import type { DataType } from '../columnar/data-type.ts';
import { scaleThresholds } from '../columnar/thresholds.ts';
import { openScratch } from '../columnar/typed-arrays.ts';
import { openSink, openStep, type Sink, type Step } from './step.ts';
import { NOTHING, type StepContext, type Transform } from './transform.ts';

export interface Pipeline {
  /** How many of the RDD's parents are read, one after another, as its input. The rest are side inputs of joins. */
  readonly inputs: number;
  /** Set if the input is blocks rather than batches. */
  readonly blockTypes?: readonly DataType[];
  readonly steps: readonly Step[];
  readonly sink: Sink;
  /** For the input, each step and the sink, the plan node that its rows and time count for. */
  readonly nodeIds: readonly (number | undefined)[];
  readonly operatorMemory: number;
  readonly thresholdScale: number;
}

export const rowsCounter = (nodeId: number): string => `sql.rows.${nodeId}`;
export const timeCounter = (nodeId: number): string => `sql.ms.${nodeId}`;

/** Memory is asked for in steps of this, so that most batches do not touch the executor's budget. */
const MEMORY_GRAIN = 1 << 20;

function cappedReservation(task: TaskRuntime, cap: number): MemoryReservation {
  const reservation = task.reserveMemory();
  return {
    get bytes(): number {
      return reservation.bytes;
    },
    resize(bytes: number): boolean {
      const rounded = Math.ceil(bytes / MEMORY_GRAIN) * MEMORY_GRAIN;
      return bytes <= cap && (rounded === reservation.bytes || reservation.resize(rounded));
    },
  };
}

/** Level 0 is the input, then come the steps, and last the sink. */
class PipelineRun {
  private readonly steps: readonly Transform[];
  private readonly sink: Transform<readonly unknown[]>;
  private readonly rows: Float64Array;
  private readonly milliseconds: Float64Array;
  private satisfiable: readonly number[] | undefined;
  private clock = performance.now();

  constructor(steps: readonly Transform[], stepCount: number, sink: Transform<readonly unknown[]>) {
    this.steps = steps;
    this.sink = sink;
    this.rows = new Float64Array(stepCount + 2);
    this.milliseconds = new Float64Array(stepCount + 2);
  }

  /** The last level that wants no more input, or 0. */
  satisfiedLevel(): number {
    this.satisfiable ??= this.steps.flatMap((step, index) => ('satisfied' in step ? [index] : [])).reverse();
    for (const index of this.satisfiable) if (this.steps[index].satisfied) return index + 1;
    return 0;
  }

  /** Passes what `level` gives through the levels after it. An explicit stack keeps a batch's cost flat. */
  *flow(level: number, batches: Iterable<Batch>): Generator<readonly unknown[]> {
    const open = [batches[Symbol.iterator]()];
    while (open.length > 0) {
      const giver = level + open.length - 1;
      // A limit can be reached in the middle of a join's output, which may be endless for practical purposes.
      if (this.satisfiedLevel() > giver) return;
      const next = open[open.length - 1].next();
      this.charge(giver);
      if (next.done) open.pop();
      else if (next.value.count > 0) {
        this.rows[giver] += next.value.count;
        if (giver < this.steps.length) open.push(this.steps[giver].push(next.value)[Symbol.iterator]());
        else yield* this.sink.push(next.value);
        this.charge(giver + 1);
      }
    }
  }

  *finish(): Generator<readonly unknown[]> {
    for (const [index, step] of this.steps.entries()) {
      if (this.satisfiedLevel() <= index + 1) yield* this.flow(index + 1, step.finish?.() ?? NOTHING);
    }
    yield* this.sink.finish?.() ?? NOTHING;
    this.charge(this.steps.length + 1);
  }

  /** Counts the time since the last call for `level`. */
  charge(level: number): void {
    const now = performance.now();
    this.milliseconds[level] += now - this.clock;
    this.clock = now;
  }

  report(task: TaskRuntime, nodeIds: Pipeline['nodeIds']): void {
    this.rows[this.steps.length + 1] = this.rows[this.steps.length];
    for (const [level, id] of nodeIds.entries()) {
      if (id === undefined) continue;
      task.count(rowsCounter(id), this.rows[level]);
      task.count(timeCounter(id), this.milliseconds[level]);
    }
  }
}

async function* runPipeline(pipeline: Pipeline, input: OperatorInput<undefined>): AsyncGenerator<readonly unknown[]> {
  const { task, partition } = input;
  const { inputs, blockTypes } = pipeline;
  scaleThresholds(pipeline.thresholdScale);
  const closeScratch = openScratch();
  if (closeScratch !== undefined) task.onCompletion(closeScratch);
  const context: StepContext = {
    task,
    partition,
    memoryCap: pipeline.operatorMemory,
    reserveMemory: () => cappedReservation(task, pipeline.operatorMemory),
    sideInput: (index) => input.parent(inputs + index),
  };
  const steps: Transform[] = [];
  const run = new PipelineRun(steps, pipeline.steps.length, openSink(pipeline.sink, context));
  for (const step of pipeline.steps) run.charge(steps.push(await openStep(step, context)));

  try {
    for (let parent = 0; parent < inputs && run.satisfiedLevel() === 0; parent++) {
      for await (const chunk of input.parent<Batch | Uint8Array>(parent)) {
        const batches = blockTypes ? chunk.map((block) => readBlock(block as Uint8Array, blockTypes)) : chunk;
        for (const output of run.flow(0, batches as readonly Batch[])) yield output;
        if (run.satisfiedLevel() > 0) break;
      }
    }
    for (const output of run.finish()) yield output;
  } finally {
    run.report(task, pipeline.nodeIds);
  }
}

export const PIPELINE = defineOperator<Pipeline, undefined, unknown>('sql.pipeline', runPipeline);
