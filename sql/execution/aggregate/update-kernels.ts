// Generated loops that add a batch to the states of its groups. The arguments are computed inside the loop.
import type { Attribute } from '../../plan/expression.ts';
import type { KernelTemplate } from '../codegen/kernel.ts';
import { anyNull, isTrue, NEVER, type Operand, valueOrNull } from '../codegen/operand.ts';
import type { RowCompiler } from '../codegen/row-compiler.ts';
import type { Slot, StateLayout } from './state-layout.ts';

/** V8 does not optimize very long functions. */
const SLOTS_PER_KERNEL = 24;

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

function writeSlot(slot: Slot, isGrouped: boolean, merges: boolean, compiler: RowCompiler): void {
  const { code } = compiler;
  const args = slot.args.map((arg) => compiler.compile(arg));
  if (slot.kind === 'object') {
    compiler.isStraight = false;
    const states = code.hoist('states', `target.objects[${slot.index}]`);
    const accumulator = code.hoist(slot.call.fn, `target.accumulators[${slot.index}]`);
    const values = [`${states}[group]`, ...args.map(valueOrNull)];
    code.line(`${states}[group] = ${accumulator}.${merges ? 'merge' : 'add'}(${values.join(', ')});`);
    return;
  }
  const update = (): void => code.line(numberCode(slot, placeOf(slot, isGrouped, compiler), args, merges, compiler));
  if (anyNull(args) === NEVER) update();
  else code.block(`if (!${anyNull(args)})`, update);
}

/** With `stateColumns`, one for each slot, the input is partial states to be merged. */
export function updateTemplates(
  layout: StateLayout,
  isGrouped: boolean,
  stateColumns: readonly Attribute[] | undefined,
): KernelTemplate[] {
  const merges = stateColumns !== undefined;
  const all = layout.slots.map((slot, at) =>
    merges ? { ...slot, args: [stateColumns[at]], filter: undefined } : slot,
  );

  const templateOf = (slots: readonly Slot[]): KernelTemplate => ({
    name: merges ? 'mergeAggregates' : 'aggregate',
    exprs: slots.flatMap(({ args, filter }) => (filter ? [...args, filter] : args)),
    write(compiler) {
      const { code } = compiler;
      code.prologue.push('const numbers = target.numbers, groupOfRow = target.groupOfRow;');
      code.line(`const group = ${isGrouped ? 'group$' : '0'}, base = group * ${layout.stride};`);
      for (const slot of slots) {
        if (slot.filter === undefined) writeSlot(slot, isGrouped, merges, compiler);
        else
          code.block(`if (${isTrue(compiler.compile(slot.filter))})`, () =>
            writeSlot(slot, isGrouped, merges, compiler),
          );
      }
      return { before: isGrouped ? 'const group$ = groupOfRow[row$];' : undefined };
    },
  });

  const templates: KernelTemplate[] = [];
  for (let from = 0; from < all.length; from += SLOTS_PER_KERNEL)
    templates.push(templateOf(all.slice(from, from + SLOTS_PER_KERNEL)));
  return templates;
}
