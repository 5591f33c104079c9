// The codes 0, 1, 2, … of a vector that has an entry for each row. They are shared, and never written.
import { ALL_ROWS, BATCH_ROWS } from './batch.ts';
import type { StoredArray } from './typed-arrays.ts';

const MAX_KEPT = 1 << 20;

const given = new WeakSet<StoredArray>([ALL_ROWS]);
let longest = ALL_ROWS;

/** At least `length` of them. */
export function identityCodes(length: number): Int32Array {
  if (length <= BATCH_ROWS) return ALL_ROWS;
  if (length <= longest.length) return longest;
  const codes = new Int32Array(Math.max(length, Math.min(MAX_KEPT, 2 * longest.length)));
  for (let code = 0; code < codes.length; code++) codes[code] = code;
  given.add(codes);
  if (codes.length <= MAX_KEPT) longest = codes;
  return codes;
}

/** Whether the codes came from `identityCodes`. */
export const areIdentityCodes = (codes: StoredArray): boolean => given.has(codes);
