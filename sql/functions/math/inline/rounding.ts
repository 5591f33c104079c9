// Rounding and rescaling of integers and decimals.
import { isIntegral } from '../../../columnar/data-type.ts';
import type { Call } from '../../../plan/expression.ts';
import { SAFE_DIGITS } from '../../inline/forms/attempt.ts';
import { loaded, wideAttempt } from '../../inline/forms/wide-attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import type { Operand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { type Rounding, scaleOf } from '../exact-numbers.ts';

const ROUNDERS: Readonly<Partial<Record<Rounding, string>>> = { ceiling: 'ceil', floor: 'floor', down: 'trunc' };

/** The quotient of a safe integer never rounds to a whole number that it is not. */
function narrowlyScaled(value: string, digits: number, rounding: Rounding): string {
  if (digits >= 0) return `${value} * 1e${digits}`;
  if (rounding !== 'halfUp') return `Math.${ROUNDERS[rounding]}(${value} / 1e${-digits}) + 0`;
  const moved = `${value} + (${value} < 0 ? -5e${-digits - 1} : 5e${-digits - 1})`;
  return `(Math.abs(${value}) < ${2 ** 52} ? Math.trunc((${moved}) / 1e${-digits}) + 0 : NaN)`;
}

/** The call's one argument, in the scale of its type. */
export function rescaled(call: Call, arg: Operand, compiler: RowCompiler, rounding: Rounding): Operand {
  const digits = scaleOf(call.type) - scaleOf(call.args[0].type);
  const isSimple = Math.abs(digits) <= SAFE_DIGITS && rounding !== 'halfEven';
  return wideAttempt(call, [arg], compiler, {
    source: `${loaded(arg, compiler.code)}.scale(${digits}, '${rounding}')`,
    narrow: isSimple ? ([value]) => narrowlyScaled(value, digits, rounding) : undefined,
  });
}

export const rounded =
  (rounding: Rounding): InlineForm =>
  (call, compiler) => {
    const { type } = call.args[0];
    const isExact = type.kind === 'decimal' || isIntegral(type);
    if (!isExact || (call.options?.places as number) < 0) return undefined;
    return rescaled(call, compiler.compile(call.args[0]), compiler, rounding);
  };
