// Logic and conditionals, which evaluate only the arguments that they need.

import { layoutOf } from '../../../columnar/layout.ts';
import { conjuncts, disjuncts } from '../../../plan/build-expression.ts';
import type { Call, Expr } from '../../../plan/expression.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { asPresent, isTrue, NEVER, type Operand, placeholderOf, sliceOperand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { asSlice } from '../../inline/slices.ts';

/** `decisive` is the value that ends the evaluation: false for AND, true for OR. */
function connective(parts: readonly Expr[], decisive: boolean, compiler: RowCompiler): Operand {
  const { code } = compiler;
  const label = code.name(decisive ? 'any' : 'all');
  const decided = code.variable('decided', 'true');
  const sawNull = code.variable('sawNull', 'false');
  let nullable = false;
  code.block(`${label}:`, () => {
    for (const part of parts) {
      const { value, isNull } = compiler.compile(part);
      const exit = `if (${decisive ? '' : '!'}${value}) break ${label};`;
      code.line(isNull === NEVER ? exit : `if (${isNull}) ${sawNull} = true; else ${exit}`);
      nullable ||= isNull !== NEVER;
    }
    code.line(`${decided} = false;`);
  });
  return { value: decisive ? decided : `(!${decided})`, isNull: nullable ? `(${sawNull} && !${decided})` : NEVER };
}

/** A function with an inline form gives bytes, if it is given bytes. */
const isSlice = (expr: Expr, compiler: RowCompiler): boolean =>
  expr.kind === 'call' ? expr.type.kind === 'string' && compiler.hasInlineForm(expr) : layoutOf(expr.type) === 'bytes';

/** The result of a conditional. `branches` sets it, and leaves through the label. Strings stay bytes if all can. */
function choice(
  call: Call,
  results: readonly Expr[],
  compiler: RowCompiler,
  branches: (take: (result: Operand) => void) => void,
): Operand {
  const { code } = compiler;
  const label = code.name(call.fn);
  const isNull = code.variable('isNull', 'false');
  const slice = results.every((result) => isSlice(result, compiler))
    ? { view: code.variable('view', 'null'), start: code.variable('start', '0'), end: code.variable('end', '0') }
    : undefined;
  const value = slice ? '' : code.variable('chosen', placeholderOf(call.type));
  let nullable = false;
  let wide = false;

  code.block(`${label}:`, () =>
    branches((computed) => {
      const result = slice ? asSlice(call, computed, compiler) : computed;
      const assignments =
        slice && result.slice
          ? `${slice.view} = ${result.slice.view}, ${slice.start} = ${result.slice.start}, ${slice.end} = ${result.slice.end};`
          : `${value} = ${result.value};`;
      code.line(result.isNull === NEVER ? assignments : `if (${result.isNull}) ${isNull} = true; else ${assignments}`);
      code.line(`break ${label};`);
      nullable ||= result.isNull !== NEVER;
      wide ||= result.wide === true;
    }),
  );
  const nullTest = nullable ? isNull : NEVER;
  return slice ? sliceOperand(call.type, slice, nullTest) : { value, isNull: nullTest, wide };
}

export const caseWhen: InlineForm = (call, compiler) => {
  const { args } = call;
  const results = args.filter((_, at) => at % 2 === 1 || at === args.length - 1);
  return choice(call, results, compiler, (take) => {
    for (let at = 0; at + 1 < args.length; at += 2) {
      compiler.code.block(`if (${isTrue(compiler.compile(args[at]))})`, () => take(compiler.compile(args[at + 1])));
    }
    take(compiler.compile(args[args.length - 1]));
  });
};

export const coalesce: InlineForm = (call, compiler) =>
  choice(call, call.args, compiler, (take) => {
    for (const [at, arg] of call.args.entries()) {
      const operand = compiler.compile(arg);
      if (operand.isNull === NEVER || at === call.args.length - 1) {
        take(operand);
        return;
      }
      compiler.code.block(`if (!${operand.isNull})`, () => take(asPresent(operand)));
    }
  });

export const and: InlineForm = (call, compiler) => connective(conjuncts(call), false, compiler);

export const or: InlineForm = (call, compiler) => connective(disjuncts(call), true, compiler);

export const not: InlineForm = ({ args }, compiler) => {
  const { value, isNull } = compiler.compile(args[0]);
  return { value: `(!${value})`, isNull };
};

export const isNull: InlineForm = ({ args }, compiler) => ({ value: compiler.compile(args[0]).isNull, isNull: NEVER });

export const isNotNull: InlineForm = ({ args }, compiler) => ({
  value: `(!${compiler.compile(args[0]).isNull})`,
  isNull: NEVER,
});
