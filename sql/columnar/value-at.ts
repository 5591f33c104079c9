// Reads one row of a vector as a value. For the edges of the engine: hot loops read the arrays.
import type { DataType } from './data-type.ts';
import { fieldTypesOf } from './layout.ts';
import type { Exact } from './values/exact.ts';
import { joinLimbs, limbAt } from './values/limbs.ts';
import type { Value } from './values/value.ts';
import type { Objects, Vector } from './vector.ts';

/** For a row that is not null. */
export const exactAt = ({ values, limbs }: Vector, row: number): Exact =>
  limbs.length === 0 ? values[row] : joinLimbs(values[row], limbs[0][row], limbAt(limbs, 1, row));

export function valuesBetween(vector: Vector, type: DataType, from: number, to: number): Value[] {
  const values = new Array<Value>(to - from);
  for (let row = from; row < to; row++) values[row - from] = valueAt(vector, type, row);
  return values;
}

function entryOf(vector: Vector, type: DataType, code: number): Value {
  const { lists, structs } = vector;
  switch (type.kind) {
    case 'array':
      return valuesBetween(lists.items, type.element, lists.starts[code], lists.ends[code]);
    case 'map': {
      const { values: codes, structs: pairs } = lists.items;
      const [keys, values]: Value[][] = [[], []];
      for (let item = lists.starts[code]; item < lists.ends[code]; item++) {
        keys.push(valueAt(pairs.field(0), type.key, codes[item]));
        values.push(valueAt(pairs.field(1), type.value, codes[item]));
      }
      return { keys, values };
    }
    case 'struct':
      return type.fields.map((field, at) => valueAt(structs.field(at), field.type, code));
    case 'calendarInterval': {
      const [months, days, micros] = fieldTypesOf(type).map((_, at) => exactAt(structs.field(at), code));
      return { months: months as number, days: days as number, micros };
    }
    default:
      return (vector.entries as Objects)[code] as Value;
  }
}

export function valueAt(vector: Vector, type: DataType, row: number): Value {
  if (vector.nulls !== null && vector.nulls[row] !== 0) return null;
  const stored = vector.values[row];
  const { dictionary } = vector;
  if (dictionary !== null) return type.kind === 'string' ? dictionary.text(stored) : dictionary.copy(stored);
  if (vector.entries !== null) return entryOf(vector, type, stored);
  return type.kind === 'boolean' ? stored !== 0 : exactAt(vector, row);
}

const REMEMBERED_ENTRIES = 1024;

/**
 * `valueAt` for a nested vector whose rows may share entries, as they do after a join or an `explode`. An entry that is
 * asked for again is kept, so that a long list is not made anew for each row. The values must not be changed.
 */
export class EntryReader {
  private readonly vector: Vector;
  private readonly type: DataType;
  private readonly codes = new Int32Array(REMEMBERED_ENTRIES).fill(-1);
  private readonly kept = new Array<Value | undefined>(REMEMBERED_ENTRIES);

  constructor(vector: Vector, type: DataType) {
    this.vector = vector;
    this.type = type;
  }

  /** For a row that is not null. */
  at(row: number): Value {
    const { vector, type, codes, kept } = this;
    const code = vector.values[row];
    const slot = code & (REMEMBERED_ENTRIES - 1);
    if (codes[slot] === code) {
      kept[slot] ??= entryOf(vector, type, code);
      return kept[slot];
    }
    codes[slot] = code;
    kept[slot] = undefined;
    return entryOf(vector, type, code);
  }
}
