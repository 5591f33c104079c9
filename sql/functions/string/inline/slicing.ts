// String functions that work on UTF-8 bytes, without making JavaScript strings.
import type { Call, Expr } from '../../../plan/expression.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { anyNull, bytesOf, type Operand, type Slice, sliceOperand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { buffered, withSlice } from '../../inline/slices.ts';

const naturalNumber = (expr: Expr): number | undefined =>
  expr.kind === 'literal' && typeof expr.value === 'number' && expr.value >= 0 ? expr.value : undefined;

/** `range` gives the first character, from 0, and the number of characters. It is given the text's slice. */
function cut(
  call: Call,
  compiler: RowCompiler,
  range: (
    text: Slice,
    numbers: readonly string[],
    unlessNull: (hint: string, source: string) => string,
  ) => [string, string],
): Operand | undefined {
  if (call.type.kind !== 'string') return undefined;
  const args = compiler.strictArguments(call);
  const [{ slice }, isNull] = [args[0], anyNull(args)];
  const values = args.map(({ value }) => value);
  if (slice === undefined) return compiler.strict(call.fn, call.type, args, compiler.invoke(call, values));

  const unlessNull = (hint: string, source: string): string => compiler.code.define(hint, `${isNull} ? 0 : ${source}`);
  const [first, count] = range(slice, values.slice(1), unlessNull);
  const start = unlessNull('start', `skipCharacters(${bytesOf(slice)}, ${first})`);
  const end = unlessNull('end', `skipCharacters(${slice.view}, ${start}, ${slice.end}, ${count})`);
  return sliceOperand(call.type, { view: slice.view, start, end }, isNull);
}

export const substring: InlineForm = (call, compiler) =>
  cut(call, compiler, (text, [position, length], unlessNull) => {
    if (naturalNumber(call.args[1]) !== undefined) return [`${position} - 1`, length];
    const fromEnd = `countCharacters(${bytesOf(text)}) + ${position}`;
    const first = unlessNull('first', `${position} < 0 ? ${fromEnd} : Math.max(0, ${position} - 1)`);
    return [first, `${length} + Math.min(0, ${first})`];
  });

export const right: InlineForm = (call, compiler) =>
  cut(call, compiler, (text, [length]) => [`countCharacters(${bytesOf(text)}) - ${length}`, length]);

/** A longer result is left to the evaluator, which knows the limit. */
const MAX_PADDED = 1 << 16;

export const pad: InlineForm = (call, compiler) => {
  const [length, fill] = [naturalNumber(call.args[1]), call.args[2]];
  if (length === undefined || length > MAX_PADDED || fill.kind !== 'literal') return undefined;
  if (typeof fill.value !== 'string' || Buffer.byteLength(fill.value) !== 1) return undefined;
  const numbers = [length, fill.value.charCodeAt(0)].map((number) => compiler.code.constant('pad', number, 'int32'));
  return withSlice(call, compiler, ({ isNull }, slice) =>
    buffered(
      call,
      compiler,
      isNull,
      (buffer) => `${buffer}.pad(${bytesOf(slice)}, ${numbers.join(', ')}, ${call.fn === 'lpad'})`,
    ),
  );
};

export const length: InlineForm = (call, compiler) =>
  call.args[0].type.kind === 'string'
    ? withSlice(call, compiler, (text, slice) =>
        compiler.strict('length', call.type, [text], `countCharacters(${bytesOf(slice)})`),
      )
    : undefined;

export const rewritten =
  (method: 'upper' | 'lower' | 'reverse'): InlineForm =>
  (call, compiler) =>
    withSlice(call, compiler, ({ isNull }, slice) =>
      buffered(call, compiler, isNull, (buffer) => `${buffer}.${method}(${bytesOf(slice)})`),
    );

export const trimSpaces =
  (sides: { readonly start?: boolean; readonly end?: boolean }): InlineForm =>
  (call, compiler) => {
    if (call.type.kind !== 'string' || call.args.length !== 1) return undefined;
    return withSlice(call, compiler, ({ isNull }, { view, start, end }) => {
      const { code } = compiler;
      const from = sides.start ? code.define('start', `${isNull} ? 0 : afterSpaces(${view}, ${start}, ${end})`) : start;
      const to = sides.end ? code.define('end', `${isNull} ? 0 : beforeSpaces(${view}, ${from}, ${end})`) : end;
      return sliceOperand(call.type, { view, start: from, end: to }, isNull);
    });
  };

export const reverse: InlineForm = (call, compiler) =>
  call.type.kind === 'string' ? rewritten('reverse')(call, compiler) : undefined;
