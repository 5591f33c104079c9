// Takes nested values apart into their columns, with the levels that let a reader put them together again.
import type { DataType } from '../../../columnar/data-type.ts';
import type { MapValue, Value } from '../../../columnar/values/value.ts';
import type { ChunkWriter } from './chunk-writer.ts';

/** `repetition` is that of the value's first entry in each column. */
export type Shredder = (value: Value, repetition: number) => void;

/** How many columns a type has. */
export function leafCount(type: DataType): number {
  if (type.kind === 'array') return leafCount(type.element);
  if (type.kind === 'map') return leafCount(type.key) + leafCount(type.value);
  return type.kind === 'struct' ? type.fields.reduce((count, field) => count + leafCount(field.type), 0) : 1;
}

/** `definition` is the level from which the value is not null, and `depth` counts the lists and maps around it. */
export function shredderOf(
  type: DataType,
  columns: readonly ChunkWriter[],
  definition: number,
  depth: number,
): Shredder {
  const appendAbsent = (repetition: number, level: number): void => {
    for (const column of columns) column.append(repetition, level, null);
  };
  const orNull =
    (present: Shredder): Shredder =>
    (value, repetition) =>
      value === null ? appendAbsent(repetition, definition - 1) : present(value, repetition);
  const eachOf =
    (item: Shredder) =>
    (items: readonly Value[], repetition: number): void => {
      for (let at = 0; at < items.length; at++) item(items[at], at === 0 ? repetition : depth + 1);
    };

  switch (type.kind) {
    case 'array': {
      const elements = eachOf(shredderOf(type.element, columns, definition + 2, depth + 1));
      return orNull((value, repetition) => {
        if ((value as Value[]).length === 0) appendAbsent(repetition, definition);
        elements(value as Value[], repetition);
      });
    }
    case 'map': {
      const keyColumns = leafCount(type.key);
      const keys = eachOf(shredderOf(type.key, columns.slice(0, keyColumns), definition + 1, depth + 1));
      const values = eachOf(shredderOf(type.value, columns.slice(keyColumns), definition + 2, depth + 1));
      return orNull((value, repetition) => {
        const map = value as MapValue;
        if (map.keys.length === 0) appendAbsent(repetition, definition);
        keys(map.keys, repetition);
        values(map.values, repetition);
      });
    }
    case 'struct': {
      const rest = [...columns];
      const fields = type.fields.map((field) =>
        shredderOf(field.type, rest.splice(0, leafCount(field.type)), definition + 1, depth),
      );
      return orNull((value, repetition) => {
        for (let at = 0; at < fields.length; at++) fields[at]((value as Value[])[at], repetition);
      });
    }
    default:
      return orNull((value, repetition) => columns[0].append(repetition, definition, value));
  }
}
