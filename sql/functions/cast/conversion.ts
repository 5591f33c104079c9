// One cast between two types, and what it does with a value that it cannot convert.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { literalName, quoted } from './to-text.ts';

/** `ansi` raises errors. `try` gives NULL in their place. `legacy` gives NULL too, but lets integers wrap around. */
export type CastMode = 'ansi' | 'legacy' | 'try';

export interface Conversion {
  readonly from: DataType;
  readonly to: DataType;
  readonly mode: CastMode;
  readonly timeZone: string;
}

/** The value must not be null. */
export type Converter = (value: never) => Value;

function refuse(errorClass: string, problem: string, { from, to, mode, timeZone }: Conversion, value: Value): null {
  if (mode !== 'ansi') return null;
  const shown = typeof value === 'string' ? quoted(value) : literalName({ value, type: from }, timeZone);
  throw new SparkError(
    errorClass,
    `The ${sqlTypeName(from)} ${shown} ${problem} ${sqlTypeName(to)}. To get NULL for such values, use try_cast.`,
  );
}

export const malformed = (conversion: Conversion, value: Value): null =>
  refuse('CAST_INVALID_INPUT', 'cannot be read as', conversion, value);

export const overflowed = (conversion: Conversion, value: Value): null =>
  refuse(
    conversion.to.kind === 'decimal' ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION' : 'CAST_OVERFLOW',
    'does not fit in',
    conversion,
    value,
  );

export const tooManyDigits = (conversion: Conversion, value: Value): null =>
  refuse('NUMERIC_OUT_OF_SUPPORTED_RANGE', 'has more than 38 digits, so it cannot be', conversion, value);

/** For the failures that are errors even without ANSI mode. */
export const alwaysStrict = (conversion: Conversion): Conversion =>
  conversion.mode === 'legacy' ? { ...conversion, mode: 'ansi' } : conversion;

/** Gives NULL in place of any SparkError that `evaluate` raises. */
export function nullOnError<Args extends unknown[]>(evaluate: (...args: Args) => Value): (...args: Args) => Value {
  return (...args) => {
    try {
      return evaluate(...args);
    } catch (error) {
      if (error instanceof SparkError) return null;
      throw error;
    }
  };
}
