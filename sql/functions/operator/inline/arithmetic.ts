// Arithmetic. Each form computes in doubles or limbs, and calls the evaluator only if that may not be exact.

import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import type { Call } from '../../../plan/expression.ts';
import { attempt, SAFE_DIGITS, withinType } from '../../inline/forms/attempt.ts';
import { loaded, wideAttempt } from '../../inline/forms/wide-attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { limbsOf, NEVER, type Operand } from '../../inline/operand.ts';
import { scaleOf } from '../../math/exact-numbers.ts';
import type { WideNumber } from '../../math/wide-number.ts';

export const isExactNumber = ({ kind }: DataType): boolean => kind === 'int' || kind === 'long' || kind === 'decimal';

export const scaledUp = (value: string, digits: number): string => (digits === 0 ? value : `${value} * 1e${digits}`);

/** With so many places, everyday amounts are past 2^53. */
const WIDE_SCALE = 8;

/** Otherwise a wide result is rare, and is left to the evaluator, which keeps the loop short. */
export const isOftenWide = ({ type }: Call, args: readonly Operand[]): boolean =>
  scaleOf(type) >= WIDE_SCALE || args.some(({ limbs }) => limbs !== undefined);

export const additive =
  (operator: '+' | '-'): InlineForm =>
  (call, compiler) => {
    const { type } = call;
    const shifts = call.args.map((arg) => scaleOf(type) - scaleOf(arg.type));
    if (type.kind !== 'double' && !isExactNumber(type)) return undefined;

    const args = compiler.strictArguments(call);
    if (isOftenWide(call, args) || shifts.some((shift) => shift < 0 || shift > SAFE_DIGITS)) {
      const lost = Math.min(0, ...shifts);
      const [a, b] = args.map((arg, at) => `${loaded(arg, compiler.code)}.scale(${shifts[at] - lost}, 'halfUp')`);
      return wideAttempt(call, args, compiler, {
        source: `${a}.add(${b}${operator === '-' ? '.negate()' : ''}).scale(${lost}, 'halfUp')`,
        narrow: shifts.every((shift) => shift === 0) ? (values) => values.join(` ${operator} `) : undefined,
      });
    }
    const terms = args.map(({ value, wide }, at) => {
      const isConstant = call.args[at].kind === 'literal' && shifts[at] > 0 && !wide;
      return isConstant ? compiler.code.hoist('scaled', scaledUp(value, shifts[at])) : scaledUp(value, shifts[at]);
    });
    const source = terms.join(` ${operator} `);
    if (type.kind === 'double') return attempt(call, args, compiler, { source });
    const rescaled = terms.filter((_, at) => shifts[at] > 0);
    const given = rescaled.map((term) => `Math.abs(${term}) <= ${Number.MAX_SAFE_INTEGER}`).join(' && ');
    return attempt(call, args, compiler, { source, given, valid: withinType(type) });
  };

export const multiply: InlineForm = (call, compiler) => {
  const { type } = call;
  if (type.kind !== 'double' && !isExactNumber(type)) return undefined;

  const args = compiler.strictArguments(call);
  const dropped = scaleOf(call.args[0].type) + scaleOf(call.args[1].type) - scaleOf(type);
  if (dropped > 0 || isOftenWide(call, args)) {
    const [a, b] = args.map((arg) => loaded(arg, compiler.code));
    const narrow = dropped === 0 ? ([x, y]: readonly string[]) => `${x} * ${y} + 0` : undefined;
    return wideAttempt(call, args, compiler, { source: `${a}.multiply(${b}, ${dropped})`, narrow });
  }
  const product = `${args[0].value} * ${args[1].value}`;
  // Adding zero turns -0 into 0.
  const exactly = { source: `${product} + 0`, valid: withinType(type) };
  return attempt(call, args, compiler, type.kind === 'double' ? { source: product } : exactly);
};

const divideDecimals: InlineForm = (call, compiler) => {
  const added = scaleOf(call.type) + scaleOf(call.args[1].type) - scaleOf(call.args[0].type);
  if (added < 0) return undefined;
  const args = compiler.strictArguments(call);
  const [a, b] = args.map((arg) => loaded(arg, compiler.code));
  return wideAttempt(call, args, compiler, { source: `${a}.divide(${b}, ${added})` });
};

export const divide: InlineForm = (call, compiler) => {
  if (call.type.kind === 'decimal') return divideDecimals(call, compiler);
  if (call.type.kind !== 'double' || call.args[0].type.kind !== 'double') return undefined;
  const [a, b] = compiler.strictArguments(call);
  return attempt(call, [a, b], compiler, { source: `${a.value} / ${b.value}`, given: `${b.value} !== 0` });
};

/** `%`, `pmod` or `div` of integers. `narrow` may take the divisor to be neither zero nor wide. */
const dividing =
  (method: keyof WideNumber, narrow: (dividend: string, divisor: string) => string): InlineForm =>
  (call, compiler) => {
    if (!call.args.every(({ type }) => type.kind === 'int' || type.kind === 'long')) return undefined;
    const [a, b] = compiler.strictArguments(call);
    if (!isOftenWide(call, [a, b]))
      return attempt(call, [a, b], compiler, { source: narrow(a.value, b.value), given: `${b.value} !== 0` });
    const source = `${loaded(a, compiler.code)}.${method}(${loaded(b, compiler.code)})`;
    return wideAttempt(call, [a, b], compiler, { source });
  };

/** The remainder of doubles is a library call, many times slower than a division. */
const remainderCode = (x: string, y: string): string =>
  `(${x} >= 0 && ${x} <= 0x7fffffff && (${y} | 0) === ${y} ? (${x} | 0) % (${y} | 0) : ${x} - Math.trunc(${x} / ${y}) * ${y})`;

export const remainder = dividing('remainder', remainderCode);

export const positiveRemainder = dividing('positiveRemainder', (x, y) => {
  const rest = remainderCode(x, y);
  return `(${x} < 0 && ${y} > 0 && ${rest} < 0 ? ${rest} + ${y} : ${rest})`;
});

export const wholeQuotient = dividing('wholeQuotient', (x, y) => `Math.trunc(${x} / ${y}) + 0`);

const signChange =
  (method: keyof WideNumber, narrow: (value: string) => string): InlineForm =>
  (call, compiler) => {
    if (!isExactNumber(call.type)) return undefined;
    const arg = compiler.compile(call.args[0]);
    if (arg.limbs) return wideAttempt(call, [arg], compiler, { source: `${loaded(arg, compiler.code)}.${method}()` });
    return attempt(call, [arg], compiler, { source: narrow(arg.value), valid: withinType(call.type) });
  };

export const absolute = signChange('abs', (value) => `Math.abs(${value})`);

export const negative = signChange('negate', (value) => `0 - ${value}`);

export const bitwise: InlineForm = (call, compiler) => {
  if (call.type.kind !== 'long') return undefined;
  const args = compiler.strictArguments(call);
  const [limbs, mask] = [args[0].limbs, limbsOf(args[1])];
  // The low limb has the low bits of the whole.
  if (call.fn === '&' && limbs && mask?.[1] === '0') {
    const given = `(${mask[0]} & 0x7fffffff) === ${mask[0]}`;
    return attempt(call, args, compiler, { source: `${limbs[0]} & ${mask[0]}`, given, takesLimbs: true });
  }
  const given = args.map(({ value }) => `(${value} | 0) === ${value}`).join(' && ');
  return attempt(call, args, compiler, { source: `${args[0].value} ${call.fn} ${args[1].value}`, given });
};

/** Nulls are left out, unless there is nothing else. */
export const extreme =
  (relation: '<' | '>'): InlineForm =>
  (call, compiler) => {
    if (layoutOf(call.type) !== 'int32' && layoutOf(call.type) !== 'exact') return undefined;
    const { code } = compiler;
    return call.args
      .map((arg) => compiler.compile(arg))
      .reduce((best, next) => {
        const wins = `!${next.isNull} && (${best.isNull} || ${next.value} ${relation} ${best.value})`;
        const isNull = best.isNull === NEVER || next.isNull === NEVER ? NEVER : `(${best.isNull} && ${next.isNull})`;
        return {
          value: code.define(call.fn, `${wins} ? ${next.value} : ${best.value}`),
          isNull: isNull === NEVER ? NEVER : code.define('isNull', isNull),
          wide: best.wide || next.wide,
        };
      });
  };
