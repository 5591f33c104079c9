// Checks the arguments of RDD methods when they are called, so that a mistake points at its own line.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { shown } from '../records/record-errors.ts';

export const invalidArgument = (method: string, expected: string, value: unknown): SparkError =>
  new SparkError('INVALID_PARAMETER_VALUE', `${method} needs ${expected}, but was given ${shown(value)}.`);

const isAsyncFunction = (f: unknown): boolean =>
  /^Async(Generator)?Function$/.test((f as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] ?? '');

export function checkFunction<F>(method: string, f: F): F {
  if (typeof f !== 'function') throw invalidArgument(method, 'a function', f);
  return f;
}

/** A promise would be taken for the function's result. */
export function checkSyncFunction<F>(method: string, f: F): F {
  if (!isAsyncFunction(checkFunction(method, f))) return f;
  throw new SparkError(
    'INVALID_PARAMETER_VALUE',
    `${method} cannot wait for an async function. Use mapAsync or mapPartitions.`,
  );
}

/** A comparator, as `Array.prototype.sort` takes, would give every record the key NaN, and so sort nothing. */
export function checkSortKey<F extends (record: never) => unknown>(method: string, f: F): F {
  const isComparator = checkSyncFunction(method, f).length > 1 && !String(f).includes('[native code]');
  if (!isComparator) return f;
  throw new SparkError(
    'INVALID_PARAMETER_VALUE',
    `${method} needs a function from a record to its key, not a comparator.`,
  );
}

export function checkFlag(method: string, name: string, flag: boolean): boolean {
  if (typeof flag !== 'boolean') throw invalidArgument(method, `true or false for ${name}`, flag);
  return flag;
}

export function checkCount(method: string, what: string, count: number, least = 1): number {
  if (Number.isSafeInteger(count) && count >= least) return count;
  throw invalidArgument(method, `a whole number of ${what}, ${least} or more`, count);
}

export function checkSeed(method: string, seed: number): number {
  if (typeof seed !== 'number' && typeof seed !== 'bigint') throw invalidArgument(method, 'a number as its seed', seed);
  return seed;
}

export function checkFraction(method: string, fraction: number, withReplacement: boolean): number {
  checkFlag(method, 'withReplacement', withReplacement);
  if (Number.isFinite(fraction) && fraction >= 0 && (withReplacement || fraction <= 1)) return fraction;
  throw invalidArgument(method, withReplacement ? 'a fraction of 0 or more' : 'a fraction from 0 to 1', fraction);
}
