// How the options of a read, a write or a table combine.
import type { Options } from './plan.ts';

/** Names ignore case, a later value wins, and `undefined` removes an option. */
export function mergeOptions(options: Options, added: Readonly<Record<string, string | undefined>>): Options {
  const merged = new Map(Object.entries(options).map((entry) => [entry[0].toLowerCase(), entry]));
  for (const [name, value] of Object.entries(added)) {
    if (value === undefined) merged.delete(name.toLowerCase());
    else merged.set(name.toLowerCase(), [name, value]);
  }
  return Object.fromEntries(merged.values());
}
