// Arithmetic and numeric casts. Each computes in doubles, and calls the evaluator only if that may not be exact.
import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import { attempt, SAFE_DIGITS, withinType } from '../../inline/attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { NEVER } from '../../inline/operand.ts';
import { scaleOf } from '../../math/exact-numbers.ts';

const isExactNumber = ({ kind }: DataType): boolean => kind === 'int' || kind === 'long' || kind === 'decimal';

const scaledUp = (value: string, digits: number): string => (digits === 0 ? value : `${value} * 1e${digits}`);

export const additive =
  (operator: '+' | '-'): InlineForm =>
  (call, compiler) => {
    const { type } = call;
    const shifts = call.args.map((arg) => scaleOf(type) - scaleOf(arg.type));
    if (type.kind !== 'double' && !isExactNumber(type)) return undefined;
    if (shifts.some((shift) => shift < 0 || shift > SAFE_DIGITS)) return undefined;

    const args = compiler.strictArguments(call);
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
  if (scaleOf(type) !== scaleOf(call.args[0].type) + scaleOf(call.args[1].type)) return undefined;

  const args = compiler.strictArguments(call);
  const product = `${args[0].value} * ${args[1].value}`;
  // Adding zero turns -0 into 0.
  const exactly = { source: `${product} + 0`, valid: withinType(type) };
  return attempt(call, args, compiler, type.kind === 'double' ? { source: product } : exactly);
};

export const divide: InlineForm = (call, compiler) => {
  if (call.type.kind !== 'double' || call.args[0].type.kind !== 'double') return undefined;
  const [a, b] = compiler.strictArguments(call);
  return attempt(call, [a, b], compiler, { source: `${a.value} / ${b.value}`, given: `${b.value} !== 0` });
};

export const remainder: InlineForm = (call, compiler) => {
  if (call.type.kind !== 'int' && call.type.kind !== 'long') return undefined;
  const [a, b] = compiler.strictArguments(call);
  // The remainder of doubles is a library call, many times slower than that of int32s.
  const [x, y] = [a.value, b.value];
  const source = `(${x} >= 0 && ${x} <= 0x7fffffff && (${y} | 0) === ${y} ? (${x} | 0) % (${y} | 0) : (${x} % ${y}) + 0)`;
  return attempt(call, [a, b], compiler, { source, given: `${y} !== 0` });
};

export const absolute: InlineForm = (call, compiler) => {
  if (!isExactNumber(call.type)) return undefined;
  const arg = compiler.compile(call.args[0]);
  return attempt(call, [arg], compiler, { source: `Math.abs(${arg.value})`, valid: withinType(call.type) });
};

export const bitwise: InlineForm = (call, compiler) => {
  if (call.type.kind !== 'long') return undefined;
  const args = compiler.strictArguments(call);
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

/** Powers of ten up to this one are exact doubles, so one division gives the nearest double. */
const MAX_EXACT_POWER = 22;

export const numericCast: InlineForm = (call, compiler) => {
  const [from, to] = [call.args[0].type, call.type];
  if (!isExactNumber(from)) return undefined;
  const shift = scaleOf(to) - scaleOf(from);

  if (to.kind === 'double' && -shift <= MAX_EXACT_POWER) {
    const arg = compiler.compile(call.args[0]);
    return attempt(call, [arg], compiler, { source: shift === 0 ? arg.value : `${arg.value} / 1e${-shift}` });
  }
  if (!isExactNumber(to) || shift < 0 || shift > SAFE_DIGITS) return undefined;
  const arg = compiler.compile(call.args[0]);
  if (from.kind === 'int' && to.kind === 'long') return arg;
  return attempt(call, [arg], compiler, { source: scaledUp(arg.value, shift), valid: withinType(to) });
};
