// The query around a correlated subquery, and the values of it that the subquery can meet.

import { distinctOf } from '../../plan/build-plan.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { referencesOf } from '../properties/expression-reads.ts';
import { distinctAttributes, freeAttributes, outputIds } from '../properties/plan-traits.ts';
import { RepeatedInput } from '../sharing/repeated-input.ts';

/** The distinct values that some attributes of the outer query take together. */
export interface Domain {
  readonly plan: LogicalPlan;
  /** The column of `plan` for each of those attributes, by its id. */
  readonly columns: ReadonlyMap<number, Attribute>;
}

export class OuterQuery {
  readonly ids: ReadonlySet<number>;
  private readonly input: RepeatedInput;

  constructor(private readonly original: LogicalPlan) {
    this.ids = outputIds(original);
    this.input = new RepeatedInput(original, 'outer query');
  }

  /** What the subquery is to be joined to. Read it last: a domain makes it shared, so that both see the same rows. */
  get plan(): LogicalPlan {
    return this.input.firstUse();
  }

  attributesIn(exprs: readonly Expr[]): Attribute[] {
    return distinctAttributes(exprs.flatMap(referencesOf).filter(({ id }) => this.ids.has(id)));
  }

  attributesBelow(plan: LogicalPlan): Attribute[] {
    return freeAttributes(plan).filter(({ id }) => this.ids.has(id));
  }

  domain(attributes: readonly Attribute[]): Domain {
    const rows = this.input.anotherUse();
    const copies = new Map(outputOf(this.original).map(({ id }, at) => [id, outputOf(rows)[at]]));
    const columns = new Map(attributes.map(({ id }) => [id, copies.get(id) as Attribute]));
    return { plan: distinctOf(rows, [...columns.values()]), columns };
  }
}
