// Numbers and booleans to and from text, in Java's forms. A parser gives `undefined` for text that it cannot read.
import { type Exact, toExact } from '../../columnar/values/exact.ts';

const isControl = (code: number): boolean => code <= 0x20 || code === 0x7f;

/** Drops spaces and control characters from both ends. */
export function trimControls(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isControl(text.charCodeAt(start))) start++;
  while (end > start && isControl(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** `shortest` is `value` with no more digits than it needs. Java shows at least one after the point. */
function javaForm(value: number, shortest: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const magnitude = Math.abs(shortest);
  if (magnitude >= 1e-3 && magnitude < 1e7) return Number.isInteger(shortest) ? `${shortest}.0` : `${shortest}`;
  const scientific = shortest.toExponential();
  return (scientific.includes('.') ? scientific : value.toExponential(1)).replace(/e\+?/, 'E');
}

export const doubleText = (value: number): string => javaForm(value, value);

/** The double with the fewest digits that rounds to the float `value`. */
function shortestFloat(value: number): number {
  // Any decimal of six digits survives being a float, unless it is so small that the float has fewer bits.
  for (let digits = Math.abs(value) < 2 ** -126 ? 2 : 6; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

export const floatText = (value: number): string => javaForm(value, shortestFloat(value));

export function decimalText(unscaled: Exact, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** As Java's BigDecimal prints: `1E-7` for what is below a millionth. */
export function scientificDecimalText(unscaled: Exact, scale: number): string {
  const digits = String(unscaled < 0 ? -unscaled : unscaled);
  const exponent = digits.length - 1 - scale;
  if (exponent >= -6) return decimalText(unscaled, scale);
  return `${decimalText(unscaled, digits.length - 1)}E${exponent}`;
}

const DOUBLE_FORM = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[df]?$/i;
const HEX_DOUBLE_FORM = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i;

export function parseDouble(text: string): number | undefined {
  const trimmed = trimControls(text);
  const plain = DOUBLE_FORM.exec(trimmed);
  if (plain !== null) return Number(plain[1]);
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed[0] === '-' ? -Infinity : Infinity;
  if (/^nan$/i.test(trimmed) || /^[+-]NaN$/.test(trimmed)) return Number.NaN;
  const hex = HEX_DOUBLE_FORM.exec(trimmed);
  if (hex === null) return undefined;
  const [, sign, whole, fraction = '', exponent] = hex;
  const magnitude = Number.parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return sign === '-' ? -magnitude : magnitude;
}

/** `digits` may have a sign. */
export const exactOfDigits = (digits: string): Exact =>
  digits.length <= 15 ? Number(digits) + 0 : toExact(BigInt(digits));

/** An integer of any size. */
export function parseInteger(text: string): Exact | undefined {
  const trimmed = trimControls(text);
  return /^[+-]?\d+$/.test(trimmed) ? exactOfDigits(trimmed) : undefined;
}

/** The whole part of a number that may have a fraction, but no exponent. */
export function parseWholePart(text: string): Exact | undefined {
  const match = /^([+-]?)(?=[\d.])(\d*)(?:\.\d*)?$/.exec(trimControls(text));
  return match === null ? undefined : exactOfDigits(`${match[1]}${match[2] || 0}`);
}

/** `unscaled` × 10^-`scale`. The scale may be negative, or huge. */
export interface ScaledInteger {
  readonly unscaled: Exact;
  readonly scale: number;
}

const DECIMAL_FORM = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,10}))?$/i;

export function parseDecimal(text: string): ScaledInteger | undefined {
  const match = DECIMAL_FORM.exec(trimControls(text));
  if (match === null) return undefined;
  const [, sign, whole, fraction = '', exponent = 0] = match;
  return { unscaled: exactOfDigits(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** The digits that a finite double prints as. */
export const decimalOfDouble = (value: number): ScaledInteger => parseDecimal(String(value)) as ScaledInteger;

export function parseBoolean(text: string): boolean | undefined {
  const trimmed = trimControls(text);
  if (/^(t|true|y|yes|1)$/i.test(trimmed)) return true;
  return /^(f|false|n|no|0)$/i.test(trimmed) ? false : undefined;
}
