// A function's fast form: the code that it writes into a generated loop.
import type { Call } from '../../plan/expression.ts';
import type { Operand } from './operand.ts';
import type { RowCompiler } from './row-compiler.ts';

/**
 * Inline code for the common cases of a function. It must give what the function's evaluator gives. For the other
 * cases it returns `undefined`, and the evaluator is called.
 */
export type InlineForm = (call: Call, compiler: RowCompiler) => Operand | undefined;

/** A call with options is some variation that only its evaluator knows. */
export const withoutOptions =
  (form: InlineForm): InlineForm =>
  (call, compiler) =>
    call.options === undefined ? form(call, compiler) : undefined;
