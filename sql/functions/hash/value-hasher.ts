// How Spark feeds a value of each type to a seeded hash algorithm.

import type { DataType } from '../../columnar/data-type.ts';
import { hasStrayBytes, utf8Bytes } from '../../columnar/strings/utf8.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { CalendarInterval, MapValue, Value } from '../../columnar/values/value.ts';

export interface HashAlgorithm<Hash> {
  int(value: number, seed: Hash): Hash;
  long(value: Exact, seed: Hash): Hash;
  bytes(bytes: Uint8Array, start: number, end: number, seed: Hash): Hash;
}

export type ValueHasher<Hash> = (value: Value, seed: Hash) => Hash;

export const MAX_LONG_PRECISION = 18;
const FLOAT_NAN = 0x7fc00000;
const DOUBLE_NAN = 0x7ff8000000000000n;

const floatBits = new DataView(new ArrayBuffer(8));
const floatBytes = new Uint8Array(floatBits.buffer);
const reusedText = Buffer.alloc(1024);

/** The shortest big-endian two's complement form, as Java's BigInteger gives it. */
function twosComplement(value: bigint): Uint8Array {
  let length = 1;
  while (BigInt.asIntN(8 * length, value) !== value) length++;
  const digits = BigInt.asUintN(8 * length, value).toString(16);
  return Buffer.from(digits.padStart(2 * length, '0'), 'hex');
}

function presentHasher<Hash>(type: DataType, algorithm: HashAlgorithm<Hash>): ValueHasher<Hash> {
  const { int, long, bytes } = algorithm;
  const whole = (array: Uint8Array, seed: Hash): Hash => bytes(array, 0, array.length, seed);

  switch (type.kind) {
    case 'null':
    case 'boolean':
    case 'byte':
    case 'short':
    case 'int':
    case 'date':
    case 'yearMonthInterval':
      return (value, seed) => int(Number(value), seed);
    case 'long':
    case 'time':
    case 'timestamp':
    case 'timestampNtz':
    case 'dayTimeInterval':
      return (value, seed) => long(value as Exact, seed);
    case 'decimal':
      if (type.precision <= MAX_LONG_PRECISION) return (value, seed) => long(value as Exact, seed);
      return (value, seed) => whole(twosComplement(BigInt(value as Exact)), seed);
    // Equal values must hash alike, so -0 is hashed as 0 and all NaNs as one.
    case 'float':
      return (value, seed) => {
        floatBits.setFloat32(0, (value as number) + 0);
        return int(Number.isNaN(value) ? FLOAT_NAN : floatBits.getInt32(0), seed);
      };
    // Both algorithms hash a long as they hash its eight little-endian bytes.
    case 'double':
      return (value, seed) => {
        if (Number.isNaN(value)) return long(DOUBLE_NAN, seed);
        floatBits.setFloat64(0, (value as number) + 0, true);
        return whole(floatBytes, seed);
      };
    case 'string':
      return (value, seed) => {
        const text = value as string;
        if (3 * text.length > reusedText.length || hasStrayBytes(text)) return whole(utf8Bytes(text), seed);
        return bytes(reusedText, 0, reusedText.write(text), seed);
      };
    case 'binary':
      return (value, seed) => whole(value as Uint8Array, seed);
    case 'calendarInterval':
      return (value, seed) => {
        const { months, days, micros } = value as CalendarInterval;
        return int(months, int(days, long(micros, seed)));
      };
    case 'array': {
      const element = valueHasher(type.element, algorithm);
      return (value, seed) => (value as Value[]).reduce<Hash>((hash, item) => element(item, hash), seed);
    }
    case 'struct': {
      const fields = type.fields.map((field) => valueHasher(field.type, algorithm));
      return (value, seed) => (value as Value[]).reduce<Hash>((hash, item, at) => fields[at](item, hash), seed);
    }
    case 'map': {
      const [hashKey, hashValue] = [valueHasher(type.key, algorithm), valueHasher(type.value, algorithm)];
      return (value, seed) => {
        const { keys, values } = value as MapValue;
        return keys.reduce<Hash>((hash, key, at) => hashValue(values[at], hashKey(key, hash)), seed);
      };
    }
  }
}

/** A null leaves the seed as it is. Several values are hashed by giving each the hash of the one before as its seed. */
export function valueHasher<Hash>(type: DataType, algorithm: HashAlgorithm<Hash>): ValueHasher<Hash> {
  const present = presentHasher(type, algorithm);
  return (value, seed) => (value === null ? seed : present(value, seed));
}
