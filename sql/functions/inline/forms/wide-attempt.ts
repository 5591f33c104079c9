// Code that computes a call on the limbs of integers, and calls its evaluator only where that fails.
import type { DataType } from '../../../columnar/data-type.ts';
import type { Call } from '../../../plan/expression.ts';
import { rangeOf } from '../../math/exact-numbers.ts';
import { WideNumber } from '../../math/wide-number.ts';
import type { CodeWriter } from '../code-writer.ts';
import { anyNull, type LimbsCode, limbsOf, limbsOperand, type Operand } from '../operand.ts';
import type { RowCompiler } from '../row-compiler.ts';
import { canGiveNull } from './attempt.ts';

export const newRegister = (code: CodeWriter): string => code.taskConstant('wide', () => new WideNumber());

/** The code of a `WideNumber` that holds an operand, which is not null. */
export function loaded(operand: Operand, code: CodeWriter): string {
  const [register, limbs] = [newRegister(code), limbsOf(operand)];
  return limbs ? `${register}.load(${limbs.join(', ')})` : `${register}.loadExact(${operand.value})`;
}

const limitOf = (type: DataType): number =>
  type.kind === 'decimal' ? Number(`1e${type.precision}`) : 2 ** (rangeOf(type).bits - 1);

/** Reads as many limbs from a register as the type can need, into `limbs`. */
function unloaded(register: string, limbs: LimbsCode): string {
  const used = limbs.filter((limb) => limb !== '0');
  return used.map((limb, at) => `${limb} = ${register}.sign * ${register}.limbs[${at}] + 0;`).join(' ');
}

export interface WideAttempt {
  /** Code that gives a `WideNumber`, or `null` to decline. It runs only where no argument is null. */
  readonly source: string;
  /** Is tried first, on the low limbs, where they are all that the arguments have. It is right if it is safe. */
  readonly narrow?: (values: readonly string[]) => string;
}

/** `args` are all of the call's arguments. */
export function wideAttempt(call: Call, args: readonly Operand[], compiler: RowCompiler, fast: WideAttempt): Operand {
  const { code } = compiler;
  compiler.isStraight = false;
  const limit = limitOf(call.type);
  const limb = (isNeeded: boolean): string => (isNeeded ? code.variable('limb', '0') : '0');
  const limbs: LimbsCode = [limb(true), limb(limit > 2 ** 53), limb(limit > 2 ** 106)];
  const isNull = canGiveNull(call) ? code.variable('isNull', anyNull(args)) : anyNull(args);

  let needsRegisters = `!${isNull}`;
  const parts = args.map(limbsOf);
  if (fast.narrow && parts.every((part) => part !== undefined)) {
    const tests = parts.flatMap((part) => part.slice(1)).flatMap((upper) => (upper === '0' ? [] : [`${upper} === 0`]));
    const result = `Math.abs(${limbs[0]} = ${fast.narrow(parts.map(([low]) => low))}) < ${Math.min(limit, 2 ** 53)}`;
    needsRegisters += ` && !(${[...tests, result].join(' && ')})`;
  }
  code.block(`if (${needsRegisters})`, () => {
    const register = code.variable('register', fast.source);
    code.block(`if (${register} === null || !${register}.isBelow(${limit}))`, () => {
      const values = args.map((arg) => arg.value);
      const result = code.define('result', compiler.invoke(call, values));
      if (canGiveNull(call)) code.line(`${isNull} = ${result} === null;`);
      code.line(`${register} = ${newRegister(code)}.loadExact(${result} ?? 0);`);
    });
    code.line(unloaded(register, limbs));
  });
  return limbs[1] === '0' ? { value: limbs[0], isNull } : limbsOperand(code, limbs, isNull);
}
