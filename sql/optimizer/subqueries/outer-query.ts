// The query around a correlated subquery, and the values of it that the subquery can meet.
import { freshCopy, freshId } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { LogicalPlan, Shared } from '../../plan/logical-plan.ts';
import { outputOf } from '../../plan/walk-plan.ts';
import { referencesOf } from '../properties/expression-traits.ts';
import { distinctAttributes, freeAttributes, isClosed, outputIds } from '../properties/plan-traits.ts';
import { distinctOf } from '../tree/build-plan.ts';
import { copyPlan } from '../tree/copy-plan.ts';

/** The distinct values that some attributes of the outer query take together. */
export interface Domain {
  readonly plan: LogicalPlan;
  /** The column of `plan` for each of those attributes, by its id. */
  readonly columns: ReadonlyMap<number, Attribute>;
}

export class OuterQuery {
  readonly ids: ReadonlySet<number>;
  private shared?: Shared;

  constructor(private readonly original: LogicalPlan) {
    this.ids = outputIds(original);
  }

  /** What the subquery is to be joined to. Read it last: a domain makes it shared, so that both see the same rows. */
  get plan(): LogicalPlan {
    return this.shared ?? this.original;
  }

  attributesIn(exprs: readonly Expr[]): Attribute[] {
    return distinctAttributes(exprs.flatMap(referencesOf).filter(({ id }) => this.ids.has(id)));
  }

  attributesBelow(plan: LogicalPlan): Attribute[] {
    return freeAttributes(plan).filter(({ id }) => this.ids.has(id));
  }

  domain(attributes: readonly Attribute[]): Domain {
    const rows = this.anotherUse();
    const copies = new Map(outputOf(this.original).map(({ id }, at) => [id, outputOf(rows)[at]]));
    const columns = new Map(attributes.map(({ id }) => [id, copies.get(id) as Attribute]));
    return { plan: distinctOf(rows, [...columns.values()]), columns };
  }

  private anotherUse(): LogicalPlan {
    if (!isClosed(this.original)) return copyPlan(this.original);
    const output = outputOf(this.original);
    this.shared ??= { kind: 'shared', id: freshId(), name: 'outer query', child: copyPlan(this.original), output };
    return { ...this.shared, output: output.map(freshCopy) };
  }
}
