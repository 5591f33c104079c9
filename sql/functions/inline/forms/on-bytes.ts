// Fast forms that are plain functions on bytes.
//
// Such a function takes each string or binary argument as a view, a start and an end, and any other as its value. It
// is not called for a null or a bigint. It gives `DECLINED` for what only the evaluator knows, such as an error.
import { layoutOf } from '../../../columnar/layout.ts';
import type { Call } from '../../../plan/expression.ts';
import type { InlineForm } from '../inline-form.ts';
import { anyNull, bytesOf, NEVER, narrowTests, type Operand, sliceOperand } from '../operand.ts';
import type { RowCompiler } from '../row-compiler.ts';
import { asSlice } from '../slices.ts';
import { TextBuffer } from '../text-buffer.ts';
import { attempt } from './attempt.ts';

export const DECLINED = -1;
/** In place of a length. */
export const NULL_RESULT = -2;

function argumentsOf(call: Call, compiler: RowCompiler): { operands: Operand[]; list: string } {
  compiler.isStraight = false;
  const operands = compiler
    .strictArguments(call)
    .map((operand, at) =>
      layoutOf(call.args[at].type) === 'bytes' ? asSlice(call.args[at], operand, compiler) : operand,
    );
  return { operands, list: operands.map(({ slice, value }) => (slice ? bytesOf(slice) : value)).join(', ') };
}

/** `measure` gives a number that is not negative. For a condition, that is 1 or 0. */
export const measuring =
  (measure: (...args: never[]) => number): InlineForm =>
  (call, compiler) => {
    const { operands, list } = argumentsOf(call, compiler);
    const result = attempt(call, operands, compiler, {
      source: `${compiler.code.constant(call.fn, measure)}(${list})`,
      valid: (number) => `${number} !== ${DECLINED}`,
    });
    return call.type.kind === 'boolean' ? { ...result, value: `(+${result.value} === 1)` } : result;
  };

export type BytesWriter = (target: TextBuffer, ...args: never[]) => number;

/** The writer puts the result at the start of its buffer, and gives the length. Each task makes its own. */
export const writingBy =
  (makeWriter: () => BytesWriter): InlineForm =>
  (call, compiler) => {
    const { code } = compiler;
    const { operands, list } = argumentsOf(call, compiler);
    const buffer = code.taskConstant('text', () => new TextBuffer());
    const isNarrow = narrowTests(operands).join(' && ') || 'true';
    const written = `${code.taskConstant(call.fn, makeWriter)}(${buffer}, ${list})`;
    const end = code.variable('end', `${anyNull(operands)} ? ${NULL_RESULT} : ${isNarrow} ? ${written} : ${DECLINED}`);
    code.block(`if (${end} === ${DECLINED})`, () => {
      const values = operands.map(({ value }) => value);
      const result = code.define('result', compiler.invoke(call, values));
      const append = call.type.kind === 'binary' ? 'appendArray' : 'appendText';
      code.line(`${end} = ${result} === null ? ${NULL_RESULT} : ${buffer}.${append}(0, ${result});`);
    });
    const slice = { view: code.define('view', `${buffer}.view`), start: '0', end };
    return sliceOperand(call.type, slice, call.nullable ? `(${end} === ${NULL_RESULT})` : NEVER);
  };

export const writing = (write: BytesWriter): InlineForm => writingBy(() => write);
