// Casts among numbers.
import { isFloating, isIntegral } from '../../../columnar/data-type.ts';
import { attempt, SAFE_DIGITS, withinType } from '../../inline/forms/attempt.ts';
import { loaded } from '../../inline/forms/wide-attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { scaleOf } from '../../math/exact-numbers.ts';
import { rescaled } from '../../math/inline/rounding.ts';
import { isExactNumber, isOftenWide, scaledUp } from '../../operator/inline/arithmetic.ts';

/** Powers of ten up to this one are exact doubles, so one division gives the nearest double. */
const MAX_EXACT_POWER = 22;

const toDouble: InlineForm = (call, compiler) => {
  const scale = scaleOf(call.args[0].type);
  if (scale > MAX_EXACT_POWER) return undefined;
  const arg = compiler.compile(call.args[0]);
  if (!arg.limbs)
    return attempt(call, [arg], compiler, { source: scale === 0 ? arg.value : `${arg.value} / 1e${scale}` });
  const source = `${loaded(arg, compiler.code)}.toDouble(${scale})`;
  return attempt(call, [arg], compiler, { source, valid: (result) => `${result} === ${result}`, takesLimbs: true });
};

export const numberCast: InlineForm = (call, compiler) => {
  const [from, to] = [call.args[0].type, call.type];
  if (isFloating(from) && isIntegral(to)) {
    const arg = compiler.compile(call.args[0]);
    return attempt(call, [arg], compiler, { source: `Math.trunc(${arg.value}) + 0`, valid: withinType(to) });
  }
  if (!isExactNumber(from)) return undefined;
  if (!isExactNumber(to)) return to.kind === 'double' ? toDouble(call, compiler) : undefined;

  const arg = compiler.compile(call.args[0]);
  if (from.kind === 'int' && to.kind === 'long') return arg;
  const shift = scaleOf(to) - scaleOf(from);
  if (shift < 0 || isOftenWide(call, [arg]) || shift > SAFE_DIGITS)
    return rescaled(call, arg, compiler, to.kind === 'decimal' ? 'halfUp' : 'down');
  return attempt(call, [arg], compiler, { source: scaledUp(arg.value, shift), valid: withinType(to) });
};
