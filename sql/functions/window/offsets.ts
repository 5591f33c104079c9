// Window functions that read another row of the partition.
import { INT, NULL } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import { coerceArgument, commonTypeOf, constantArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import type { WindowFunction, WindowPartition } from '../definition.ts';
import { exampleOver, windowCall } from './declare.ts';

/** The rows that count, and for each row and the end how many of them come before it. */
interface Counted {
  before(row: number): number;
  rowAt(index: number): number | undefined;
}

function counted(partition: WindowPartition, ignoreNulls: unknown): Counted {
  const { size } = partition;
  if (!ignoreNulls) return { before: (row) => row, rowAt: (index) => (index >= 0 && index < size ? index : undefined) };
  const rows: number[] = [];
  const counts = new Int32Array(size + 1);
  for (let row = 0; row < size; row++) {
    if (partition.argument(0, row) !== null) rows.push(row);
    counts[row + 1] = rows.length;
  }
  return { before: (row) => counts[row], rowAt: (index) => rows[index] };
}

const shifting = (name: 'lag' | 'lead', results: readonly string[]): WindowFunction => ({
  kind: 'window',
  names: [name],
  traits: { ignoresTies: true, picks: 'shifted' },
  parameters: ['input', 'offset?', 'default?'],
  defaults: { offset: literal(1, INT), default: literal(null, NULL) },
  accepts: ['ignoreNulls'],
  summary: `The value \`offset\` rows ${name === 'lag' ? 'before' : 'after'} this one, or \`default\` if there is no such row.`,
  example: exampleOver(`${name}(x, 1, 0)`, ...results),
  resolve(site) {
    const offset = constantArgument(site, 1, INT) as number | null;
    if (offset === null) throw typeMismatch(site, 'UNEXPECTED_NULL', 'the offset must not be NULL');
    const value = site.args[0];
    const fallback = value.type.kind === 'null' ? value : coerceArgument(site, 2, value.type);
    const options = { shift: name === 'lag' ? 0 - offset : offset, ignoreNulls: site.ignoreNulls === true };
    const type = commonTypeOf(site, [value, fallback]);
    return windowCall(site, name, [value, fallback], type, { nullable: value.nullable || fallback.nullable, options });
  },
  evaluator:
    ({ options }) =>
    (partition) => {
      const shift = options?.shift as number;
      const { before, rowAt } = counted(partition, options?.ignoreNulls);
      return (row) => {
        const source = shift === 0 ? row : rowAt(shift < 0 ? before(row) + shift : before(row + 1) + shift - 1);
        return source === undefined ? partition.argument(1, row) : partition.argument(0, source);
      };
    },
});

export const OFFSETS: readonly WindowFunction[] = [
  shifting('lag', ['0', '5', '7', '7']),
  shifting('lead', ['7', '7', '9', '0']),
  {
    kind: 'window',
    names: ['nth_value'],
    traits: { picks: 'inFrame' },
    parameters: ['input', 'offset'],
    accepts: ['ignoreNulls'],
    framed: true,
    summary: "The value of the frame's row number `offset`, from 1, or NULL if the frame is shorter.",
    example: exampleOver('nth_value(x, 2)', 'NULL', '7', '7', '7'),
    resolve(site) {
      const offset = constantArgument(site, 1, INT) as number | null;
      if (offset === null || offset < 1) throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the offset must be 1 or more');
      const options = { offset, ignoreNulls: site.ignoreNulls === true };
      return windowCall(site, 'nth_value', [site.args[0]], site.args[0].type, { nullable: true, options });
    },
    display: (args, { ignoreNulls }) => `nth_value(${args.join(', ')})${ignoreNulls ? ' ignore nulls' : ''}`,
    evaluator:
      ({ options }) =>
      (partition) => {
        const { before, rowAt } = counted(partition, options?.ignoreNulls);
        return (row) => {
          const source = rowAt(before(partition.frameStart(row)) + (options?.offset as number) - 1);
          return source !== undefined && source < partition.frameEnd(row) ? partition.argument(0, source) : null;
        };
      },
  },
];
