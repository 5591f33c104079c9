// Window functions whose value is that of some other row, for a whole page at once: find the rows, then gather them.

import { pickRows } from '../../columnar/build/gather.ts';
import { Vector } from '../../columnar/vector.ts';
import { foldOf, windowTraits } from '../../functions/traits/expression-traits.ts';
import { NEW_PARTITION } from '../sort/row-order.ts';
import { frameBounds } from './frame-bounds.ts';
import type { Page } from './sorted-rows.ts';
import type { WindowColumnSpec } from './window-step.ts';

const NO_ROW = -1;

/** For each row, the one `shift` places on, if that is in the same partition. */
function shiftedRows(marks: Uint8Array, shift: number): Int32Array {
  const sources = new Int32Array(marks.length);
  for (let start = 0, end = 1; start < marks.length; start = end++) {
    while (end < marks.length && marks[end] !== NEW_PARTITION) end++;
    for (let row = start; row < end; row++) {
      sources[row] = row + shift >= start && row + shift < end ? row + shift : NO_ROW;
    }
  }
  return sources;
}

/** The row number `offset` of each frame, from 1 or, backwards, from -1. The `skipped` rows do not count. */
function rowsInFrames(
  { start, end }: WindowColumnSpec,
  { marks }: Page,
  offset: number,
  skipped: Uint8Array | null,
): Int32Array | undefined {
  const bounds = frameBounds(marks, start, end);
  if (bounds === undefined) return undefined;
  const counted = new Int32Array(marks.length + 1);
  const before = new Int32Array(marks.length + 1);
  for (let row = 0; row < marks.length; row++) {
    counted[before[row]] = row;
    before[row + 1] = before[row] + (skipped === null ? 1 : 1 - skipped[row]);
  }

  const { starts, ends } = bounds;
  const sources = new Int32Array(marks.length);
  for (let row = 0; row < marks.length; row++) {
    const from = before[starts[row]];
    const to = before[ends[row]];
    const at = offset > 0 ? from + offset - 1 : to + offset;
    sources[row] = at >= from && at < to ? counted[at] : NO_ROW;
  }
  return sources;
}

/** Gives a row without a source its own value of `fallback`. Gives nothing unless both columns are narrow numbers. */
function withFallback(picked: Vector, fallback: Vector, sources: Int32Array): Vector | undefined {
  const { values, nulls, entries } = picked;
  if (nulls === null) return picked;
  if (entries !== null || picked.isWide || fallback.isWide) return undefined;
  for (let row = 0; row < sources.length; row++) {
    if (sources[row] !== NO_ROW) continue;
    values[row] = fallback.values[row];
    nulls[row] = fallback.nulls === null ? 0 : fallback.nulls[row];
  }
  return new Vector(values, nulls.includes(1) ? nulls : null);
}

/** The column for a page of whole partitions, or nothing if it takes the function's own evaluator. */
export function pickedRows(column: WindowColumnSpec, page: Page): Vector | undefined {
  const { call, argumentOrdinals } = column;
  const { options } = call;
  const [{ picks }, fold] = [windowTraits(call), foldOf(call)];
  const [input, fallback] = argumentOrdinals.map((ordinal) => page.vectors[ordinal]);
  if (call.kind === 'aggregateCall' && (call.distinct || call.filter !== undefined)) return undefined;

  if (picks === 'shifted' && !options?.ignoreNulls) {
    const sources = shiftedRows(page.marks, options?.shift as number);
    const picked = pickRows(input, sources);
    const given = call.args[1];
    return given.kind === 'literal' && given.value === null ? picked : withFallback(picked, fallback, sources);
  }
  if (fold !== 'first' && fold !== 'last' && picks !== 'inFrame') return undefined;
  const offset = fold === 'first' ? 1 : fold === 'last' ? -1 : (options?.offset as number);
  const sources = rowsInFrames(column, page, offset, options?.ignoreNulls ? input.nulls : null);
  return sources && pickRows(input, sources);
}
