// Drops rows, by a query's conditions and by the keys that a later join can match.

import type { BroadcastHandle } from '../../../packages/core/engine.ts';
import type { Batch } from '../../columnar/batch.ts';
import { layoutOf } from '../../columnar/layout.ts';
import { isHarmless } from '../../functions/traits/expression-traits.ts';

import { allOf } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { referencedAttributes } from '../../plan/walk/walk-expression.ts';
import { type RowSelector, Selector } from '../codegen/selector.ts';
import type { BuildSummary } from '../join/build-summary.ts';
import { type KeyFilter, KeyFilterSelector } from '../join/key-filter.ts';
import { NOTHING, type StepContext, type Transform } from '../transform.ts';
import { substringSelector } from './substring-selector.ts';

export interface FilterStep {
  readonly kind: 'filter';
  readonly input: readonly Attribute[];
  readonly conditions: readonly Expr[];
  /** The column `ordinal` must pass the filter of the join key `key`. */
  readonly keyFilters: readonly { ordinal: number; summary: BroadcastHandle<BuildSummary>; key: number }[];
}

/** Neighbouring conditions on the same columns, such as the two ends of a range, share one loop. */
export const groupConditions = memoize((conditions: readonly Expr[]): readonly Expr[] => {
  const groups: { columns: string | undefined; parts: Expr[] }[] = [];
  for (const condition of conditions) {
    const columns = isHarmless(condition) ? `${referencedAttributes([condition]).map(({ id }) => id)}` : undefined;
    const last = groups.at(-1);
    if (columns !== undefined && columns === last?.columns) last.parts.push(condition);
    else groups.push({ columns, parts: [condition] });
  }
  return groups.map(({ parts }) => allOf(parts));
});

interface Test {
  readonly selector: RowSelector;
  /** It may run before tests that were written ahead of it. */
  readonly movable: boolean;
  /** It only saves work, and may be left out. */
  readonly optional: boolean;
  /** The relative cost of a row. */
  readonly cost: number;
  seen: number;
  kept: number;
}

const STRING_COST = 4;
const BATCHES_PER_REVIEW = 8;
const REVIEWS_PER_RETRY = 8;
const USELESS_PASS_RATE = 0.8;

const passRate = ({ seen, kept }: Test): number => (seen === 0 ? 0.5 : kept / seen);
const costPerDroppedRow = (test: Test): number => test.cost / (1.001 - passRate(test));

/** Runs each test on the survivors of the last, and learns which order drops rows soonest. */
class Filter implements Transform {
  private readonly tests: readonly Test[];
  private order: readonly Test[];
  private batches = 0;

  constructor(tests: readonly Test[]) {
    this.tests = tests;
    this.order = tests;
  }

  push(input: Batch): Iterable<Batch> {
    if (this.batches++ % BATCHES_PER_REVIEW === 1) this.review();
    let batch = input;
    for (const test of this.order) {
      test.seen += batch.count;
      batch = test.selector.select(batch);
      test.kept += batch.count;
      if (batch.count === 0) return NOTHING;
    }
    return [batch];
  }

  private review(): void {
    const retry =
      this.batches % (BATCHES_PER_REVIEW * REVIEWS_PER_RETRY) > BATCHES_PER_REVIEW * (REVIEWS_PER_RETRY - 1);
    const useful = this.tests.filter((test) => retry || !test.optional || passRate(test) < USELESS_PASS_RATE);
    const movable = useful.filter((test) => test.movable).sort((a, b) => costPerDroppedRow(a) - costPerDroppedRow(b));
    this.order = [...movable, ...useful.filter((test) => !test.movable)];
    for (const test of this.tests) {
      test.seen /= 2;
      test.kept /= 2;
    }
  }
}

export async function openFilter(step: FilterStep, { task, partition }: StepContext): Promise<Transform> {
  const tests = groupConditions(step.conditions).map((condition): Test => {
    const costs = referencedAttributes([condition]).map(({ type }) => (layoutOf(type) === 'bytes' ? STRING_COST : 1));
    return {
      selector: substringSelector(condition, step.input, partition) ?? new Selector(condition, step.input, partition),
      movable: isHarmless(condition),
      optional: false,
      cost: costs.reduce((sum, cost) => sum + cost, 0),
      seen: 0,
      kept: 0,
    };
  });
  for (const { ordinal, summary, key } of step.keyFilters) {
    const filter = (await task.broadcastValue(summary)).filters[key] as KeyFilter;
    tests.push({
      selector: new KeyFilterSelector(filter, ordinal),
      movable: true,
      optional: true,
      cost: 1,
      seen: 0,
      kept: 0,
    });
  }
  return new Filter(tests);
}
