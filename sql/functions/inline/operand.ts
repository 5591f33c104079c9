// A SQL value inside generated code.
import type { DataType } from '../../columnar/data-type.ts';
import { layoutOf } from '../../columnar/vector.ts';

/** The code of a condition that never holds. */
export const NEVER = 'false';

export interface Slice {
  readonly view: string;
  readonly start: string;
  readonly end: string;
}

/** Each member is a JavaScript expression without side effects. */
export interface Operand {
  /** Arbitrary where `isNull` holds. For a string with a `slice` it decodes the bytes, so use it only if you must. */
  readonly value: string;
  readonly isNull: string;
  /** An exact value that may be a bigint. */
  readonly wide?: boolean;
  /** The bytes of a string. They may be read only where `isNull` does not hold. */
  readonly slice?: Slice;
}

export function sliceOperand(type: DataType, slice: Slice, isNull: string): Operand {
  return { value: `${type.kind === 'string' ? 'decodeText' : 'copyOfBytes'}(${bytesOf(slice)})`, isNull, slice };
}

/** The three arguments by which the byte-string functions take a string. */
export const bytesOf = ({ view, start, end }: Slice): string => `${view}, ${start}, ${end}`;

export function anyNull(operands: readonly Operand[]): string {
  const tests = [...new Set(operands.map((operand) => operand.isNull))].filter((test) => test !== NEVER);
  return tests.length <= 1 ? (tests[0] ?? NEVER) : `(${tests.join(' || ')})`;
}

export const isTrue = ({ value, isNull }: Operand): string => (isNull === NEVER ? value : `(!${isNull} && ${value})`);

/** The value as an evaluator takes it. */
export const valueOrNull = ({ value, isNull }: Operand): string =>
  isNull === NEVER ? value : `(${isNull} ? null : ${value})`;

/** Tests that hold when no operand is a bigint. V8 drops them until it has seen one. */
export const narrowTests = (operands: readonly Operand[]): string[] =>
  operands.filter((operand) => operand.wide).map((operand) => `typeof ${operand.value} === 'number'`);

/** What a variable holds while its value is null. It has the type of a real value, so the variable stays unboxed. */
export function placeholderOf(type: DataType): string {
  const layout = layoutOf(type);
  if (layout === 'boolean') return 'false';
  return layout === 'bytes' || layout === 'object' ? 'null' : '0';
}
