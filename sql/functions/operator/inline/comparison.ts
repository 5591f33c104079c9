// Comparisons and IN.

import type { DataType } from '../../../columnar/data-type.ts';
import { hasChildren, layoutOf } from '../../../columnar/layout.ts';
import { Interner } from '../../../columnar/strings/interner.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import type { Call, Literal } from '../../../plan/expression.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { anyNull, bytesOf, type LimbsCode, limbsOf, NEVER, type Operand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';

type Relation = '===' | '<' | '<=';

/** NaN equals itself and is above every number. */
const BETWEEN_DOUBLES: Record<Relation, (a: string, b: string) => string> = {
  '===': (a, b) => `(${a} === ${b} || (${a} !== ${a} && ${b} !== ${b}))`,
  '<': (a, b) => `(${a} < ${b} || (${b} !== ${b} && ${a} === ${a}))`,
  '<=': (a, b) => `(${a} <= ${b} || ${b} !== ${b})`,
};

function betweenLimbs(left: LimbsCode, relation: Relation, right: LimbsCode): string {
  let test = `${left[0]} ${relation} ${right[0]}`;
  for (const at of [1, 2].filter((at) => left[at] !== right[at])) {
    const tie = `${left[at]} === ${right[at]} && ${test}`;
    test = relation === '===' ? tie : `(${left[at]} < ${right[at]} || (${tie}))`;
  }
  return `(${test})`;
}

/** Code that compares two values that are not null, if there is an inline way. */
export function related(type: DataType, left: Operand, relation: Relation, right: Operand): string | undefined {
  switch (layoutOf(type)) {
    case 'float64':
      return BETWEEN_DOUBLES[relation](left.value, right.value);
    case 'bytes':
      if (left.slice && right.slice) {
        const both = `${bytesOf(left.slice)}, ${bytesOf(right.slice)}`;
        return relation === '===' ? `equalBytes(${both})` : `(compareBytes(${both}) ${relation} 0)`;
      }
      return relation === '===' && type.kind === 'string' ? `(${left.value} === ${right.value})` : undefined;
    case 'list':
    case 'struct':
      return undefined;
    default: {
      const [a, b] = [limbsOf(left), limbsOf(right)];
      return a && b ? betweenLimbs(a, relation, b) : `(${left.value} ${relation} ${right.value})`;
    }
  }
}

export const comparison =
  (symbol: '=' | '<' | '<=' | '>' | '>='): InlineForm =>
  (call, compiler) => {
    const { type } = call.args[0];
    const args = compiler.strictArguments(call);
    const [left, right] = symbol.startsWith('>') ? [args[1], args[0]] : args;
    const relation = symbol === '=' ? '===' : symbol.endsWith('=') ? '<=' : '<';
    const test = related(type, left, relation, right) ?? compiler.invoke(call, [args[0].value, args[1].value]);
    // Numbers are compared even at null rows: that is harmless, and saves a branch.
    const isNumber = layoutOf(type) !== 'bytes' && !hasChildren(type);
    return isNumber ? { value: test, isNull: anyNull(args) } : compiler.strict('holds', call.type, args, test);
  };

export const nullSafeEqual: InlineForm = (call, compiler) => {
  const [left, right] = call.args.map((arg) => compiler.compile(arg));
  const test = related(call.args[0].type, left, '===', right) ?? compiler.invoke(call, [left.value, right.value]);
  const value = compiler.code.define('same', `${anyNull([left, right])} ? ${left.isNull} && ${right.isNull} : ${test}`);
  return { value, isNull: NEVER };
};

/** Up to this many items are compared one by one; more go into a set. */
const SHORT_LIST = 10;

const FEW_STRINGS = 2;

function internerOf(items: readonly Literal[]): Interner {
  const interner = new Interner();
  for (const { value } of items) {
    const bytes = utf8Bytes(value as string);
    interner.idOf(viewOf(bytes), 0, bytes.length, true);
  }
  return interner;
}

function listTest(call: Call, sought: Operand, items: readonly Literal[], compiler: RowCompiler): string {
  if (sought.slice && items.length > FEW_STRINGS) {
    compiler.isStraight = false;
    return `(${compiler.code.taskConstant('strings', () => internerOf(items))}.idOf(${bytesOf(sought.slice)}, false) >= 0)`;
  }
  if (items.length > SHORT_LIST) {
    return `${compiler.code.constant('set', new Set(items.map((item) => item.value)))}.has(${sought.value})`;
  }
  const tests = items.map((item) => related(call.args[0].type, sought, '===', compiler.compile(item)));
  return `(${tests.join(' || ') || 'false'})`;
}

export const inList: InlineForm = (call, compiler) => {
  const [first, ...list] = call.args;
  const comparable = !hasChildren(first.type) && first.type.kind !== 'binary';
  if (!comparable || list.length === 0 || !list.every((item) => item.kind === 'literal')) return undefined;

  const sought = compiler.compile(first);
  const items = list.filter((item) => item.value !== null);
  const found = compiler.strict('found', call.type, [sought], listTest(call, sought, items, compiler));
  return items.length === list.length ? found : { value: found.value, isNull: `(!${found.value})` };
};
