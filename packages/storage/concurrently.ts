// Runs many storage requests, a few at a time.

const REQUESTS_AT_ONCE = 16;

/** Gives the results in order. After a failure it starts no more, and rejects once those under way have ended. */
export async function mapConcurrently<T, R>(items: readonly T[], request: (item: T) => Promise<R>): Promise<R[]> {
  const results = new Array<R>(items.length);
  const failures: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      try {
        results[index] = await request(items[index]);
      } catch (error) {
        failures.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(REQUESTS_AT_ONCE, items.length) }, work));
  if (failures.length > 0) throw failures[0];
  return results;
}
