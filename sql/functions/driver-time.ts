// Bounds the time that users' expressions and patterns take on the driver, whose one thread serves all queries and
// cannot be cancelled while it runs.
import { createContext, Script } from 'node:vm';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { Expr } from '../plan/expression.ts';
import { memoize } from '../plan/memoize.ts';
import { exprChildren } from '../plan/walk/walk-expression.ts';
import { costOf } from './traits/expression-traits.ts';

/** Milliseconds for work that tasks can do instead. */
export const OPTIONAL_TIME = 200;
/** For work that planning needs. */
export const NEEDED_TIME = 2000;
/** For a filter of partition folders, which saves reading them. */
export const pruningTime = (partitions: number): number => 500 + partitions / 50;

const LIGHT_COST = 4;

let sandbox: { readonly context: { work?: () => unknown }; readonly call: Script } | undefined;
/** Since the driver last waited for anything. So a query cannot multiply the limit by having many expressions. */
let spent = 0;
let isTimed = false;

const tooSlow = (limit: number): SparkError =>
  new SparkError(
    'PLANNING_TIME_LIMIT',
    `The constants and column patterns of this query take more than ${limit} ms to work out, which is the limit in planning. ` +
      'Simplify the pattern, or compute the value in a SELECT.',
  );

/** Stops `work` wherever it is, even inside a regular expression, and throws. */
export function withinTime<T>(limit: number, work: () => T): T {
  if (isTimed) return work();
  if (spent >= limit) throw tooSlow(limit);
  if (spent === 0) {
    void Promise.resolve().then(() => {
      spent = 0;
    });
  }
  sandbox ??= { context: createContext({}), call: new Script('work()') };
  let start: number | undefined;
  let end: number | undefined;
  sandbox.context.work = () => {
    start = performance.now();
    try {
      return work();
    } finally {
      end = performance.now();
    }
  };
  isTimed = true;
  try {
    return sandbox.call.runInContext(sandbox.context, { timeout: Math.ceil(limit - spent), displayErrors: false });
  } catch (error) {
    throw (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
      ? tooSlow(limit)
      : error;
  } finally {
    isTimed = false;
    sandbox.context.work = undefined;
    if (start !== undefined) spent += (end ?? performance.now()) - start;
  }
}

/** Whether its time may be out of all proportion to the size of its arguments. */
const mayTakeLong = memoize((expr: Expr): boolean => {
  if (expr.kind === 'lambda') return true;
  if (exprChildren(expr).some(mayTakeLong)) return true;
  if (expr.kind !== 'call' || expr.fn === 'cast') return false;
  const ownCost = exprChildren(expr).reduce((cost, child) => cost - costOf(child), costOf(expr));
  return ownCost > LIGHT_COST;
});

/** For work that evaluates `exprs`. Light ones are spared the watchdog, which costs more than they do. */
export const evaluating = <T>(exprs: readonly Expr[], limit: number, work: () => T): T =>
  exprs.some(mayTakeLong) ? withinTime(limit, work) : work();
