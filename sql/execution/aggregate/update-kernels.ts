// Generated loops that add a batch to the states of its groups. The arguments are computed inside the loop.

import { layoutOf } from '../../columnar/layout.ts';
import { comparatorOf } from '../../columnar/values/ordering.ts';
import { anyNull, bytesOf, isTrue, NEVER, type Operand, valueOrNull } from '../../functions/inline/operand.ts';
import type { RowCompiler } from '../../functions/inline/row-compiler.ts';
import type { Attribute } from '../../plan/expression.ts';
import type { KernelTemplate } from '../codegen/kernel.ts';
import type { Slot, StateLayout, Update } from './state-layout.ts';

/** V8 does not optimize very long functions. */
const UPDATES_PER_KERNEL = 24;

/** Where a slot's number is held during the loop, and its index into all the numbers. */
interface Place {
  readonly held: string;
  readonly at: string;
}

function extremeCode({ kind, type }: Slot, { held, at }: Place, { value, wide }: Operand): string {
  const nanRule = kind === 'min' ? ` || ${held} !== ${held}` : ` || ${value} !== ${value}`;
  const isBetter = `${value} ${kind === 'min' ? '<' : '>'} ${held}${type.kind === 'double' ? nanRule : ''}`;
  const update = `if (${isBetter}) ${held} = ${value};`;
  return wide
    ? `if (typeof ${value} !== 'number') target.offer(${at}, ${value}, ${kind === 'min'}); else ${update}`
    : update;
}

function numberCode(
  slot: Slot,
  place: Place,
  [arg]: readonly Operand[],
  merges: boolean,
  compiler: RowCompiler,
): string {
  const { held, at } = place;
  switch (slot.kind) {
    case 'count':
      return `${held} += ${merges ? arg.value : 1};`;
    case 'sumDouble':
      // Adding zero turns -0 into 0.
      return `${held} += ${arg.wide ? `Number(${arg.value})` : arg.value} + 0;`;
    case 'sumExact': {
      const sum = compiler.code.variable('sum', '0');
      const fits = `Math.abs(${sum} = ${held} + ${arg.value}) <= ${Number.MAX_SAFE_INTEGER}`;
      const test = arg.wide ? `typeof ${arg.value} === 'number' && ${fits}` : fits;
      return `${held} = ${test} ? ${sum} : +target.carry(${at}, ${held}, ${arg.value});`;
    }
    default:
      return extremeCode(slot, place, arg);
  }
}

/** Without groups, a number stays in a variable for the whole batch. */
function placeOf({ index }: Slot, isGrouped: boolean, { code }: RowCompiler): Place {
  if (isGrouped) return { held: `numbers[base + ${index}]`, at: `base + ${index}` };
  const held = code.name('state');
  code.prologue.push(`let ${held} = numbers[${index}];`);
  code.epilogue.push(`numbers[${index}] = ${held};`);
  return { held, at: `${index}` };
}

/** Code that holds if `rank` takes the place of `best`. Of rows that tie, the later wins if it has more to show. */
function beats(
  rule: 'min' | 'max',
  slots: readonly Slot[],
  rank: Operand,
  best: string,
  { code }: RowCompiler,
): string {
  const { type } = slots[0];
  const relation = `${rule === 'min' ? '<' : '>'}${slots.length > 1 ? '=' : ''}`;
  // V8 compares booleans by converting them in a call.
  if (type.kind === 'boolean') return `(${rank.value} ? 1 : 0) ${relation} (${best} === true ? 1 : 0)`;
  if (['boolean', 'int32', 'exact'].includes(layoutOf(type))) return `${rank.value} ${relation} ${best}`;
  if (rank.slice && type.kind === 'string') return `compareWithText(${bytesOf(rank.slice)}, ${best}) ${relation} 0`;
  return `${code.constant(`compare${type.kind}`, comparatorOf(type))}(${rank.value}, ${best}) ${relation} 0`;
}

function pickCode(
  { rule, slots, skipsNulls }: Update & { kind: 'pick' },
  args: readonly Operand[],
  compiler: RowCompiler,
): string {
  const kept = slots.map(({ index }) => `${compiler.code.hoist('kept', `target.objects[${index}]`)}[group]`);
  const tests = [`!${anyNull(skipsNulls ? args : args.slice(0, 1))}`];
  if (rule === 'first') tests.push(`${kept[0]} === null`);
  else if (rule !== 'last') tests.push(`(${kept[0]} === null || ${beats(rule, slots, args[0], kept[0], compiler)})`);
  return `if (${tests.join(' && ')}) ${kept.map((place, at) => `${place} = ${valueOrNull(args[at])}`).join(', ')};`;
}

function accumulatorCode(
  { index, call }: Slot,
  args: readonly Operand[],
  merges: boolean,
  { code }: RowCompiler,
): string {
  const states = code.hoist('states', `target.objects[${index}]`);
  const accumulator = code.hoist(call.fn, `target.accumulators[${index}]`);
  const values = [`${states}[group]`, ...args.map(valueOrNull)];
  return `${states}[group] = ${accumulator}.${merges ? 'merge' : 'add'}(${values.join(', ')});`;
}

function writeUpdate(update: Update, isGrouped: boolean, merges: boolean, compiler: RowCompiler): void {
  const { code } = compiler;
  const [slot] = update.slots;
  const args = update.args.map((arg) => compiler.compile(arg));
  const unlessNull = (statement: () => string): void => {
    if (anyNull(args) === NEVER) code.line(statement());
    else code.block(`if (!${anyNull(args)})`, () => code.line(statement()));
  };
  if (update.kind !== 'single' || slot.kind === 'object') compiler.isStraight = false;

  if (update.kind === 'pick') code.line(pickCode(update, args, compiler));
  else if (update.kind === 'terms') {
    const change = code.constant(update.terms.name, update.terms[merges ? 'merge' : 'add']);
    unlessNull(() => `${change}(numbers, base + ${slot.index}, ${args.map(({ value }) => value).join(', ')});`);
  } else if (slot.kind === 'object') code.line(accumulatorCode(slot, args, merges, compiler));
  else unlessNull(() => numberCode(slot, placeOf(slot, isGrouped, compiler), args, merges, compiler));
}

/** With `stateColumns`, one for each slot, the input is partial states to be merged. */
export function updateTemplates(
  layout: StateLayout,
  isGrouped: boolean,
  stateColumns: readonly Attribute[] | undefined,
): KernelTemplate[] {
  const merges = stateColumns !== undefined;
  const unread = [...(stateColumns ?? [])];
  const all = layout.updates.map((update) =>
    merges ? { ...update, args: unread.splice(0, update.slots.length), filter: undefined } : update,
  );

  const templateOf = (updates: readonly Update[]): KernelTemplate => ({
    name: merges ? 'mergeAggregates' : 'aggregate',
    exprs: updates.flatMap(({ args, filter }) => (filter ? [...args, filter] : args)),
    write(compiler) {
      const { code } = compiler;
      code.prologue.push('const numbers = target.numbers, groupOfRow = target.groupOfRow;');
      code.line(`const group = ${isGrouped ? 'group$' : '0'}, base = group * ${layout.stride};`);
      for (const update of updates) {
        const write = (): void => writeUpdate(update, isGrouped, merges, compiler);
        if (update.filter === undefined) write();
        else code.block(`if (${isTrue(compiler.compile(update.filter))})`, write);
      }
      return { before: isGrouped ? 'const group$ = groupOfRow[row$];' : undefined };
    },
  });

  const templates: KernelTemplate[] = [];
  for (let from = 0; from < all.length; from += UPDATES_PER_KERNEL)
    templates.push(templateOf(all.slice(from, from + UPDATES_PER_KERNEL)));
  return templates;
}
