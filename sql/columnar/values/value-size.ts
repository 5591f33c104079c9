// How much of the JavaScript heap a value takes, roughly.

const SAMPLED_ITEMS = 8;
const HEADER_BYTES = 24;

/** A long list is judged by its first items, so the cost does not grow with the value. */
export function sizeOfValue(value: unknown): number {
  if (typeof value === 'string') return HEADER_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return HEADER_BYTES;
  if (ArrayBuffer.isView(value)) return 8 * HEADER_BYTES + value.byteLength;

  const isCollection = value instanceof Map || value instanceof Set;
  const items: Iterable<unknown> = Array.isArray(value) || isCollection ? value : Object.values(value);
  const count = isCollection ? value.size : (items as unknown[]).length;
  let sampled = 0;
  let bytes = 0;
  for (const item of items) {
    bytes += sizeOfValue(item);
    if (++sampled === SAMPLED_ITEMS) break;
  }
  return 2 * HEADER_BYTES + (sampled === 0 ? 0 : (bytes / sampled) * count);
}
