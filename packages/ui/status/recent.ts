// Keeps a map of records from growing without end.

/** Drops the oldest entries beyond `limit`, but none that is still `inUse`. */
export function keepRecent<K, V>(records: Map<K, V>, limit: number, inUse?: (record: V) => boolean): void {
  for (const [key, record] of records) {
    if (records.size <= limit) return;
    if (!inUse?.(record)) records.delete(key);
  }
}
