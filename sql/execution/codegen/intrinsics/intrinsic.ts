// The shape of an intrinsic.
import type { Call } from '../../../plan/expression.ts';
import type { Operand } from '../operand.ts';
import type { RowCompiler } from '../row-compiler.ts';

/**
 * Inline code for the common cases of a function. It must give what the function's evaluator gives. For the other
 * cases it returns `undefined`, and the evaluator is called.
 */
export type Intrinsic = (call: Call, compiler: RowCompiler) => Operand | undefined;
