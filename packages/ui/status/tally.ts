// Sums, counts and groups over lists.

export const sumOf = <T>(items: readonly T[], amount: (item: T) => number): number =>
  items.reduce((sum, item) => sum + amount(item), 0);

export const countOf = <T>(items: readonly T[], test: (item: T) => boolean): number => items.filter(test).length;

/** Unlike `Math.max(...)`, it takes a list of any length. */
export const mostOf = <T>(items: readonly T[], amount: (item: T) => number, least = 0): number =>
  items.reduce((most, item) => Math.max(most, amount(item)), least);

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}
