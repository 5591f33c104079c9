// Code that computes a call in doubles, and calls its evaluator only where that may not be right.

import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import type { Call } from '../../../plan/expression.ts';
import { anyNull, NEVER, narrowTests, type Operand } from '../operand.ts';
import type { RowCompiler } from '../row-compiler.ts';

export interface Attempt {
  /** The result, given narrow operands. Without `given` and `valid`, it is computed for nulls too. */
  readonly source: string;
  /** What must hold of the operands, for `source` to be tried. */
  readonly given?: string;
  /** What must hold of the result, for it to be right. */
  readonly valid?: (result: string) => string;
  /** `source` reads the limbs of the operands, so they need not be narrow. */
  readonly takesLimbs?: boolean;
}

/** Any integer of so many digits is safe. */
export const SAFE_DIGITS = 15;

/** Whether the evaluator of a call on numbers may give null for arguments that are not. */
export const canGiveNull = ({ fn, nullable, context }: Call): boolean =>
  nullable && (!context.ansi || fn === 'try_cast');

/** `args` are all of the call's arguments. */
export function attempt(call: Call, args: readonly Operand[], compiler: RowCompiler, fast: Attempt): Operand {
  const { code } = compiler;
  const preconditions = [...(fast.takesLimbs ? [] : narrowTests(args)), ...(fast.given ? [fast.given] : [])];
  if (preconditions.length === 0 && fast.valid === undefined) {
    return { value: code.define('number', fast.source), isNull: anyNull(args) };
  }

  const value = code.variable('number', '0');
  const isNull = canGiveNull(call) ? code.variable('isNull', anyNull(args)) : anyNull(args);
  const computed = `(${value} = ${fast.source}, ${fast.valid?.(value) ?? 'true'})`;
  const fails = `!(${[...preconditions, computed].join(' && ')})`;
  code.block(`if (${anyNull(args) === NEVER ? fails : `!${isNull} && ${fails}`})`, () => {
    const values = args.map((arg) => arg.value);
    code.line(`${value} = ${compiler.invoke(call, values)};`);
    if (canGiveNull(call)) code.line(`if (${value} === null) ${isNull} = true, ${value} = 0;`);
  });
  return { value, isNull, wide: layoutOf(call.type) === 'exact' };
}

/** Holds if an integer, computed in doubles, is exact and within `type`. It never holds for NaN. */
export function withinType(type: DataType): (result: string) => string {
  if (type.kind === 'byte') return (result) => `(${result} << 24 >> 24) === ${result}`;
  if (type.kind === 'short') return (result) => `(${result} << 16 >> 16) === ${result}`;
  if (layoutOf(type) === 'int32') return (result) => `(${result} | 0) === ${result}`;
  const small = type.kind === 'decimal' && type.precision <= SAFE_DIGITS;
  return (result) => `Math.abs(${result}) <= ${small ? 10 ** type.precision - 1 : Number.MAX_SAFE_INTEGER}`;
}
