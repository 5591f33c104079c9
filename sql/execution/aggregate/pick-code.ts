// The code of an aggregate that keeps the arguments of one row: the first, the last, or that with the best rank.
import { layoutOf } from '../../columnar/layout.ts';
import { comparatorOf } from '../../columnar/values/ordering.ts';
import { anyNull, bytesOf, type Operand, type Slice, valueOrNull } from '../../functions/inline/operand.ts';
import type { RowCompiler } from '../../functions/inline/row-compiler.ts';
import { asSlice } from '../../functions/inline/slices.ts';
import type { Expr } from '../../plan/expression.ts';
import type { Slot, Update } from './state-layout.ts';

/** How a loop reaches what a slot keeps for its `group`. */
interface Kept {
  readonly isNull: string;
  /** Code that holds if `rank` stands in the relation to it. */
  beats(rank: Operand, relation: string): string;
  set(value: Operand): string;
}

function keptString({ index }: Slot, expr: Expr, compiler: RowCompiler): Kept {
  const strings = compiler.code.hoist('kept', `target.strings[${index}]`);
  const bytes = (text: Operand): string => bytesOf(asSlice(expr, text, compiler).slice as Slice);
  return {
    isNull: `${strings}.isNull(group)`,
    beats: (rank, relation) => `${strings}.compare(group, ${bytes(rank)}) ${relation} 0`,
    set: (text) => `if (${text.isNull}) ${strings}.setNull(group); else ${strings}.set(group, ${bytes(text)});`,
  };
}

function keptValue({ index, type }: Slot, { code }: RowCompiler): Kept {
  const best = `${code.hoist('kept', `target.objects[${index}]`)}[group]`;
  return {
    isNull: `${best} === null`,
    beats({ value }, relation) {
      // V8 compares booleans by converting them in a call.
      if (type.kind === 'boolean') return `(${value} ? 1 : 0) ${relation} (${best} === true ? 1 : 0)`;
      if (['boolean', 'int32', 'exact'].includes(layoutOf(type))) return `${value} ${relation} ${best}`;
      return `${code.constant(`compare${type.kind}`, comparatorOf(type))}(${value}, ${best}) ${relation} 0`;
    },
    set: (value) => `${best} = ${valueOrNull(value)};`,
  };
}

export function writePick(update: Update & { kind: 'pick' }, args: readonly Operand[], compiler: RowCompiler): void {
  const { rule, slots, skipsNulls } = update;
  const { code } = compiler;
  const kept = slots.map((slot, at) =>
    slot.kind === 'string' ? keptString(slot, update.args[at], compiler) : keptValue(slot, compiler),
  );
  const tests = [`!${anyNull(skipsNulls ? args : args.slice(0, 1))}`];
  // Of rows that tie, the later wins if it has more to show.
  const relation = `${rule === 'min' ? '<' : '>'}${slots.length > 1 ? '=' : ''}`;
  if (rule === 'first') tests.push(kept[0].isNull);
  else if (rule !== 'last') tests.push(`(${kept[0].isNull} || ${kept[0].beats(args[0], relation)})`);
  code.block(`if (${tests.join(' && ')})`, () => {
    for (const [at, { set }] of kept.entries()) code.line(set(args[at]));
  });
}
