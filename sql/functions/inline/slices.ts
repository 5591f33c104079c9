// How inline string functions take their text as bytes, and give new bytes.
import type { Call, Expr } from '../../plan/expression.ts';
import { type Operand, type Slice, sliceOperand } from './operand.ts';
import type { RowCompiler } from './row-compiler.ts';
import { TextBuffer } from './text-buffer.ts';

export const literalText = (expr: Expr): string | undefined =>
  expr.kind === 'literal' && typeof expr.value === 'string' ? expr.value : undefined;

/**
 * Compiles the first argument, and uses `onBytes` if that gives a slice. Otherwise the evaluator is called. The other
 * arguments must be literals, and not null.
 */
export function withSlice(
  call: Call,
  compiler: RowCompiler,
  onBytes: (text: Operand, slice: Slice) => Operand,
): Operand | undefined {
  const text = compiler.compile(call.args[0]);
  if (text.slice !== undefined) return onBytes(text, text.slice);
  const rest = call.args.slice(1).map((arg) => compiler.compile(arg).value);
  return compiler.strict(call.fn, call.type, [text], compiler.invoke(call, [text.value, ...rest]));
}

/** A string that `build` makes in a buffer, as code that gives its length. */
export function buffered(
  { type }: Expr,
  compiler: RowCompiler,
  isNull: string,
  build: (buffer: string) => string,
): Operand {
  const { code } = compiler;
  compiler.isStraight = false;
  const buffer = code.taskConstant('text', () => new TextBuffer());
  const end = code.define('end', `${isNull} ? 0 : ${build(buffer)}`);
  return sliceOperand(type, { view: code.define('view', `${buffer}.view`), start: '0', end }, isNull);
}

/** A string or a binary value as bytes, which it may be already. `expr` gives its type. */
export function asSlice(expr: Expr, text: Operand, compiler: RowCompiler): Operand {
  const method = expr.type.kind === 'binary' ? 'appendArray' : 'appendText';
  return text.slice ? text : buffered(expr, compiler, text.isNull, (buffer) => `${buffer}.${method}(0, ${text.value})`);
}
