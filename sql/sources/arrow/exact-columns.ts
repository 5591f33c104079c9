// Reads Arrow's 64-bit integers, decimals and times as vectors of the `exact` layout, without a bigint a value.
import { type Data, type Int, TimeUnit } from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { LONG } from '../../columnar/data-type.ts';
import { fitsLong, toExact } from '../../columnar/values/exact.ts';
import { highLimbOfWords, lowLimbOfWords } from '../../columnar/values/limbs.ts';
import type { Vector } from '../../columnar/vector.ts';

/** By `TimeUnit`. */
export const NANOS_PER_UNIT = [1_000_000_000, 1_000_000, 1000, 1];
const WORD = 2 ** 32;

export const wordsOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength >> 2);

/** Rows that are null are left alone. */
function tabulate(length: number, nulls: Uint8Array | null, set: (writer: VectorWriter, row: number) => void): Vector {
  const writer = new VectorWriter(LONG, length);
  for (let row = 0; row < length; row++) if (nulls === null || nulls[row] === 0) set(writer, row);
  return writer.finish().withNulls(nulls);
}

function setWords(writer: VectorWriter, row: number, upper: number, lower: number): void {
  const low = lowLimbOfWords(upper, lower);
  writer.setLimbs(row, low, highLimbOfWords(upper, low), 0);
}

function bigintOf(words: Int32Array, at: number, count: number): bigint {
  let value = BigInt(words[at + count - 1]);
  for (let word = count - 2; word >= 0; word--) value = (value << 32n) | BigInt(words[at + word] >>> 0);
  return value;
}

export function int64Vector({ type, values, length }: Data, nulls: Uint8Array | null): Vector {
  const words = wordsOf(values);
  const { isSigned } = type as Int;
  return tabulate(length, nulls, (writer, row) => {
    const upper = words[2 * row + 1];
    if (isSigned || upper >= 0) setWords(writer, row, upper, words[2 * row]);
    else writer.setLimbs(row, lowLimbOfWords(upper & 0x7fffffff, words[2 * row]), upper >>> 21, 0);
  });
}

export function decimalVector({ values, stride, length }: Data, nulls: Uint8Array | null): Vector {
  const words = wordsOf(values);
  return tabulate(length, nulls, (writer, row) => {
    const at = stride * row;
    const upper = stride === 1 ? words[at] >> 31 : words[at + 1];
    let fits64Bits = true;
    for (let word = 2; word < stride; word++) fits64Bits &&= words[at + word] === upper >> 31;
    if (fits64Bits) setWords(writer, row, upper, words[at]);
    else writer.setBigint(row, bigintOf(words, at, stride));
  });
}

/** Row `i` is the 64-bit count of `unit` at word `stride * i`. */
export function microsVector(
  words: Int32Array,
  stride: number,
  length: number,
  unit: TimeUnit,
  nulls: Uint8Array | null,
): Vector {
  const nanosPerUnit = NANOS_PER_UNIT[unit];
  return tabulate(length, nulls, (writer, row) => {
    const upper = words[stride * row + 1];
    const lower = words[stride * row] >>> 0;
    if (unit === TimeUnit.MICROSECOND) return setWords(writer, row, upper, lower);

    // Nanoseconds are divided a word at a time, which keeps each step exact.
    const thousands = Math.floor(upper / 1000);
    const rest = (upper - 1000 * thousands) * WORD + lower;
    const isNanos = unit === TimeUnit.NANOSECOND;
    const guess = isNanos ? thousands * WORD + rest / 1000 : (upper * WORD + lower) * (nanosPerUnit / 1000);
    if (Number.isSafeInteger(guess) && (!isNanos || rest % 1000 === 0)) return writer.set(row, guess);

    const nanos = bigintOf(words, stride * row, 2) * BigInt(nanosPerUnit);
    const micros = toExact(nanos / 1000n);
    if (nanos % 1000n === 0n && fitsLong(micros)) return writer.set(row, micros);
    throw new SparkError(
      'UNSUPPORTED_ARROWTYPE',
      `An Arrow time of ${nanos} nanoseconds is not a 64-bit number of microseconds. Round its column, or cast it to int64.`,
    );
  });
}
