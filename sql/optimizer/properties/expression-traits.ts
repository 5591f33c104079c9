// What rules need to know of an expression: what it reads, what it costs, and whether it may move.
import { type DataType, isFloating, isIntegral, isNumeric, MAX_PRECISION } from '../../columnar/data-type.ts';
import { holdsAll } from '../../functions/coercion/common-type.ts';
import type { Attribute, Call, Expr } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { exprChildren, exprKey, referencedAttributes } from '../../plan/walk/walk-expression.ts';

const NONE: readonly never[] = [];

export const COMPARISONS: ReadonlySet<string> = new Set(['=', '<=>', '<', '<=', '>', '>=']);

const LOGIC = new Set([
  ...COMPARISONS,
  'and',
  'or',
  'not',
  'isnull',
  'isnotnull',
  'in',
  'case',
  'coalesce',
  'getfield',
]);
const ARITHMETIC = new Set(['+', '-', '*', '/', '%', 'negative']);
const LIGHT_AND_SAFE = new Set(['try_cast', 'substring', 'startswith', 'endswith', 'year', 'month', 'day', 'length']);
const SEARCHES = new Set(['like', 'contains']);

const COST_OF_OTHER_CALLS = 20;
const COST_OF_USER_FUNCTIONS = 100;
const TYPICAL_ARRAY_LENGTH = 10;

const USER_FUNCTION = 'user_scalar';

const INTEGRAL_ORDER = ['byte', 'short', 'int', 'long'];

/** Whether a cast keeps every value exactly, and so keeps their order too. */
export function isWidening(from: DataType, to: DataType): boolean {
  if (to.kind === 'decimal') return (isIntegral(from) || from.kind === 'decimal') && holdsAll(to, from);
  if (to.kind === 'double') return from.kind === 'float' || (isIntegral(from) && from.kind !== 'long');
  return isIntegral(from) && INTEGRAL_ORDER.indexOf(from.kind) <= INTEGRAL_ORDER.indexOf(to.kind);
}

function failsItself({ fn, args, type }: Call): boolean {
  if (fn === 'cast') {
    const from = args[0].type;
    return !(isWidening(from, type) || type.kind === 'string' || (isNumeric(from) && isFloating(type)));
  }
  if (ARITHMETIC.has(fn)) {
    // A decimal result has all the digits that it can need, unless that is more than the most there are.
    const cannotOverflow = isFloating(type) || (type.kind === 'decimal' && type.precision < MAX_PRECISION);
    const divisor = fn === '/' || fn === '%' ? args[1] : undefined;
    return !cannotOverflow || (divisor !== undefined && (divisor.kind !== 'literal' || divisor.value === 0));
  }
  if (fn === 'like') return args[1].kind !== 'literal';
  return !(LOGIC.has(fn) || LIGHT_AND_SAFE.has(fn) || SEARCHES.has(fn));
}

function ownCost({ fn, args, type }: Call): number {
  const isOnText = args[0]?.type.kind === 'string';
  if (LOGIC.has(fn) || ARITHMETIC.has(fn)) return isOnText ? 2 : 1;
  if (fn === 'cast') return isOnText || type.kind === 'string' ? 10 : 1;
  if (LIGHT_AND_SAFE.has(fn)) return 4;
  if (SEARCHES.has(fn)) return 10;
  return fn === USER_FUNCTION ? COST_OF_USER_FUNCTIONS : COST_OF_OTHER_CALLS;
}

interface Traits {
  readonly cost: number;
  readonly depth: number;
  /** False only if no row can make it raise an error. */
  readonly canFail: boolean;
  readonly deterministic: boolean;
}

const LEAF: Traits = { cost: 0, depth: 0, canFail: false, deterministic: true };

const isLeaf = (expr: Expr): boolean => expr.kind === 'attribute' || expr.kind === 'literal';

const traitsOfBranch = memoize((expr: Expr): Traits => {
  const isCall = expr.kind === 'call';
  let cost = isCall ? ownCost(expr) : 0;
  let depth = 0;
  let canFail = isCall && failsItself(expr);
  let deterministic = !(isCall && expr.nondeterministic);

  for (const child of exprChildren(expr)) {
    const traits = traitsOf(child);
    cost += expr.kind === 'lambda' ? TYPICAL_ARRAY_LENGTH * traits.cost : traits.cost;
    depth = Math.max(depth, traits.depth);
    canFail ||= traits.canFail;
    deterministic &&= traits.deterministic;
  }
  return { cost, depth: depth + 1, canFail, deterministic };
});

const traitsOf = (expr: Expr): Traits => (isLeaf(expr) ? LEAF : traitsOfBranch(expr));

/** The work for one row, where comparing two numbers is 1. */
export const costOf = (expr: Expr): number => traitsOf(expr).cost;

export const depthOf = (expr: Expr): number => traitsOf(expr).depth;

export const isDeterministic = (expr: Expr): boolean => traitsOf(expr).deterministic;

/** Whether it can be evaluated on more rows, or more often, than the query says. */
export const isHarmless = (expr: Expr): boolean => isDeterministic(expr) && !traitsOf(expr).canFail;

const referencesOfBranch = memoize((expr: Expr): readonly Attribute[] => referencedAttributes([expr]));

export const referencesOf = (expr: Expr): readonly Attribute[] =>
  expr.kind === 'attribute' ? [expr] : expr.kind === 'literal' ? NONE : referencesOfBranch(expr);

export type IdSet = Pick<ReadonlySet<number>, 'has'>;

export const readsOnly = (expr: Expr, ids: IdSet): boolean => referencesOf(expr).every(({ id }) => ids.has(id));

export const readsAny = (expr: Expr, ids: IdSet): boolean => referencesOf(expr).some(({ id }) => ids.has(id));

export const isEquality = (expr: Expr): expr is Call & { readonly fn: '=' | '<=>' } =>
  expr.kind === 'call' && (expr.fn === '=' || expr.fn === '<=>');

/** Keeps the first of expressions that must give the same value. */
export function withoutRepeats(exprs: readonly Expr[]): readonly Expr[] {
  if (exprs.length < 2) return exprs;
  const seen = new Set<string>();
  const kept = exprs.filter((expr) => seen.size < seen.add(exprKey(expr)).size);
  return kept.length === exprs.length ? exprs : kept;
}
