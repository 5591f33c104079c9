// Checks on the arguments of API calls, for callers whom no compiler has checked.
import { rememberSecrets } from '../../packages/diagnostics/secrets.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { describeValue, isRecord } from '../functions/user/from-user.ts';
import { mergeOptions } from '../plan/unresolved/options.ts';
import type { Options } from '../plan/unresolved/plan.ts';

export const invalidArgument = (what: string, expected: string, value: unknown): SparkError =>
  new SparkError('INVALID_ARGUMENT', `${what} must be ${expected}, but is ${describeValue(value)}.`);

export function requireText(value: unknown, what: string): string {
  if (typeof value !== 'string') throw invalidArgument(what, 'a string', value);
  return value;
}

/** An object of options in a flag's place would count as true. */
export function requireFlag(value: unknown, what: string): boolean {
  if (typeof value !== 'boolean') throw invalidArgument(what, 'true or false', value);
  return value;
}

export function requireCount(value: unknown, what: string, least = 0): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw invalidArgument(what, `a whole number, ${least} or more`, value);
}

export function requireFraction(value: unknown, what: string): number {
  if (typeof value === 'number' && value >= 0 && value <= 1) return value;
  throw invalidArgument(what, 'a number from 0 to 1', value);
}

export function requireChoice<T>(value: string, choices: Readonly<Record<string, T>>, what: string): T {
  const key = typeof value === 'string' ? value.toLowerCase().replaceAll('_', '') : '';
  if (Object.hasOwn(choices, key)) return choices[key];
  throw invalidArgument(what, `one of ${Object.keys(choices).join(', ')}`, value);
}

/** Refuses a misspelt key in an object of options. */
export function requireKeys<T extends object>(options: T, keys: readonly (keyof T & string)[], what: string): T {
  if (isRecord(options) && Object.keys(options).every((key) => keys.includes(key as never))) return options;
  throw invalidArgument(`The options of ${what}`, `an object with some of ${keys.join(', ')}`, options);
}

/** JavaScript drops the arguments that a method does not declare, so the answer would be to another question. */
export function refuseSurplus(surplus: readonly unknown[], method: string, advice: string): void {
  const unused = surplus.find((argument) => argument !== undefined);
  if (unused === undefined) return;
  throw new SparkError('INVALID_ARGUMENT', `${method} has no use for the argument ${describeValue(unused)}. ${advice}`);
}

/** One item or several. */
export const listOf = <T>(items: T | readonly T[]): readonly T[] => (Array.isArray(items) ? items : [items as T]);

/** An object or a Map, for what PySpark takes as a dict. */
export type Dictionary<T> = Readonly<Record<string, T>> | ReadonlyMap<string, T>;

export function entriesOf<T>(dictionary: Dictionary<T>, what: string): [string, T][] {
  if (dictionary instanceof Map) return [...dictionary];
  if (!isRecord(dictionary)) throw invalidArgument(what, 'an object or a Map', dictionary);
  return Object.entries(dictionary as Record<string, T>);
}

export type OptionValue = string | number | boolean | null | undefined;

export function withOptions(options: Options, added: Dictionary<OptionValue>): Options {
  const texts = entriesOf(added, 'Options').map(([name, value]) => {
    if (value === null || value === undefined) return [name, undefined];
    if (typeof value !== 'object') return [name, String(value)];
    throw invalidArgument(`The option ${name}`, 'a string, a number or a boolean', value);
  });
  const merged = mergeOptions(options, Object.fromEntries(texts));
  rememberSecrets(merged);
  return merged;
}
