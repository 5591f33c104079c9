// Finds the header among the first records of a CSV file, and makes column names of it.

import type { CsvOptions } from '../../../functions/csv/csv-options.ts';
import { cellProfiler, emptyProfile, Form } from '../../../functions/csv/inference/cell-forms.ts';
import type { NameKey } from '../../column-names.ts';
import { isFilled, type SampledRecord, usualWidth } from './sample.ts';

const MAX_TITLE_RECORDS = 30;

/** The most cells in a title or a line of export details, such as `Exported:,2024-06-30`. */
const MAX_TITLE_CELLS = 2;

type CellTest = (cell: string | null | undefined) => boolean;

/** Tests for a cell that holds a number, a date or a boolean. */
function valueTest(options: CsvOptions): CellTest {
  const observe = cellProfiler(options);
  return (cell) => isFilled(cell) && (observe(cell, emptyProfile()) & ~Form.text) !== 0;
}

/** Whether some cell of `top` is a word, where most of those below it are values. */
function namesValues(top: SampledRecord, below: readonly SampledRecord[], isValue: CellTest): boolean {
  return top.cells.some((name, column) => {
    if (!isFilled(name) || isValue(name)) return false;
    const cells = below.map((record) => record.cells[column]).filter(isFilled);
    return cells.filter(isValue).length > cells.length / 2;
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

/** The index of the header: that of the first record that is not blank, unless there is good sign that it is a title. */
export function findHeader(records: readonly SampledRecord[], options: CsvOptions): number {
  const first = records.findIndex(({ filled }) => filled > 0);
  if (first < 0) return first;
  const isValue = valueTest(options);
  const width = usualWidth(records.slice(first + 1));

  for (let index = first + 1; index < Math.min(records.length, MAX_TITLE_RECORDS); index++) {
    const record = records[index];
    const above = records.slice(first, index);
    if (record.cells.length < width || record.filled < Math.max(2, width - 1)) continue;
    const names = record.cells.filter(isFilled);
    if (new Set(names).size < names.length) return first;

    const isSetOff = records[index - 1].filled === 0;
    const areWords = !names.some(isValue);
    const mostAbove = Math.max(...above.map(({ filled }) => filled));
    if (mostAbove >= record.filled || mostAbove > Math.max(MAX_TITLE_CELLS, width / 2)) return first;
    const isUnderTitles = areWords && above.every(({ cells }) => cells.length === 1);
    if (isUnderTitles || (isSetOff && (areWords || mostAbove === 1))) return index;
    return areWords && namesValues(record, records.slice(index + 1), isValue) ? index : first;
  }
  return first;
}

/** For a file of which nobody said whether it has a header. Where all is text, `presumed` decides. */
export function looksLikeHeader(
  records: readonly SampledRecord[],
  index: number,
  options: CsvOptions,
  presumed: boolean,
): boolean {
  const isValue = valueTest(options);
  const [top, below] = [records[index], records.slice(index + 1)];
  if (namesValues(top, below, isValue)) return true;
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
