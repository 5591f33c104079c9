// String functions that work on UTF-8 bytes, without making JavaScript strings.
import type { Expr } from '../../../plan/expression.ts';
import { anyNull, bytesOf, type Operand, sliceOperand } from '../operand.ts';
import type { Intrinsic } from './intrinsic.ts';
import { buffered, withSlice } from './slices.ts';

const naturalNumber = (expr: Expr): number | undefined =>
  expr.kind === 'literal' && typeof expr.value === 'number' && expr.value >= 0 ? expr.value : undefined;

const substring: Intrinsic = (call, compiler) => {
  const [position, length] = call.args.slice(1).map(naturalNumber);
  if (call.type.kind !== 'string' || position === undefined || length === undefined) return undefined;
  return withSlice(call, compiler, (text, { view, start, end }) => {
    const skip = (hint: string, from: string, count: number): string => {
      const characters = compiler.code.constant('characters', count, 'int32');
      return compiler.code.define(hint, `${text.isNull} ? 0 : skipCharacters(${view}, ${from}, ${end}, ${characters})`);
    };
    const from = skip('start', start, Math.max(0, position - 1));
    return sliceOperand(call.type, { view, start: from, end: skip('end', from, length) }, text.isNull);
  });
};

const length: Intrinsic = (call, compiler) =>
  call.args[0].type.kind === 'string'
    ? withSlice(call, compiler, (text, slice) =>
        compiler.strict('length', call.type, [text], `countCharacters(${bytesOf(slice)})`),
      )
    : undefined;

const changeCase =
  (method: 'upper' | 'lower'): Intrinsic =>
  (call, compiler) =>
    withSlice(call, compiler, ({ isNull }, slice) =>
      buffered(call, compiler, isNull, (buffer) => `${buffer}.${method}(${bytesOf(slice)})`),
    );

/** The calls for more parts would nest too deeply. */
const MAX_PARTS = 64;

const append = (buffer: string, length: string, { slice, value }: Operand): string =>
  slice ? `${buffer}.append(${length}, ${bytesOf(slice)})` : `${buffer}.appendText(${length}, ${value})`;

const concat: Intrinsic = (call, compiler) => {
  if (call.type.kind !== 'string' || call.args.length > MAX_PARTS) return undefined;
  const parts = compiler.strictArguments(call);
  return buffered(call, compiler, anyNull(parts), (buffer) =>
    parts.reduce((length, part) => append(buffer, length, part), '0'),
  );
};

const concatWithSeparator: Intrinsic = (call, compiler) => {
  if (call.args.length > MAX_PARTS || call.args.some(({ type }) => type.kind !== 'string')) return undefined;
  const [separator, ...parts] = call.args.map((arg) => compiler.compile(arg));
  const { code } = compiler;
  return buffered(call, compiler, separator.isNull, (buffer) => {
    const length = code.variable('length', '-1');
    for (const part of parts) {
      const start = `${length} < 0 ? 0 : ${append(buffer, length, separator)}`;
      code.line(`if (!${anyNull([separator, part])}) ${length} = ${append(buffer, start, part)};`);
    }
    return `Math.max(0, ${length})`;
  });
};

/** The cast of an INT or a BIGINT to a string. */
export const integerText: Intrinsic = (call, compiler) => {
  const { value, isNull } = compiler.compile(call.args[0]);
  return buffered(call, compiler, isNull, (buffer) => `${buffer}.digits(${value})`);
};

const trimSpaces =
  (sides: { readonly start?: boolean; readonly end?: boolean }): Intrinsic =>
  (call, compiler) => {
    if (call.type.kind !== 'string' || call.args.length !== 1) return undefined;
    return withSlice(call, compiler, ({ isNull }, { view, start, end }) => {
      const { code } = compiler;
      const from = sides.start ? code.define('start', `${isNull} ? 0 : afterSpaces(${view}, ${start}, ${end})`) : start;
      const to = sides.end ? code.define('end', `${isNull} ? 0 : beforeSpaces(${view}, ${from}, ${end})`) : end;
      return sliceOperand(call.type, { view, start: from, end: to }, isNull);
    });
  };

export const STRINGS: Record<string, Intrinsic> = {
  substring,
  length,
  upper: changeCase('upper'),
  lower: changeCase('lower'),
  concat,
  concat_ws: concatWithSeparator,
  trim: trimSpaces({ start: true, end: true }),
  ltrim: trimSpaces({ start: true }),
  rtrim: trimSpaces({ end: true }),
};
