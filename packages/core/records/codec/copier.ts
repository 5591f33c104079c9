// Makes copies of a value that share nothing with it.
import { decodeRecords } from './decode-records.ts';
import { encodeRecords } from './encode-records.ts';

const isPrimitive = (value: unknown): boolean => typeof value !== 'object' || value === null;

/** Gives a function that returns a fresh copy of `value` as it is now. */
export function copierOf<T>(value: T): () => T {
  if (isPrimitive(value)) return () => value;
  if (Array.isArray(value) && value.every(isPrimitive)) {
    const members = value.slice();
    return () => members.slice() as T;
  }
  const encoded = encodeRecords([value]);
  return () => decodeRecords<T>(encoded)[0];
}
