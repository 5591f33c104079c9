// The evaluators of one kernel in one task.

import type { Attribute, Call } from '../../plan/expression.ts';
import { type CallEvaluator, evaluatorOf, interpret, type RowFunction } from '../interpret.ts';

/** All variants of a kernel share them, so that `rand` and its like keep one sequence however the vectors change. */
export class Evaluators {
  private readonly partition: number;
  private readonly direct = new Map<Call, CallEvaluator>();
  private readonly interpreters = new Map<Call, RowFunction>();

  constructor(partition: number) {
    this.partition = partition;
  }

  of(call: Call): CallEvaluator {
    const evaluator = this.direct.get(call) ?? evaluatorOf(call, { partition: this.partition });
    this.direct.set(call, evaluator);
    return evaluator;
  }

  interpreted(call: Call, inputs: readonly Attribute[]): RowFunction {
    const evaluate = this.interpreters.get(call) ?? interpret(call, inputs, { partition: this.partition });
    this.interpreters.set(call, evaluate);
    return evaluate;
  }
}
