// Makes arrays, maps and structs as loops and parts, without a JavaScript value.
import { ALL_ROWS } from '../../../columnar/batch.ts';
import { itemTypeOf } from '../../../columnar/layout.ts';
import { Structs, Vector } from '../../../columnar/vector.ts';
import type { ScalarFunction } from '../../definition.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { computedList, derivedList, eachItem, fieldOf, listOf, structOperand } from '../../inline/nested-operands.ts';
import { anyNull, NEVER } from '../../inline/operand.ts';

/** Whatever takes the items has its code written once for each part. */
const MAX_PARTS = 16;

export const struct: InlineForm = ({ args }, compiler) =>
  structOperand(
    compiler.code,
    args.map((arg) => compiler.compile(arg)),
  );

export const structOfColumns: ScalarFunction['columnwise'] = () => (fields) =>
  new Vector(ALL_ROWS, null, new Structs(fields));

export const array: InlineForm = ({ args, type }, compiler) => {
  if (args.length > MAX_PARTS) return undefined;
  const { code } = compiler;
  const elements = args.map((arg) => compiler.compile(arg));
  return computedList(code, type, NEVER, {
    mayStopEarly: true,
    each(body) {
      for (const element of elements) code.block('', () => body(element));
    },
  });
};

export const concatenated: InlineForm = (call, compiler) => {
  if (call.args.length > MAX_PARTS) return undefined;
  const { code } = compiler;
  const arrays = compiler.strictArguments(call);
  const lists = arrays.map((part) => listOf(code, call.type, part));
  return computedList(code, call.type, anyNull(arrays), {
    mayStopEarly: lists.every(({ mayStopEarly }) => mayStopEarly),
    each(body) {
      for (const list of lists) list.each(body);
    },
  });
};

export const compact: InlineForm = (call, compiler) =>
  derivedList(call, compiler, (item, give) => compiler.code.block(`if (!${item.isNull})`, () => give(item)));

export const flatten: InlineForm = (call, compiler) => {
  const { code } = compiler;
  const { type } = call.args[0];
  const arrays = compiler.compile(call.args[0]);
  const isNull = code.variable('isNull', arrays.isNull);
  eachItem(code, type, arrays, (inner) => code.line(`${isNull} ||= ${inner.isNull};`));
  const outer = listOf(code, type, arrays);
  return computedList(code, call.type, isNull, {
    mayStopEarly: outer.indexed !== undefined,
    each: (body) => outer.each((inner) => listOf(code, call.type, inner).each(body)),
  });
};

/** The keys of a map, or its values. */
export const entryParts =
  (ordinal: 0 | 1): InlineForm =>
  (call, compiler) =>
    derivedList(call, compiler, (entry, give) =>
      give(fieldOf(compiler.code, itemTypeOf(call.args[0].type), entry, ordinal)),
    );

export const entries: InlineForm = (call, compiler) => derivedList(call, compiler, (entry, give) => give(entry));

/** For a function whose result is laid out just as its argument is. */
export const sameColumn = ([vector]: readonly Vector[]): Vector => vector;
