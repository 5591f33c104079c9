// Counts and finds the items of arrays and maps where they lie.
import type { DataType } from '../../../columnar/data-type.ts';
import { hasChildren, itemTypeOf, layoutOf } from '../../../columnar/layout.ts';
import type { Call } from '../../../plan/expression.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { eachItem, fieldOf, listOf } from '../../inline/nested-operands.ts';
import { anyNull, NEVER, type Operand, placeholderOf, sliceOperand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { asSlice } from '../../inline/slices.ts';
import { related } from '../../operator/inline/comparison.ts';

/** Zero for a null list. */
function lengthOf({ code }: RowCompiler, type: DataType, list: Operand): string {
  const { indexed } = listOf(code, type, list);
  if (indexed) return code.define('length', `${list.isNull} ? 0 : ${indexed.length}`);
  const length = code.variable('length', '0');
  eachItem(code, type, list, () => code.line(`${length}++;`));
  return length;
}

export const size: InlineForm = ({ args }, compiler) => {
  const list = compiler.compile(args[0]);
  return { value: lengthOf(compiler, args[0].type, list), isNull: list.isNull };
};

/** Variables that keep a result from inside a loop. Its bytes can be kept only if the loop ends with it. */
function keeper(call: Call, compiler: RowCompiler, endsLoop: boolean): { kept: Operand; keep(item: Operand): void } {
  const { code } = compiler;
  const isNull = code.variable('isNull', 'true');
  const keepUnlessNull = (item: Operand, assignments: string): void =>
    code.line(`if (!${item.isNull}) ${isNull} = false, ${assignments};`);
  if (layoutOf(call.type) !== 'bytes' || !endsLoop) {
    const value = code.variable('kept', placeholderOf(call.type));
    const kept = { value, isNull, wide: layoutOf(call.type) === 'exact' };
    return { kept, keep: (item) => keepUnlessNull(item, `${value} = ${item.value}`) };
  }
  const [view, start, end] = ['null', '0', '0'].map((initial) => code.variable('kept', initial));
  return {
    kept: sliceOperand(call.type, { view, start, end }, isNull),
    keep(item) {
      const { slice } = asSlice(call, item, compiler);
      keepUnlessNull(item, `${view} = ${slice?.view}, ${start} = ${slice?.start}, ${end} = ${slice?.end}`);
    },
  };
}

/** Gives the index of the first item of the call's first argument that passes a test, or -1. A null argument has none. */
function search(
  call: Call,
  compiler: RowCompiler,
  args: readonly Operand[],
  test: (item: Operand, index: string) => string,
  keep?: (item: Operand) => void,
): string {
  const { code } = compiler;
  const [index, found] = [code.variable('index', '0'), code.variable('found', '-1')];
  eachItem(code, call.args[0].type, args[0], (item, stop) => {
    code.block(`if (${found} < 0 && !${anyNull(args.slice(1))} && ${test(item, index)})`, () => {
      keep?.(item);
      code.line(`${found} = ${index}; ${stop}`);
    });
    code.line(`${index}++;`);
  });
  return found;
}

/** The evaluator is called, to raise its error, where `fails` holds of an index at which there is no element. */
function elementAt(call: Call, compiler: RowCompiler, args: Operand[], index: string, fails: string): Operand {
  const { code } = compiler;
  const isNull = anyNull(args);
  const { indexed, mayStopEarly } = listOf(code, call.args[0].type, args[0]);
  const failIf = (absent: string): void => {
    if (fails === NEVER) return;
    code.block(`if (${absent} && !${isNull} && ${fails})`, () =>
      code.line(`${compiler.invoke(call, [args[0].value, args[1].value])};`),
    );
  };
  if (indexed) {
    const absent = code.define('absent', `${isNull} || ${index} < 0 || ${index} >= ${indexed.length}`);
    failIf(absent);
    return indexed.at(index, absent);
  }
  const { kept, keep } = keeper(call, compiler, mayStopEarly);
  failIf(`${search(call, compiler, args, (_, at) => `${at} === ${index}`, keep)} < 0`);
  return kept;
}

export const subscript: InlineForm = (call, compiler) => {
  const args = compiler.strictArguments(call);
  const index = compiler.code.define('index', args[1].wide ? `Number(${args[1].value})` : args[1].value);
  return elementAt(call, compiler, args, index, call.options?.isLenient ? NEVER : 'true');
};

export const elementAtPosition: InlineForm = (call, compiler) => {
  const args = compiler.strictArguments(call);
  const [given, { value: position }] = [call.args[1], args[1]];
  const isFromStart = given.kind === 'literal' && (given.value as number) > 0;
  const length = isFromStart ? '0' : lengthOf(compiler, call.args[0].type, args[0]);
  const index = compiler.code.define('index', `${position} > 0 ? ${position} - 1 : ${length} + ${position}`);
  return elementAt(call, compiler, args, index, call.options?.isLenient ? `${position} === 0` : 'true');
};

const comparesInline = (type: DataType): boolean => !hasChildren(type) && type.kind !== 'binary';

/** For a call on a list and a value to look for: an element of an array, or a key of a map. */
const lookUp =
  (
    resultOf: (call: Call, compiler: RowCompiler, args: Operand[], matches: (item: Operand) => string) => Operand,
  ): InlineForm =>
  (call, compiler) => {
    const [{ type }, sought] = call.args;
    if (!comparesInline(sought.type)) return undefined;
    const args = compiler.strictArguments(call);
    return resultOf(call, compiler, args, (item) => {
      const key = type.kind === 'map' ? fieldOf(compiler.code, itemTypeOf(type), item, 0) : item;
      return `!${key.isNull} && ${related(sought.type, key, '===', args[1])}`;
    });
  };

export const mapValue = lookUp((call, compiler, args, matches) => {
  const { code } = compiler;
  const { type } = call.args[0];
  const valueOfEntry = (entry: Operand): Operand => fieldOf(code, itemTypeOf(type), entry, 1);
  const { indexed, mayStopEarly } = listOf(code, type, args[0]);
  if (indexed) {
    const found = search(call, compiler, args, matches);
    return valueOfEntry(indexed.at(found, `(${found} < 0)`));
  }
  const { kept, keep } = keeper(call, compiler, mayStopEarly);
  search(call, compiler, args, matches, (entry) => keep(valueOfEntry(entry)));
  return kept;
});

export const containsKey = lookUp((call, compiler, args, matches) => ({
  value: `(${search(call, compiler, args, matches)} >= 0)`,
  isNull: anyNull(args),
}));

export const position = lookUp((call, compiler, args, matches) => ({
  value: `(${search(call, compiler, args, matches)} + 1)`,
  isNull: anyNull(args),
}));

export const contains = lookUp((call, compiler, args, matches) => {
  const sawNull = compiler.code.variable('sawNull', 'false');
  const found = search(call, compiler, args, (item) => `(${sawNull} ||= ${item.isNull}, ${matches(item)})`);
  return { value: `(${found} >= 0)`, isNull: `(${anyNull(args)} || (${found} < 0 && ${sawNull}))` };
});

/** Of numbers. */
export const extreme =
  (sign: 1 | -1): InlineForm =>
  (call, compiler) => {
    if (hasChildren(call.type) || layoutOf(call.type) === 'bytes') return undefined;
    const { code } = compiler;
    const array = compiler.compile(call.args[0]);
    const { kept, keep } = keeper(call, compiler, false);
    eachItem(code, call.args[0].type, array, (item) => {
      const beats = sign > 0 ? related(call.type, kept, '<', item) : related(call.type, item, '<', kept);
      code.block(`if (${kept.isNull} || ${beats})`, () => keep(item));
    });
    return kept;
  };
