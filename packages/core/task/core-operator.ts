// The operators of the core, which see more of a task than those of other layers do.
import type { Chunks, Operator, OperatorInput } from '../engine.ts';
import { defineOperator } from '../operator-registry.ts';
import type { ShuffleInput } from '../shuffle/local-outputs.ts';
import type { Task } from './task.ts';

export interface CoreInput<Split, Closure> extends OperatorInput<Split> {
  readonly task: Task;
  /** This task's own copy of what the user gave to the operation. */
  readonly closure: Closure;
  readonly shuffle: ShuffleInput | undefined;
  readonly parentCount: number;
  /** Starts computing a partition of a parent: the one of the same index, unless another is named. */
  parent<T>(index: number, partition?: number): Chunks<T>;
}

export interface CoreOperator<Params, Split = undefined, Closure = undefined> {
  readonly name: string;
  compute(params: Params, input: CoreInput<Split, Closure>): Chunks<unknown>;
}

export function defineCoreOperator<Params = undefined, Split = undefined, Closure = undefined>(
  name: string,
  compute: CoreOperator<Params, Split, Closure>['compute'],
): CoreOperator<Params, Split, Closure> {
  return defineOperator(name, compute as Operator<Params, Split, unknown>['compute']);
}

/** Gives its parent's chunks untouched. */
export const passThrough = defineCoreOperator('core.passThrough', (_, { parent }) => parent(0));

/** Gives the chunks of some partitions of one parent untouched, one partition after another. */
export const concatenate = defineCoreOperator<undefined, { parent: number; partitions: readonly number[] }>(
  'core.concatenate',
  (_, { split: { parent: index, partitions }, parent }) => {
    async function* inTurn(): AsyncGenerator<readonly unknown[]> {
      for (const partition of partitions) yield* parent(index, partition);
    }
    return partitions.length === 1 ? parent(index, partitions[0]) : inTurn();
  },
);
