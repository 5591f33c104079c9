// Computes the partitions of a stage's RDDs within one task.
import type { Chunks } from '../engine.ts';
import type { StageCode } from '../messages.ts';
import { expand } from '../records/chunks.ts';
import { unship } from '../records/codec/shipped.ts';
import type { ShuffleInput } from '../shuffle/local-outputs.ts';
import { cachedPartition } from './cached-partition.ts';
import type { CoreOperator } from './core-operator.ts';
import { MAX_FUSED_STEPS, runSteps, type Step, type StepFunction, type StepKind, step } from './fused-steps.ts';
import type { Task } from './task.ts';

/** A stage as a thread keeps it for all its tasks. The first two lists have an entry for each node. */
export interface LoadedStage {
  readonly code: StageCode;
  readonly operators: readonly CoreOperator<unknown, unknown, unknown>[];
  readonly params: readonly unknown[];
  readonly inputs: readonly ShuffleInput[];
  /** Each makes a fresh copy of one group of the users' closures. */
  readonly closures: readonly (() => readonly unknown[])[];
}

export class Pipeline {
  private readonly splits = new Map<string, unknown>();
  /** The task's own copies, made when first needed: what lies behind a cached block is never copied. */
  private readonly closures: (readonly unknown[])[] = [];

  constructor(
    private readonly stage: LoadedStage,
    private readonly task: Task,
  ) {
    for (const [node, partition, split] of unship(task.assignment.task.splits)) {
      this.splits.set(`${node}:${partition}`, split);
    }
  }

  result(): Chunks<unknown> {
    return this.partition(this.stage.code.nodes.length - 1, this.task.partitionId);
  }

  private partition(place: number, partition: number): Chunks<unknown> {
    const { cache } = this.stage.code.nodes[place];
    if (cache == null) return this.compute(place, partition);
    return this.stoppable(cachedPartition(cache, partition, this.task, () => this.compute(place, partition)));
  }

  private compute(place: number, partition: number): Chunks<unknown> {
    const { code, operators, params, inputs } = this.stage;
    const { parents, input, operator } = code.nodes[place];
    if (operator === step.name) return this.computeSteps(place, partition);

    const chunks = operators[place].compute(params[place], {
      split: this.splits.get(`${place}:${partition}`),
      partition,
      task: this.task,
      closure: this.closureOf(place),
      shuffle: input == null ? undefined : inputs[input],
      parentCount: parents.length,
      parent: <T>(index: number, other = partition) => this.partition(parents[index], other) as Chunks<T>,
    });
    return parents.length === 0 && input == null ? this.stoppable(chunks) : chunks;
  }

  private computeSteps(last: number, partition: number): Chunks<unknown> {
    const { code, params } = this.stage;
    const steps: Step[] = [];
    let place = last;
    do {
      steps.unshift({ kind: params[place] as StepKind, f: this.closureOf(place) as StepFunction });
      [place] = code.nodes[place].parents;
    } while (
      code.nodes[place].operator === step.name &&
      code.nodes[place].cache == null &&
      steps.length < MAX_FUSED_STEPS
    );
    return runSteps(steps, this.partition(place, partition));
  }

  private closureOf(place: number): unknown {
    const { closure } = this.stage.code.nodes[place];
    if (closure == null) return undefined;
    const [group, entry] = closure;
    this.closures[group] ??= this.stage.closures[group]();
    return this.closures[group][entry];
  }

  private stoppable(chunks: Chunks<unknown>): Chunks<unknown> {
    return expand(chunks, (chunk) => {
      this.task.stopIfKilled();
      return [chunk];
    });
  }
}
