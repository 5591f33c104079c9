// Makes the API refuse the arguments that a function does not declare, which JavaScript would drop.
import { refuseSurplus } from './argument-checks.ts';

type AnyFunction = (...args: never[]) => unknown;

/** Read from its source, since `length` leaves out a rest parameter and those with defaults. */
function parameterCount(fn: AnyFunction): number {
  const source = fn.toString();
  let [depth, count] = [0, 0];
  for (const [token] of source.slice(source.indexOf('(')).matchAll(/\.\.\.|\S/g)) {
    if (')]}'.includes(token) && --depth === 0) break;
    if (depth === 1 && token === '...') return Number.POSITIVE_INFINITY;
    if (depth === 1 && (count === 0 || token === ',')) count++;
    if ('([{'.includes(token)) depth++;
  }
  return count;
}

/** `names.map(F.trim)` passes an index and the array too, which are not meant for the function. */
export const withoutIndex = (args: unknown[]): unknown[] =>
  args.length === 3 && typeof args[1] === 'number' && Array.isArray(args[2]) && args[2][args[1]] === args[0]
    ? [args[0]]
    : args;

export function refusingSurplus(name: string, fn: AnyFunction): (...args: unknown[]) => unknown {
  let most: number | undefined;
  return function (this: unknown, ...args) {
    if (args.length > fn.length) {
      most ??= parameterCount(fn);
      refuseSurplus(args.slice(most), name, `It takes ${most === 0 ? 'none' : `at most ${most}`}.`);
    }
    return Reflect.apply(fn, this, args);
  };
}

/** Guards the methods of a class, those that it inherits included. */
export function refuseSurplusIn({ prototype }: { readonly prototype: object }): void {
  for (let holder = prototype; Object.getPrototypeOf(holder) !== null; holder = Object.getPrototypeOf(holder)) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      const method: unknown = Object.getOwnPropertyDescriptor(holder, name)?.value;
      if (name !== 'constructor' && typeof method === 'function')
        Object.defineProperty(holder, name, { value: refusingSurplus(name, method as AnyFunction) });
    }
  }
}
