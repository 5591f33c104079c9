// Takes the operands of arrays, maps and structs apart and puts them together, whichever form they have.

import type { DataType, StructType } from '../../columnar/data-type.ts';
import { itemTypeOf, layoutOf } from '../../columnar/layout.ts';
import type { Call } from '../../plan/expression.ts';
import { isHarmless } from '../traits/expression-traits.ts';
import type { CodeWriter } from './code-writer.ts';
import { type ListView, NEVER, type Operand, valueOrNull, withLazyValue } from './operand.ts';
import type { RowCompiler } from './row-compiler.ts';

function boxedOperand(code: CodeWriter, type: DataType, source: string): Operand {
  const value = code.define('part', source);
  return { value, isNull: `(${value} === null)`, wide: layoutOf(type) === 'exact' };
}

export function fieldOf(code: CodeWriter, type: DataType, struct: Operand, ordinal: number): Operand {
  if (struct.field) return struct.field(ordinal);
  const source = `${struct.isNull} ? null : ${struct.value}[${ordinal}]`;
  return boxedOperand(code, (type as StructType).fields[ordinal].type, source);
}

/** A struct that is never null. */
export function structOperand(code: CodeWriter, fields: readonly Operand[]): Operand {
  const isRecomputed = fields.some((field) => field.isRecomputed);
  return withLazyValue(code, { isNull: NEVER, field: (ordinal) => fields[ordinal], isRecomputed }, () =>
    code.define('struct', `[${fields.map(valueOrNull).join(', ')}]`),
  );
}

/** The view of an array or a map that is a JavaScript value. */
function viewOfValue(code: CodeWriter, type: DataType, value: string): ListView {
  const length = `${value}${type.kind === 'map' ? '.keys' : ''}.length`;
  const at = (index: string, absent: string): Operand => {
    const part = (of: DataType, array: string): Operand =>
      boxedOperand(code, of, `${absent} ? null : ${array}[${index}]`);
    if (type.kind !== 'map') return part(itemTypeOf(type), value);
    return structOperand(code, [part(type.key, `${value}.keys`), part(type.value, `${value}.values`)]);
  };
  return {
    mayStopEarly: true,
    each(body) {
      const index = code.name('index');
      code.loop(`for (let ${index} = 0; ${index} < ${length}; ${index}++)`, () => body(at(index, NEVER)));
    },
    // An entry that is absent would not be null.
    indexed: type.kind === 'map' ? undefined : { length, at },
  };
}

export const listOf = (code: CodeWriter, type: DataType, operand: Operand): ListView =>
  operand.list ?? viewOfValue(code, type, operand.value);

/**
 * Writes `body` for each item, unless the list is null. The code that `stop` gives says that no more are needed. The body
 * still runs for them if computing them may fail.
 */
export function eachItem(
  code: CodeWriter,
  type: DataType,
  operand: Operand,
  body: (item: Operand, stop: string) => void,
): void {
  const list = listOf(code, type, operand);
  const label = code.name('items');
  code.block(`${label}: if (!${operand.isNull})`, () =>
    list.each((item) => body(item, list.mayStopEarly ? `break ${label};` : '')),
  );
}

/** An array or a map that exists only as the loop that gives its items. So a chain of functions is one loop. */
export function computedList(code: CodeWriter, type: DataType, isNull: string, list: ListView): Operand {
  // A list of several parts writes the body once for each, and a chain of those multiplies it.
  const each: ListView['each'] = (body) => (code.isLong ? viewOfValue(code, type, operand.value) : list).each(body);
  const operand: Operand = withLazyValue(code, { isNull, list: { ...list, each }, isRecomputed: true }, () => {
    const value = code.define('list', type.kind === 'map' ? '{ keys: [], values: [] }' : '[]');
    const add = (item: Operand): string => {
      if (type.kind !== 'map') return `${value}.push(${valueOrNull(item)});`;
      const [key, held] = [0, 1].map((ordinal) => valueOrNull(fieldOf(code, itemTypeOf(type), item, ordinal)));
      return `${value}.keys.push(${key}), ${value}.values.push(${held});`;
    };
    code.block(`if (!${isNull})`, () => list.each((item) => code.line(add(item))));
    return value;
  });
  return operand;
}

/** The list that `step` makes of the items of the call's first argument. It may give any number of items for each. */
export function derivedList(
  call: Call,
  compiler: RowCompiler,
  step: (item: Operand, give: (item: Operand) => void, index: string) => void,
): Operand {
  const { code } = compiler;
  const [first, ...others] = call.args;
  const source = compiler.compile(first);
  const list = listOf(code, first.type, source);
  return computedList(code, call.type, source.isNull, {
    mayStopEarly: list.mayStopEarly && others.every(isHarmless),
    each(body) {
      const count = code.variable('count', '0');
      list.each((item) => step(item, body, code.define('index', `${count}++`)));
    },
  });
}
