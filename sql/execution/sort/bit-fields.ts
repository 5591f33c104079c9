// Cuts numbers into unsigned fields of up to 32 bits, which order as the numbers do, and packs those into words.
import { perArrayKind } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { layoutOf } from '../../columnar/layout.ts';
import type { NumberArray } from '../../columnar/typed-arrays.ts';
import { allocate, allocateUncleared } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { keyRangeOf } from '../join/key-filter.ts';

export interface BitField {
  readonly bits: number;
  /** Sets the field of each row, in the low bits. The others are arbitrary, and so are null rows. */
  fill(parts: Int32Array): void;
  readonly nulls: Uint8Array | null;
  readonly ascending: boolean;
}

type Bits = Pick<BitField, 'bits' | 'fill'>;

const WORD = 2 ** 32;
const SIGN = 1 << 31;

export const nullField = (nulls: Uint8Array, nullsFirst: boolean): BitField => ({
  bits: 1,
  fill: (parts) => parts.set(nulls.subarray(0, parts.length)),
  nulls: null,
  ascending: !nullsFirst,
});

const bitsFor = (span: number): number => (span > 0 ? 32 - Math.clz32(span) : 0);

type Fill = (values: NumberArray, base: number, parts: Int32Array) => void;

const fillLoop = (name: string, part: string): ((values: object) => Fill) =>
  perArrayKind(
    (kind) => `function ${name}Of${kind}(values, base, parts) {
      for (let row = 0; row < parts.length; row++) parts[row] = ${part};
    }`,
  );

const offsets = fillLoop('offsets', 'values[row] - base');
const upperWords = fillLoop('upperWords', `Math.floor(values[row] * ${1 / WORD}) - base`);

function integerBits(values: NumberArray, nulls: Uint8Array | null, rowCount: number): Bits[] {
  if (values instanceof Uint8Array) return [{ bits: 1, fill: (parts) => offsets(values)(values, 0, parts) }];
  const { min, max } = keyRangeOf(new Vector(values, nulls), rowCount);
  if (max - min < WORD) return [{ bits: bitsFor(max - min), fill: (parts) => offsets(values)(values, min, parts) }];
  const base = Math.floor(min / WORD);
  return [
    { bits: bitsFor(Math.floor(max / WORD) - base), fill: (parts) => upperWords(values)(values, base, parts) },
    { bits: 32, fill: (parts) => offsets(values)(values, 0, parts) },
  ];
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** The bits of a double order as unsigned numbers once a positive's sign is set and a negative's bits are inverted. */
const doubleBits = (values: Float64Array, isUpper: boolean): Bits => ({
  bits: 32,
  fill(parts) {
    for (let row = 0; row < parts.length; row++) {
      double[0] = values[row] + 0;
      const negative = halves[1] >> 31;
      parts[row] = Number.isNaN(values[row]) ? -1 : isUpper ? halves[1] ^ (negative | SIGN) : halves[0] ^ negative;
    }
  },
});

/** For a vector of numbers or booleans. Its null rows all get the same fields. */
export function fieldsOf(
  { values, nulls, limbs }: Vector,
  type: DataType,
  ascending: boolean,
  rowCount: number,
): BitField[] {
  const parts =
    layoutOf(type) === 'float64'
      ? [true, false].map((isUpper) => doubleBits(values as Float64Array, isUpper))
      : [values, ...limbs].reverse().flatMap((limb) => integerBits(limb, nulls, rowCount));
  return parts.filter(({ bits }) => bits > 0).map((part) => ({ ...part, nulls, ascending }));
}

export const unsignedView = ({ buffer, byteOffset, length }: Int32Array): Uint32Array =>
  new Uint32Array(buffer, byteOffset, length);

/** Puts a field into each row's words, `offset` bits from their start. */
function place(
  parts: Int32Array,
  { bits, nulls, ascending }: BitField,
  words: Int32Array,
  width: number,
  offset: number,
): void {
  const [flip, first, shift] = [ascending ? 0 : -1, offset >> 5, offset & 31];
  const straddles = shift + bits > 32;
  for (let row = 0, at = first; row < parts.length; row++, at += width) {
    const field = ((parts[row] ^ flip) << (32 - bits)) & (nulls === null ? -1 : nulls[row] - 1);
    words[at] |= field >>> shift;
    if (straddles) words[at + 1] = field << (32 - shift);
  }
}

/** Row `row` has the words from `row * width` on. */
export function packFields(fields: readonly BitField[], rowCount: number): { words: Uint32Array; width: number } {
  const width = Math.max(1, Math.ceil(fields.reduce((sum, { bits }) => sum + bits, 0) / 32));
  const [words, parts] = [allocate(Int32Array, width * rowCount), allocateUncleared(Int32Array, rowCount)];
  let offset = 0;
  for (const field of fields) {
    field.fill(parts);
    place(parts, field, words, width, offset);
    offset += field.bits;
  }
  return { words: unsignedView(words), width };
}
