// Java's DecimalFormat patterns, such as `#,##0.00`, which format_number takes.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type Exact, multiplyExact, negateExact, powerOfTen } from '../../columnar/values/exact.ts';
import { decimalOfDouble, decimalText, parseDecimal, type ScaledInteger } from '../cast/number-text.ts';
import { quoted } from '../cast/to-text.ts';
import { digitCount, divideRounding, type Rounding } from '../math/exact-numbers.ts';

export function groupDigits(digits: string, size: number): string {
  let text = digits.slice(0, ((digits.length - 1) % size) + 1);
  for (let at = text.length; at < digits.length; at += size) text += `,${digits.slice(at, at + size)}`;
  return text;
}

/** The unscaled value at another scale. */
export const atScale = ({ unscaled, scale }: ScaledInteger, places: number, rounding: Rounding): Exact =>
  places >= scale
    ? multiplyExact(unscaled, powerOfTen(places - scale))
    : divideRounding(unscaled, powerOfTen(scale - places), rounding);

/** The digits that a double prints as. If rounding must drop some, its true value settles what looks like a tie. */
function digitsToRound(value: number, places: number): ScaledInteger {
  const shortest = decimalOfDouble(value);
  return shortest.scale === places + 1 ? (parseDecimal(value.toExponential(60)) as ScaledInteger) : shortest;
}

const PATTERN_FORM = /^((?:'[^']*'|[^#0,.;'])*)([#,]*[0,]*)(?:(\.)(0*)(#*))?(?:E(0+))?((?:'[^']*'|[^#0,.;'])*)$/;

const affixText = (affix: string): string =>
  affix.replace(/'([^']*)'|¤/g, (_, text?: string) => (text === '' ? "'" : (text ?? '$')));

/** A double stands for itself, and anything else is given by its digits. Halves go to the even digit. */
export function decimalFormatter(pattern: string): (value: number | ScaledInteger) => string {
  const [positive, negative] = pattern.split(';').map((part) => PATTERN_FORM.exec(part));
  if (positive === null || negative === null) {
    throw new SparkError(
      'INVALID_FORMAT.UNEXPECTED_TOKEN',
      `${quoted(pattern)} is not a number pattern such as '#,##0.00'.`,
    );
  }
  const [, prefix, whole, point, required = '', optional = '', exponentDigits, suffix] = positive;
  const affixes = {
    positive: [prefix, suffix].map(affixText),
    negative: (negative?.[0] && negative[0] !== positive[0] ? [negative[1], negative[7]] : [`-${prefix}`, suffix]).map(
      affixText,
    ),
  };
  const groupSize = whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0;
  const zeros = whole.replace(/[#,]/g, '').length;
  const leastWhole = zeros === 0 && point && required === '' && whole !== '' ? 1 : zeros;
  const mostPlaces = required.length + optional.length;
  const shift = (prefix + suffix).replace(/'[^']*'/g, '').includes('%') ? 2 : 0;

  function plain(number: ScaledInteger, places = mostPlaces): string {
    const [digits, fraction = ''] = decimalText(atScale(number, places, 'halfEven'), places).split('.');
    const shown = fraction.replace(/0+$/, '').padEnd(required.length, '0');
    const padded = digits.replace(/^0$/, '').padStart(shown === '' ? Math.max(leastWhole, 1) : leastWhole, '0');
    return (
      (groupSize > 0 ? groupDigits(padded, groupSize) : padded) +
      (shown !== '' || (point && places === 0) ? `.${shown}` : '')
    );
  }

  function scientific({ unscaled, scale }: ScaledInteger): string {
    // With `##0.0E0`, the exponent is a multiple of three.
    const mostWhole = Math.max(whole.replaceAll(',', '').length, 1);
    const places = mostWhole + mostPlaces - (digitCount(unscaled) - scale);
    const rounded = { unscaled: atScale({ unscaled, scale }, places, 'halfEven'), scale: places };
    const wholeDigits = digitCount(rounded.unscaled) - places;
    const step = mostWhole > zeros ? mostWhole : 0;
    const exponent = unscaled === 0 ? 0 : step > 0 ? Math.floor((wholeDigits - 1) / step) * step : wholeDigits - zeros;
    const power = String(Math.abs(exponent)).padStart(exponentDigits.length, '0');
    return `${plain({ ...rounded, scale: places + exponent }, mostWhole + mostPlaces)}E${exponent < 0 ? '-' : ''}${power}`;
  }

  return (value) => {
    if (Number.isNaN(value)) return 'NaN';
    const isNegative = typeof value === 'number' ? value < 0 || Object.is(value, -0) : value.unscaled < 0;
    const [start, end] = isNegative ? affixes.negative : affixes.positive;
    if (typeof value === 'number' && !Number.isFinite(value)) return `${start}∞${end}`;
    const { unscaled, scale } = typeof value === 'number' ? digitsToRound(value, mostPlaces + shift) : value;
    const magnitude = { unscaled: isNegative ? negateExact(unscaled) : unscaled, scale: scale - shift };
    return start + (exponentDigits ? scientific(magnitude) : plain(magnitude)) + end;
  };
}
