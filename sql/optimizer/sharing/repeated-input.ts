// Lets a rewrite read one input more than once.
import { freshCopy, freshId } from '../../plan/build-expression.ts';
import type { LogicalPlan, Shared } from '../../plan/logical-plan.ts';
import { copyPlan } from '../../plan/walk/copy-plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { isClosed } from '../properties/plan-traits.ts';

/** The uses share the input, so that they see the same rows. One that cannot run by itself is copied instead. */
export class RepeatedInput {
  private shared?: Shared;

  constructor(
    private readonly original: LogicalPlan,
    private readonly name: string,
  ) {}

  /** The use that has the original's attributes. Ask for it after the others. */
  firstUse(): LogicalPlan {
    return this.shared ?? this.original;
  }

  /** A use with attributes of its own, by position. */
  anotherUse(): LogicalPlan {
    if (!isClosed(this.original)) return copyPlan(this.original);
    const output = outputOf(this.original);
    this.shared ??= { kind: 'shared', id: freshId(), name: this.name, child: copyPlan(this.original), output };
    return { ...this.shared, output: output.map(freshCopy) };
  }
}
