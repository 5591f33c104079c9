// Takes vectors of nested values apart into their columns, with the levels that let a reader put them together again.
import type { DataType } from '../../../columnar/data-type.ts';
import { areIdentityCodes } from '../../../columnar/identity-codes.ts';
import type { Vector } from '../../../columnar/vector.ts';
import type { ChunkWriter } from './chunk-writer.ts';
import type { Entries } from './page-levels.ts';

export type Shredder = (vector: Vector, entries: Entries) => void;

/** The same entries, with the codes of a list or struct vector in place of its rows. */
function codesOf({ values, nulls }: Vector, entries: Entries, definition: number): Entries {
  if (nulls === null && areIdentityCodes(values)) return entries;
  const { rows } = entries;
  const from = values as Int32Array;
  const codes = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    codes[at] = row < 0 ? row : nulls !== null && nulls[row] !== 0 ? ~(definition - 1) : from[row];
  }
  return { rows: codes, repetitions: entries.repetitions, hasGaps: entries.hasGaps || nulls !== null };
}

/** An entry for each item, and one for each list that has none. */
function itemsOf(vector: Vector, entries: Entries, definition: number, depth: number): Entries {
  const { starts, ends } = vector.lists;
  const { rows: codes, repetitions: outer } = codesOf(vector, entries, definition);
  let total = 0;
  for (let at = 0; at < codes.length; at++)
    total += codes[at] < 0 ? 1 : Math.max(1, ends[codes[at]] - starts[codes[at]]);

  const rows = new Int32Array(total);
  const repetitions = new Uint8Array(total).fill(depth + 1);
  for (let at = 0, next = 0; at < codes.length; at++) {
    const code = codes[at];
    repetitions[next] = outer === null ? 0 : outer[at];
    if (code < 0) rows[next++] = code;
    else if (starts[code] === ends[code]) rows[next++] = ~definition;
    else for (let item = starts[code], end = ends[code]; item < end; item++) rows[next++] = item;
  }
  return { rows, repetitions, hasGaps: true };
}

function structShredder(fields: readonly Shredder[], definition: number): Shredder {
  return (vector, entries) => {
    const codes = codesOf(vector, entries, definition);
    for (const [at, shred] of fields.entries()) shred(vector.structs.field(at), codes);
  };
}

/**
 * Takes the type's columns off the front of `columns`. `definition` is the level from which the value is not null, and
 * `depth` counts the lists and maps around it.
 */
export function shredderOf(type: DataType, columns: ChunkWriter[], definition: number, depth: number): Shredder {
  const item = (itemType: DataType, levels: number): Shredder =>
    shredderOf(itemType, columns, definition + levels, depth + 1);
  const listOf =
    (shred: Shredder): Shredder =>
    (vector, entries) =>
      shred(vector.lists.items, itemsOf(vector, entries, definition, depth));

  switch (type.kind) {
    case 'array':
      return listOf(item(type.element, 2));
    case 'map':
      return listOf(structShredder([item(type.key, 1), item(type.value, 2)], definition + 1));
    case 'struct':
      return structShredder(
        type.fields.map((field) => shredderOf(field.type, columns, definition + 1, depth)),
        definition,
      );
    default: {
      const column = columns.shift() as ChunkWriter;
      return (vector, entries) => column.append(vector, entries);
    }
  }
}
