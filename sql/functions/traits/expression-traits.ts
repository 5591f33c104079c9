// The traits of a whole expression, from those that its functions declare.

import { containsType, type DataType, isFloating } from '../../columnar/data-type.ts';
import type { AggregateCall, Call, Expr, WindowCall } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { exprChildren, isDeterministic } from '../../plan/walk/walk-expression.ts';
import { definitionOf } from '../built-ins.ts';
import type { Fold } from '../definition.ts';
import type { AggregateTraits, ByCall, ScalarTraits, WindowTraits } from './traits.ts';

export function scalarTraits({ fn }: Call): ScalarTraits {
  const definition = definitionOf(fn);
  return (definition?.kind === 'scalar' && definition.traits) || {};
}

export function aggregateTraits({ fn }: AggregateCall): AggregateTraits {
  const definition = definitionOf(fn);
  return (definition?.kind === 'aggregate' && definition.traits) || {};
}

export function windowTraits({ fn }: AggregateCall | WindowCall): WindowTraits {
  const definition = definitionOf(fn);
  return (definition?.kind === 'window' && definition.traits) || {};
}

export function foldOf({ fn }: AggregateCall | WindowCall): Fold | undefined {
  const definition = definitionOf(fn);
  return definition?.kind === 'aggregate' ? definition.fold : undefined;
}

const traitFor = <Of, Trait extends boolean | number>(call: Of, trait: ByCall<Of, Trait>): Trait =>
  typeof trait === 'function' ? trait(call) : trait;

/** Whether the aggregate itself can raise an error, whatever its arguments do. */
export const aggregateCanFail = (call: AggregateCall): boolean => traitFor(call, aggregateTraits(call).canFail ?? true);

const COST_OF_OTHER_CALLS = 20;
const TYPICAL_ARRAY_LENGTH = 10;

interface Summary {
  readonly cost: number;
  readonly depth: number;
  readonly canFail: boolean;
  readonly runsOnEachRow: boolean;
}

const LEAF: Summary = { cost: 0, depth: 0, canFail: false, runsOnEachRow: false };

function summaryOfCall(call: Call): Summary {
  const { cost = COST_OF_OTHER_CALLS, canFail = true, runsOnEachRow = false } = scalarTraits(call);
  return { cost: traitFor(call, cost), depth: 0, canFail: traitFor(call, canFail), runsOnEachRow };
}

const summaryOfBranch = memoize((expr: Expr): Summary => {
  let { cost, depth, canFail, runsOnEachRow } = expr.kind === 'call' ? summaryOfCall(expr) : LEAF;
  for (const child of exprChildren(expr)) {
    const summary = summaryOf(child);
    cost += expr.kind === 'lambda' ? TYPICAL_ARRAY_LENGTH * summary.cost : summary.cost;
    depth = Math.max(depth, summary.depth);
    canFail ||= summary.canFail;
    runsOnEachRow ||= summary.runsOnEachRow;
  }
  return { cost, depth: depth + 1, canFail, runsOnEachRow };
});

const summaryOf = (expr: Expr): Summary =>
  expr.kind === 'attribute' || expr.kind === 'literal' ? LEAF : summaryOfBranch(expr);

/** The work for one row, where comparing two numbers is 1. */
export const costOf = (expr: Expr): number => summaryOf(expr).cost;

export const depthOf = (expr: Expr): number => summaryOf(expr).depth;

/** Whether one result may serve all the rows that have the same inputs. */
export const isReusable = (expr: Expr): boolean => isDeterministic(expr) && !summaryOf(expr).runsOnEachRow;

/** Whether it can be evaluated on more rows, or more often, than the query says. Of an aggregate: its arguments. */
export const isHarmless = (expr: Expr): boolean => isReusable(expr) && !summaryOf(expr).canFail;

/** Whether values of the type can be equal and yet differ: 0.0 and -0.0, or maps in unlike order. */
export const hasUnlikeEquals = (type: DataType): boolean =>
  containsType(type, (part) => isFloating(part) || part.kind === 'map');

/** Whether it may give results that are not equal for rows whose columns are. */
export function tellsEqualsApart(expr: Expr): boolean {
  const onlyCompares = expr.kind === 'call' && scalarTraits(expr).onlyCompares;
  return exprChildren(expr).some(
    (child) => (!onlyCompares && hasUnlikeEquals(child.type) && child.kind !== 'literal') || tellsEqualsApart(child),
  );
}
