// Java's `%` format strings.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, isFloating, isIntegral } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { decimalOfDouble, decimalText, type ScaledInteger } from '../cast/number-text.ts';
import { quoted, textOf } from '../cast/to-text.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { digitCount, rangeOf } from '../math/exact-numbers.ts';
import { atScale, groupDigits } from './decimal-format.ts';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  /** In lower case. */
  readonly conversion: string;
}

/** Adds the sign, and the zeros and commas that the flags ask for, to a number's digits. */
function signed(digits: string, isNegative: boolean, { flags, width }: Specifier): string {
  const body = flags.includes(',') ? digits.replace(/^\d+/, (whole) => groupDigits(whole, 3)) : digits;
  const positiveSign = flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
  const [before, after] = !isNegative ? [positiveSign, ''] : flags.includes('(') ? ['(', ')'] : ['-', ''];
  const fillsZeros = flags.includes('0') && /^\d/.test(digits);
  return before + (fillsZeros ? body.padStart(width - before.length - after.length, '0') : body) + after;
}

function integerText(value: Exact, type: DataType, specifier: Specifier): string {
  const { conversion, flags, width } = specifier;
  if (conversion === 'd') return signed(String(value < 0 ? -value : value), value < 0, specifier);
  if (conversion === 'c') return value >= 0 && value <= 0x10ffff ? String.fromCodePoint(Number(value)) : '\ufffd';
  const prefix = !flags.includes('#') ? '' : conversion === 'x' ? '0x' : '0';
  const digits = BigInt.asUintN(rangeOf(type).bits, BigInt(value)).toString(conversion === 'x' ? 16 : 8);
  return prefix + (flags.includes('0') ? digits.padStart(width - prefix.length, '0') : digits);
}

function magnitudeText(number: ScaledInteger, { conversion, precision = 6 }: Specifier): string {
  const fixed = (places: number): string => decimalText(atScale(number, places, 'halfUp'), places);
  if (conversion === 'f') return fixed(precision);

  const significant = conversion === 'e' ? precision + 1 : Math.max(precision, 1);
  let exponent = number.unscaled === 0 ? 0 : digitCount(number.unscaled) - number.scale - 1;
  const mantissa = (): Exact => atScale(number, significant - 1 - exponent, 'halfUp');
  if (digitCount(mantissa()) > significant) exponent++;
  if (conversion === 'g' && exponent >= -4 && exponent < significant) return fixed(significant - 1 - exponent);
  return `${decimalText(mantissa(), significant - 1)}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function fractionalText(value: Exact, type: DataType, specifier: Specifier): string {
  const [magnitude, isNegative] = [value < 0 ? -value : value, value < 0 || Object.is(value, -0)];
  if (Number.isNaN(value)) return 'NaN';
  if (magnitude === Infinity) return signed('Infinity', isNegative, specifier);
  const number =
    type.kind === 'decimal' ? { unscaled: magnitude, scale: type.scale } : decimalOfDouble(magnitude as number);
  return signed(magnitudeText(number, specifier), isNegative, specifier);
}

/** To the JVM these are the integers that they are stored as. */
const STORED_AS_INTEGER = ['date', 'time', 'timestamp', 'timestampNtz', 'yearMonthInterval', 'dayTimeInterval'];

/** `undefined` if the conversion does not suit the type. */
function converted(value: Value, type: DataType, specifier: Specifier): string | undefined {
  const { conversion, precision } = specifier;
  const isInteger = isIntegral(type) || STORED_AS_INTEGER.includes(type.kind);
  if (conversion === 'b') return String(value !== null && value !== false).slice(0, precision);
  if (value === null) return 'null'.slice(0, precision);
  if (conversion === 's') return (isInteger ? String(value) : textOf(type, 'UTC')(value)).slice(0, precision);
  if ('dxoc'.includes(conversion)) return isInteger ? integerText(value as Exact, type, specifier) : undefined;
  const isFractional = isFloating(type) || type.kind === 'decimal';
  return isFractional && 'efg'.includes(conversion) ? fractionalText(value as Exact, type, specifier) : undefined;
}

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d{1,8})?(?:\.(\d{1,3}))?(.?)/gs;

type Piece = string | ((values: readonly Value[]) => string);

function piecesOf(format: string, types: readonly DataType[]): Piece[] {
  const pieces: Piece[] = [];
  let [next, index, copied] = [0, -1, 0];
  for (const match of format.matchAll(SPECIFIER)) {
    const [token, position, flags, width = 0, precision, letter] = match;
    const refuse = (problem: string, errorClass = 'INVALID_FORMAT.UNEXPECTED_TOKEN'): never => {
      throw new SparkError(errorClass, `In the format ${quoted(format)}, ${token} ${problem}.`);
    };
    pieces.push(format.slice(copied, match.index));
    copied = match.index + token.length;
    if (letter === '%' || letter === 'n') {
      pieces.push(letter === 'n' ? '\n' : '%'.padStart(Number(width)));
      continue;
    }
    if (!/^[bBsScCdoxXeEfgG]$/.test(letter)) refuse('is not supported. A plain percent sign is %%');
    if (position === '0') refuse('names argument 0, but they count from 1', 'INVALID_PARAMETER_VALUE.ZERO_INDEX');
    if (!flags.includes('<')) index = position === undefined ? next++ : Number(position) - 1;
    if (index < 0 || index >= types.length) refuse('has no argument');

    const specifier = {
      flags,
      width: Number(width),
      precision: precision === undefined ? undefined : Number(precision),
      conversion: letter.toLowerCase(),
    };
    const [argument, isLeftAligned] = [index, flags.includes('-')];
    pieces.push((values) => {
      const text =
        converted(values[argument], types[argument], specifier) ??
        refuse(`does not suit a value of type ${sqlTypeName(types[argument])}`);
      const cased = letter === specifier.conversion ? text : text.toUpperCase();
      return isLeftAligned ? cased.padEnd(specifier.width) : cased.padStart(specifier.width);
    });
  }
  return [...pieces, format.slice(copied)].filter((piece) => piece !== '');
}

/** Reads a format once, for values of the given types. */
export function printerOf(format: string, types: readonly DataType[]): (values: readonly Value[]) => string {
  const pieces = piecesOf(format, types);
  return (values) => {
    let text = '';
    for (const piece of pieces) text += typeof piece === 'string' ? piece : piece(values);
    return text;
  };
}
