// A SQL value inside generated code.

import type { DataType } from '../../columnar/data-type.ts';
import { layoutOf } from '../../columnar/layout.ts';
import type { CodeWriter } from './code-writer.ts';

/** The code of a condition that never holds. */
export const NEVER = 'false';

export interface Slice {
  readonly view: string;
  readonly start: string;
  readonly end: string;
}

/** As in `limbs.ts`. One that is always zero is `'0'`. */
export type LimbsCode = readonly [low: string, high: string, top: string];

/** The items of an array, or the entries of a map as structs. It may be used only where the list is not null. */
export interface ListView {
  /** Writes a loop whose body has each item in turn. The bytes of an item may last only for its turn. */
  each(body: (item: Operand) => void): void;
  /** Unset if computing an item may fail, which leaving the loop would hide. */
  readonly mayStopEarly: boolean;
  /** For items that are stored. `at` gives null where `absent` holds, and may then be used on a null list too. */
  readonly indexed?: { readonly length: string; at(index: string, absent: string): Operand };
}

/** Each member is a JavaScript expression without side effects. */
export interface Operand {
  /** Arbitrary where `isNull` holds. If the operand has a slice, limbs or parts, this is made of them: use it only if you must. */
  readonly value: string;
  readonly isNull: string;
  /** An exact value that may be a bigint. */
  readonly wide?: boolean;
  /** The bytes of a string. They may be read only where `isNull` does not hold. */
  readonly slice?: Slice;
  readonly limbs?: LimbsCode;
  readonly list?: ListView;
  /** A field of a struct. It is null where the struct is. */
  readonly field?: (ordinal: number) => Operand;
  /** Set if it is or holds a list whose items are computed anew for each use. */
  readonly isRecomputed?: boolean;
}

/** Reading `value` has `write` add the statements that make it, where they have not run yet. */
export function withLazyValue(code: CodeWriter, parts: Omit<Operand, 'value'>, write: () => string): Operand {
  const key = code.name('lazy');
  return {
    ...parts,
    get value(): string {
      return code.once(key, () => ({ value: write(), isNull: parts.isNull })).value;
    },
  };
}

/** The same operand, for a place where it is known not to be null. */
export const asPresent = (operand: Operand): Operand => Object.create(operand, { isNull: { value: NEVER } });

export function limbsOperand(code: CodeWriter, limbs: LimbsCode, isNull: string): Operand {
  const [low, high, top] = limbs;
  return withLazyValue(code, { isNull, wide: true, limbs }, () =>
    code.define('exact', `(${high} === 0 && ${top} === 0) || ${isNull} ? ${low} : joinLimbs(${limbs.join(', ')})`),
  );
}

/** The limbs of an integer, unless it may be a bigint that has none. */
export const limbsOf = (operand: Operand): LimbsCode | undefined =>
  operand.limbs ?? (operand.wide ? undefined : [operand.value, '0', '0']);

export function sliceOperand(type: DataType, slice: Slice, isNull: string): Operand {
  return { value: `${type.kind === 'string' ? 'decodeText' : 'copyOfBytes'}(${bytesOf(slice)})`, isNull, slice };
}

/** The three arguments by which the byte-string functions take a string. */
export const bytesOf = ({ view, start, end }: Slice): string => `${view}, ${start}, ${end}`;

export function anyHolds(conditions: readonly string[]): string {
  const tests = [...new Set(conditions)].filter((test) => test !== NEVER);
  return tests.length <= 1 ? (tests[0] ?? NEVER) : `(${tests.join(' || ')})`;
}

export const anyNull = (operands: readonly Operand[]): string => anyHolds(operands.map((operand) => operand.isNull));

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
  return layout === 'int32' || layout === 'float64' || layout === 'exact' ? '0' : 'null';
}
