// Runs a lambda as the body of a loop over a list's items.
import { itemTypeOf, layoutOf } from '../../columnar/layout.ts';
import type { Call } from '../../plan/expression.ts';
import type { InlineForm } from '../inline/inline-form.ts';
import { derivedList, eachItem, fieldOf, structOperand } from '../inline/nested-operands.ts';
import { isTrue, NEVER, type Operand, placeholderOf } from '../inline/operand.ts';
import type { RowCompiler } from '../inline/row-compiler.ts';

/** What a lambda is given: an element and its index, or a key and its value. */
function parametersOf({ args }: Call, { code }: RowCompiler, item: Operand, index: string): Operand[] {
  const [{ type }] = args;
  if (type.kind !== 'map') return [item, { value: index, isNull: NEVER }];
  return [0, 1].map((ordinal) => fieldOf(code, itemTypeOf(type), item, ordinal));
}

/** For an array or a map. */
export const filter: InlineForm = (call, compiler) => {
  const test = compiler.lambda(call.args[1]);
  return (
    test &&
    derivedList(call, compiler, (item, give, index) =>
      compiler.code.block(`if (${isTrue(test(...parametersOf(call, compiler, item, index)))})`, () => give(item)),
    )
  );
};

/** Of the elements of an array, or the values of a map. */
export const transform: InlineForm = (call, compiler) => {
  const change = compiler.lambda(call.args[1]);
  return (
    change &&
    derivedList(call, compiler, (item, give, index) => {
      const parameters = parametersOf(call, compiler, item, index);
      const changed = change(...parameters);
      give(call.type.kind === 'map' ? structOperand(compiler.code, [parameters[0], changed]) : changed);
    })
  );
};

export const quantifier =
  (decisive: boolean): InlineForm =>
  ({ args }, compiler) => {
    const test = compiler.lambda(args[1]);
    if (test === undefined) return undefined;
    const { code } = compiler;
    const array = compiler.compile(args[0]);
    const [decided, isOpen] = [code.variable('decided', 'false'), code.variable('isOpen', array.isNull)];
    eachItem(code, args[0].type, array, (item, stop) =>
      code.block(`if (!${decided})`, () => {
        const { value, isNull } = test(item);
        code.line(`if (${isNull}) ${isOpen} = true;`);
        code.block(`else if (${decisive ? '' : '!'}${value})`, () => code.line(`${decided} = true; ${stop}`));
      }),
    );
    return { value: decisive ? decided : `(!${decided})`, isNull: `(${isOpen} && !${decided})` };
  };

export const fold: InlineForm = (call, compiler) => {
  const [list, start, ...lambdas] = call.args;
  const [merge, finish] = lambdas.map((lambda) => compiler.lambda(lambda));
  if (merge === undefined || lambdas.length > 1 !== (finish !== undefined)) return undefined;
  const { code } = compiler;
  const [array, first] = [compiler.compile(list), compiler.compile(start)];
  const wide = layoutOf(start.type) === 'exact';
  const [value, isNull] = [code.variable('state', placeholderOf(start.type)), code.variable('isNull', 'true')];
  const assign = (next: Operand): void => code.line(`if (!(${isNull} = ${next.isNull})) ${value} = ${next.value};`);
  const state = (): Operand => ({ value: code.define('state', value), isNull: code.define('isNull', isNull), wide });
  assign(first);
  eachItem(code, list.type, array, (item) => assign(merge(state(), item)));
  if (finish === undefined) return { value, isNull: `(${array.isNull} || ${isNull})`, wide };
  return compiler.unless(array.isNull, call.type, () => finish(state()));
};
