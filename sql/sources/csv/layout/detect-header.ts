// Finds the header among the first records of a CSV file, and makes column names of it.

import type { CsvOptions } from '../../../functions/csv/csv-options.ts';
import { cellProfiler, emptyProfile, Form } from '../../../functions/csv/inference/cell-forms.ts';
import type { NameKey } from '../../column-names.ts';
import { isFilled, type SampledRecord, usualWidth } from './sample.ts';

const MAX_TITLE_RECORDS = 30;

/** The most cells in a line of export details, such as `Exported:,2024-06-30`. */
const MAX_TITLE_CELLS = 2;

type CellTest = (cell: string | null | undefined) => boolean;

/** Tests for a cell that holds a number, a date or a boolean. */
function valueTest(options: CsvOptions): CellTest {
  const observe = cellProfiler(options);
  return (cell) => isFilled(cell) && (observe(cell, emptyProfile()) & ~Form.text) !== 0;
}

/** Whether some cell of `top` is a word, where more than the `share` of those below it are values, or all. */
function namesValues(top: SampledRecord, below: readonly SampledRecord[], isValue: CellTest, share: number): boolean {
  const rows = below.filter(({ cells }) => cells.length > 1 || top.cells.length === 1);
  return top.cells.some((name, column) => {
    if (!isFilled(name) || isValue(name)) return false;
    const cells = rows.map((record) => record.cells[column]).filter(isFilled);
    const values = cells.filter(isValue).length;
    return values > 0 && (values > share * cells.length || values === cells.length);
  });
}

const isYear = (cell: string | null | undefined): boolean => /^(1[89]|2[01])\d\d$/.test(cell?.trim() ?? '');

/** Whether the only values in `top` are distinct years over columns of something else, as in `country,2023,2024`. */
function namesYears(top: SampledRecord, below: readonly SampledRecord[], isValue: CellTest): boolean {
  const columns = [...top.cells.keys()].filter((column) => isValue(top.cells[column]));
  const years = columns.map((column) => top.cells[column]);
  if (below.length === 0 || years.length < 2 || !years.every(isYear) || new Set(years).size < years.length)
    return false;
  return columns.every((column) => below.filter(({ cells }) => isYear(cells[column])).length < below.length / 4);
}

function hasNames({ cells }: SampledRecord, names: readonly string[] | undefined): boolean {
  const own = cells.filter(isFilled).map((cell) => cell.trim().toLowerCase());
  return (
    own.length > 0 && names !== undefined && own.every((cell) => names.some((name) => name.toLowerCase() === cell))
  );
}

/**
 * The index of the header. It is the first record that is not blank, unless a later and fuller one proves to be it: by
 * the names of the schema, by a blank row or comments above it, or by a whole column of values under a word.
 */
export function findHeader(records: readonly SampledRecord[], options: CsvOptions, names?: readonly string[]): number {
  const first = records.findIndex(({ filled }) => filled > 0);
  if (first < 0 || hasNames(records[first], names)) return first;
  const width = usualWidth(records.slice(first + 1).filter(({ filled }) => filled > 1));
  const index = records
    .slice(0, MAX_TITLE_RECORDS)
    .findIndex(({ cells, filled }) => cells.length >= width && filled >= Math.max(2, width - 1));
  if (index <= first) return first;
  const [above, record, below] = [records.slice(first, index), records[index], records.slice(index + 1)];
  if (hasNames(record, names)) return index;

  const isValue = valueTest(options);
  const own = record.cells.filter(isFilled);
  const areNames = new Set(own).size === own.length && (!own.some(isValue) || namesYears(record, below, isValue));
  const mostAbove = Math.max(...above.map(({ filled }) => filled));
  if (!areNames || mostAbove >= record.filled || mostAbove > Math.max(MAX_TITLE_CELLS, width / 2)) return first;
  const isSetOff =
    records[index - 1].filled === 0 || above.every(({ cells }) => cells.length < width && cells[0]?.startsWith('#'));
  return isSetOff || (mostAbove === 1 && namesValues(record, below, isValue, 1)) ? index : first;
}

/** For a file of which nobody said whether it has a header. Where all is text, `presumed` decides. */
export function looksLikeHeader(records: readonly SampledRecord[], options: CsvOptions, presumed: boolean): boolean {
  const isValue = valueTest(options);
  const [top, ...below] = records;
  if (namesValues(top, below, isValue, 0.5)) return true;
  if (presumed && namesYears(top, below, isValue)) return true;
  const recurs = (cell: string | null, column: number): boolean =>
    isFilled(cell) && below.some(({ cells }) => cells[column] === cell);
  return presumed && !top.cells.some(isValue) && !top.cells.some(recurs);
}

/** As in Spark, a blank name becomes `_c2`, and names that repeat get their positions after them. */
export function columnNames(header: readonly (string | null)[], key: NameKey): string[] {
  const counts = new Map<string, number>();
  for (const name of header) counts.set(key(name ?? ''), (counts.get(key(name ?? '')) ?? 0) + 1);
  const taken = new Set(counts.keys());
  return header.map((name, position) => {
    if (isFilled(name) && counts.get(key(name)) === 1) return name;
    let unique = `${isFilled(name) ? name : '_c'}${position}`;
    while (taken.has(key(unique))) unique += '_';
    taken.add(key(unique));
    return unique;
  });
}
