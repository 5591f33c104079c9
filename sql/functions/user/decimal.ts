// The exact value that users see for a DECIMAL.
import { sendByName } from '../../../packages/closure/hooks.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { toExact } from '../../columnar/values/exact.ts';
import { decimalText, parseDecimal } from '../cast/number-text.ts';

/** Far beyond any DECIMAL, and small enough that an exponent cannot make a number of millions of digits. */
const MAX_SCALE = 1000;

/**
 * An exact decimal number: `unscaled` divided by ten to the power `scale`.
 *
 * @example
 * const price = Decimal.from('19.90');
 * price.toString(); // '19.90'
 * price.toNumber(); // 19.9
 */
export class Decimal {
  readonly unscaled: bigint;
  readonly scale: number;

  constructor(unscaled: bigint, scale: number) {
    if (typeof unscaled !== 'bigint' || !Number.isInteger(scale) || Math.abs(scale) > MAX_SCALE) {
      throw new SparkError(
        'INVALID_DECIMAL',
        "A Decimal is made of a bigint and a scale. For text, use Decimal.from('1.5').",
      );
    }
    this.unscaled = scale < 0 ? unscaled * 10n ** BigInt(-scale) : unscaled;
    this.scale = Math.max(scale, 0);
  }

  /** A number is taken at its shortest decimal form, so `Decimal.from(0.1)` is exactly 0.1. */
  static from(value: string | number | bigint | Decimal): Decimal {
    const parsed = parseDecimal(String(value));
    if (parsed === undefined) throw new SparkError('INVALID_DECIMAL', `'${value}' is not a decimal number.`);
    return new Decimal(BigInt(parsed.unscaled), parsed.scale);
  }

  /** Negative, zero or positive, as this is less than, equal to or more than `other`. Scales do not count. */
  compareTo(other: Decimal): number {
    const difference = this.unscaled * 10n ** BigInt(other.scale) - other.unscaled * 10n ** BigInt(this.scale);
    return Math.sign(Number(difference));
  }

  /** The nearest double, which may have fewer digits. */
  toNumber(): number {
    return Number(this.toString());
  }

  /** Every digit, with no exponent. */
  toString(): string {
    return decimalText(toExact(this.unscaled), this.scale);
  }

  /** A string, since a JSON number would lose digits when it is read. */
  toJSON(): string {
    return this.toString();
  }

  /** `Number(price)` and `a < b` use the nearest double. `a + b` is refused, since it would join two strings. */
  [Symbol.toPrimitive](hint: string): string | number {
    if (hint === 'default')
      throw new TypeError('+ and == do not apply to a Decimal. Call toNumber() or toString() first.');
    return hint === 'number' ? this.toNumber() : this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Decimal(${this.toString()})`;
  }
}

sendByName('sql.Decimal', Decimal);
