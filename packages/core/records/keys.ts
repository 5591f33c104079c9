// Hashes, compares and orders keys by their value, alike in every thread and process.

import { SparkError } from '../../diagnostics/spark-error.ts';
import { isPlainObject } from './codec/encode-records.ts';
import { microsecondsOf } from './notes.ts';
import { shown } from './record-errors.ts';

/** A class may define its own identity as a key. */
interface SelfComparing {
  hashCode(): number;
  equals(other: unknown): boolean;
}

const FNV_PRIME = 0x0100_0193;
const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Spreads every bit of a hash over all the others. */
export function scramble(hash: number): number {
  const first = Math.imul(hash ^ (hash >>> 16), 0x85eb_ca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2_ae35);
  return second ^ (second >>> 16);
}

function hashText(text: string): number {
  let hash = 0x811c_9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  // Partitions come from the low bits, which the multiplications leave weak.
  return hash ^ (hash >>> 15);
}

function hashNumber(value: number): number {
  if (value === (value | 0)) return value | 0;
  if (Number.isNaN(value)) return 0x7ff8_0000;
  double[0] = value;
  return scramble(scramble(halves[0]) ^ halves[1]);
}

const isDate = (value: object): value is Date => value instanceof Date;
const isSequence = (value: object): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
const isCollection = (value: object): value is Map<unknown, unknown> | Set<unknown> =>
  value instanceof Map || value instanceof Set;
const comparesItself = (value: Partial<SelfComparing>): value is SelfComparing =>
  typeof value.hashCode === 'function' && typeof value.equals === 'function';

const notAKey = (key: unknown): SparkError =>
  new SparkError(
    'INVALID_KEY',
    `${shown(key)} cannot be a key: its contents cannot be seen. Use a string or plain data, or give its class hashCode() and equals().`,
  );

const hidingClasses = new WeakMap<object, boolean>();

/** Whether a class, or one that it extends, uses `#private` members. */
function hidesFields(type: unknown): boolean {
  if (typeof type !== 'function') return false;
  if (!hidingClasses.has(type)) {
    const usesPrivate = /\bthis\.#/.test(Function.prototype.toString.call(type));
    hidingClasses.set(type, usesPrivate || hidesFields(Object.getPrototypeOf(type)));
  }
  return hidingClasses.get(type) as boolean;
}

function hashObject(key: object): number {
  let hash = 1;
  if (isSequence(key)) {
    for (let i = 0; i < key.length; i++) hash = scramble(hash + hashKey(key[i])) + 1;
    return hash | 0;
  }
  if (isDate(key)) return hashNumber(key.getTime());
  if (comparesItself(key)) return hashKey(key.hashCode());
  // Sums, because the order of members and of fields does not count.
  if (isCollection(key)) {
    for (const member of key) hash = (hash + scramble(hashKey(member))) | 0;
    return hash;
  }
  const fields = Object.entries(key);
  const isInstance = !isPlainObject(key) && Object.getPrototypeOf(key) !== null;
  if (isInstance && (fields.length === 0 || hidesFields(key.constructor))) throw notAKey(key);
  for (const [name, value] of fields) hash = (hash + scramble(hashText(name) + scramble(hashKey(value)))) | 0;
  return hash;
}

/** A 32-bit integer. That of a 32-bit integer is itself. */
export function hashKey(key: unknown): number {
  if (typeof key === 'string') return hashText(key);
  if (typeof key === 'number') return hashNumber(key);
  if (key === null || key === undefined) return 0;
  if (typeof key === 'object') return hashObject(key);
  if (typeof key === 'boolean') return Number(key);
  if (typeof key === 'bigint') return Number(BigInt.asIntN(32, key ^ (key >> 32n) ^ (key >> 64n)));
  throw notAKey(key);
}

/** Bytes are the same key whether or not they are a `Buffer`. */
const kindOf = (value: object): unknown =>
  ArrayBuffer.isView(value)
    ? (value as Uint8Array)[Symbol.toStringTag]
    : (Object.getPrototypeOf(value)?.constructor?.name ?? 'Object');

function sameObjects(a: object, b: object): boolean {
  if (!(Array.isArray(a) && Array.isArray(b)) && kindOf(a) !== kindOf(b)) return false;
  if (isSequence(a) && isSequence(b)) {
    if (a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (!sameKey(a[i], b[i])) return false;
    return true;
  }
  if (isDate(a) && isDate(b)) return sameKey(a.getTime(), b.getTime()) && microsecondsOf(a) === microsecondsOf(b);
  if (comparesItself(a)) return a.equals(b);
  if (isCollection(a) && isCollection(b)) {
    const unmatched = [...b];
    for (const member of a) {
      const at = unmatched.findIndex((other) => sameKey(member, other));
      if (at < 0) return false;
      unmatched.splice(at, 1);
    }
    return unmatched.length === 0;
  }
  const [first, second] = [a, b] as Record<string, unknown>[];
  const names = Object.keys(first);
  return (
    names.length === Object.keys(second).length &&
    names.every((name) => Object.hasOwn(second, name) && sameKey(first[name], second[name]))
  );
}

/** Values of different types differ. NaN equals itself, and 0 equals -0. */
export function sameKey(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return Number.isNaN(a) && Number.isNaN(b);
  return a !== null && b !== null && sameObjects(a, b);
}

const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

function compareNumbers(a: number | bigint, b: number | bigint): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** The natural order: `undefined` and `null` come first, NaN last, and arrays go member by member. */
export function compareKeys(a: unknown, b: unknown): number {
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : a === b ? 0 : 1;
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (a === undefined || b === undefined) return Number(b === undefined) - Number(a === undefined);
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (typeof a === 'object' && typeof b === 'object') {
    if (isDate(a) && isDate(b))
      return compareNumbers(a.getTime(), b.getTime()) || microsecondsOf(a) - microsecondsOf(b);
    if ('compareTo' in a && typeof a.compareTo === 'function') return a.compareTo(b);
    if (isSequence(a) && isSequence(b)) {
      for (let i = 0; i < a.length && i < b.length; i++) {
        const order = compareKeys(a[i], b[i]);
        if (order !== 0) return order;
      }
      return a.length - b.length;
    }
  }
  throw new SparkError(
    'INVALID_ORDERING_TYPE',
    `There is no order between ${shown(a)} and ${shown(b)}. Sort by numbers, strings, dates, or arrays of these.`,
  );
}
