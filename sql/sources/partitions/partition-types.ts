// Infers a partition column's type from its folders. A type is taken only if it loses nothing that tells values apart.
import { DATE, type DataType, DOUBLE, decimalOf, INT, LONG, STRING, TIMESTAMP } from '../../columnar/data-type.ts';
import { fitsLong } from '../../columnar/values/exact.ts';
import { parseDate, parseTimestampNtz } from '../../functions/datetime/text.ts';

const MAX_DIGITS = 38;

const digitsOf = (texts: readonly string[]): number =>
  texts.reduce((most, text) => Math.max(most, text.replace(/\D/g, '').length), 0);

/** `month=01` is a number, and so is a counter that has outgrown its padding. `zip=00420` would lose its zeros. */
function areCodes(texts: readonly string[]): boolean {
  const width = texts.find((text) => /^-?0\d\d/.test(text))?.length;
  if (width === undefined) return false;
  const isOutgrown = (text: string): boolean => text.length === width + 1 && /^[1-9]/.test(text);
  return !texts.some(isOutgrown) || !texts.every((text) => text.length === width || isOutgrown(text));
}

function wholeType(texts: readonly string[]): DataType {
  if (areCodes(texts) || new Set(texts.map(BigInt)).size < texts.length) return STRING;
  if (texts.every((text) => Number(text) === (Number(text) | 0))) return INT;
  if (texts.every((text) => fitsLong(BigInt(text)))) return LONG;
  return digitsOf(texts) <= MAX_DIGITS ? decimalOf(digitsOf(texts), 0) : STRING;
}

/** Whether a DOUBLE has every digit of the text, so that `1.10` is not among them. */
function suitsDouble(text: string): boolean {
  if (/^(NaN|-?Infinity|-?\d\.\d+E-?\d+|-?(0|[1-9]\d{0,14})(\.0)?)$/.test(text)) return true;
  const significant = (number: string): string => number.replace(/e.*|\D/g, '').replace(/^0+/, '');
  return /^-?(0|[1-9]\d*)\.\d*[1-9]$/.test(text) && significant(text) === significant(Number(text).toExponential());
}

function fractionType(texts: readonly string[]): DataType {
  if (texts.every(suitsDouble)) return new Set(texts.map(Number)).size === texts.length ? DOUBLE : STRING;
  // With one number of places throughout, as a DECIMAL is written, that type prints the same text again.
  const scales = new Set(texts.map((text) => /^-?(?:0|[1-9]\d*)\.(\d+)$/.exec(text)?.[1].length));
  const [scale] = scales;
  const isDecimal = scales.size === 1 && scale !== undefined && digitsOf(texts) <= MAX_DIGITS;
  return isDecimal ? decimalOf(digitsOf(texts), scale) : STRING;
}

export function inferPartitionType(given: readonly string[]): DataType {
  const texts = [...new Set(given)];
  const all = (test: (text: string) => boolean): boolean => texts.every(test);
  if (texts.length === 0) return STRING;
  if (all((text) => /^-?\d+$/.test(text))) return wholeType(texts);
  if (all((text) => /^(-?\d+(\.\d+(E-?\d+)?)?|NaN|-?Infinity)$/.test(text))) return fractionType(texts);
  if (all((text) => /^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== undefined)) return DATE;
  const isTimestamp = (text: string): boolean =>
    /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,6})?)?$/.test(text) && parseTimestampNtz(text) !== undefined;
  return all(isTimestamp) ? TIMESTAMP : STRING;
}
