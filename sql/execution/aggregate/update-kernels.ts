// Generated loops that add a batch to the states of its groups. The arguments are computed inside the loop.

import type { LimbsCode } from '../../functions/inline/operand.ts';
import { anyNull, isTrue, NEVER, type Operand, valueOrNull } from '../../functions/inline/operand.ts';
import type { RowCompiler } from '../../functions/inline/row-compiler.ts';
import type { Attribute } from '../../plan/expression.ts';
import type { KernelTemplate } from '../codegen/kernel.ts';
import { writePick } from './pick-code.ts';
import type { Slot, StateLayout, Update } from './state-layout.ts';

/** V8 does not optimize very long functions. */
const UPDATES_PER_KERNEL = 24;

const wideStatesOf = ({ index }: Slot, { code }: RowCompiler): string => code.hoist('wide', `target.wide[${index}]`);

function extremeCode(slot: Slot, held: string, arg: Operand, compiler: RowCompiler): string {
  const { kind, type } = slot;
  const value = arg.limbs?.[0] ?? arg.value;
  const nanRule = kind === 'min' ? ` || ${held} !== ${held}` : ` || ${value} !== ${value}`;
  const isBetter = `${value} ${kind === 'min' ? '<' : '>'} ${held}${type.kind === 'double' ? nanRule : ''}`;
  const update = `if (${isBetter}) ${held} = ${value};`;
  if (!arg.wide) return update;
  const [wide, sign] = [wideStatesOf(slot, compiler), kind === 'min' ? -1 : 1];
  return arg.limbs
    ? `if (${isWide(arg.limbs)}) ${wide}.offer(group, ${sign}, ${arg.limbs.join(', ')}); else ${update}`
    : `if (typeof ${value} !== 'number') ${wide}.offerBigint(group, ${sign}, ${value}); else ${update}`;
}

const isWide = ([, high, top]: LimbsCode): string => `${high} !== 0 || ${top} !== 0`;

function exactSumCode(slot: Slot, held: string, arg: Operand, compiler: RowCompiler): string {
  const { limbs } = arg;
  const [wide, value, sum] = [
    wideStatesOf(slot, compiler),
    limbs?.[0] ?? arg.value,
    compiler.code.variable('sum', '0'),
  ];
  if (limbs) compiler.code.line(`if (${isWide(limbs)}) ${wide}.add(group, ${limbs[1]}, ${limbs[2]});`);
  const fits = `Math.abs(${sum} = ${held} + ${value}) <= ${Number.MAX_SAFE_INTEGER}`;
  const test = arg.wide && !limbs ? `typeof ${value} === 'number' && ${fits}` : fits;
  return `${held} = ${test} ? ${sum} : +${wide}.carry(group, ${held}, ${value});`;
}

function numberCode(
  slot: Slot,
  held: string,
  [arg]: readonly Operand[],
  merges: boolean,
  compiler: RowCompiler,
): string {
  switch (slot.kind) {
    case 'count':
      return `${held} += ${merges ? arg.value : 1};`;
    case 'sumDouble':
      // Adding zero turns -0 into 0.
      return `${held} += ${arg.wide ? `Number(${arg.value})` : arg.value} + 0;`;
    case 'sumExact':
      return exactSumCode(slot, held, arg, compiler);
    default:
      return extremeCode(slot, held, arg, compiler);
  }
}

/** Where a slot's number is held during the loop. Without groups, it stays in a variable for the whole batch. */
function placeOf({ index }: Slot, isGrouped: boolean, { code }: RowCompiler): string {
  if (isGrouped) return `numbers[base + ${index}]`;
  const held = code.name('state');
  code.prologue.push(`let ${held} = numbers[${index}];`);
  code.epilogue.push(`numbers[${index}] = ${held};`);
  return held;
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

  if (update.kind === 'pick') writePick(update, args, compiler);
  else if (update.kind === 'terms') {
    const change = code.constant(update.terms.name, update.terms[merges ? 'merge' : 'add']);
    unlessNull(() => `${change}(numbers, base + ${slot.index}, ${args.map(({ value }) => value).join(', ')});`);
  } else if (slot.kind === 'object') code.line(accumulatorCode(slot, args, merges, compiler));
  else unlessNull(() => numberCode(slot, placeOf(slot, isGrouped, compiler), args, merges, compiler));
}

/** With `stateColumns`, one for each slot, the input is partial states to be merged. */
export function updatesOf({ updates }: StateLayout, stateColumns: readonly Attribute[] | undefined): readonly Update[] {
  if (stateColumns === undefined) return updates;
  const unread = [...stateColumns];
  return updates.map((update) => ({ ...update, args: unread.splice(0, update.slots.length), filter: undefined }));
}

/** Values are collected a column at a time, so those updates have no loop here. */
export function updateTemplates(
  layout: StateLayout,
  isGrouped: boolean,
  stateColumns: readonly Attribute[] | undefined,
): KernelTemplate[] {
  const merges = stateColumns !== undefined;
  const all = updatesOf(layout, stateColumns).filter(({ kind }) => kind !== 'collect');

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
