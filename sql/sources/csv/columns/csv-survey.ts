// Looks at every cell of a split of a CSV file, to infer the types of the columns.
import type { InputFile } from '../../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../../packages/storage/read/splits.ts';
import { ALL_ROWS } from '../../../columnar/batch.ts';
import { CsvCellKind } from '../../../columnar/wasm/kernels.ts';
import type { CsvOptions } from '../../../functions/csv/csv-options.ts';
import { NO_BYTE } from '../../../functions/csv/dialect.ts';
import { type ColumnProfile, cellProfiler, emptyProfile, Form } from '../../../functions/csv/inference/cell-forms.ts';
import type { RecordPlace } from '../../scan/read-problems.ts';
import type { CellBlock } from '../cell-block.ts';
import { blocksOf, openCsv } from '../csv-reader.ts';
import { type CsvTable, repeatsHeader } from '../file-plan.ts';
import { mayBeUntidy } from '../layout/file-layout.ts';

export interface CellExample {
  readonly text: string;
  readonly file: { readonly path: string; readonly size: number };
  readonly place: RecordPlace;
}

export interface ColumnFinding {
  readonly profile: ColumnProfile;
  /** The first cell that had each set of forms, unless it was a plain number or date. */
  readonly examples: Record<number, CellExample>;
}

/** What a split, or all the splits of a file, have shown. Plain data. */
export interface Findings {
  readonly path: string;
  readonly separator: string;
  readonly columns: readonly ColumnFinding[];
  readonly repeatsHeader: boolean;
  /** The label of the last row, if it looks like a sum of the others. */
  readonly total?: CellExample;
}

const TOTAL = /^\s*((grand )?totals?|sum):?\s*$/i;
const EXAMPLE_LENGTH = 60;

/** A column with this many text cells, and mostly such, is text, and there is nothing more to learn or say of it. */
const SETTLED_TEXTS = 64;

const [ZERO, MINUS, POINT] = Buffer.from('0-.');
const MAX_PLAIN_DIGITS = 15;

/** The forms of a whole number by its length and first digit. Zero near a type's bound, where those do not tell. */
function wholeNumberForms(digits: number, leading: number): number {
  if (digits < 10 || (digits === 10 && leading < 2)) return Form.int;
  if (digits === 10 && leading === 2) return 0;
  if (digits < 16 || (digits === 16 && leading < 9)) return Form.long;
  return digits === 16 || digits > 19 || (digits === 19 && leading === 9) ? 0 : Form.long | Form.manyDigits;
}

/** Adds a number such as `12` or `-3.25` to the profile, as the profiler would. False for anything less plain. */
function addPlainNumber(
  bytes: Uint8Array,
  start: number,
  end: number,
  profile: ColumnProfile,
  mayGroup: boolean,
): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = end;
  for (let at = first; at < end; at++) {
    if ((bytes[at] - ZERO) >>> 0 <= 9) continue;
    if (bytes[at] !== POINT || point < end) return false;
    point = at;
  }
  const whole = point - first;
  const fraction = Math.max(0, end - point - 1);
  if (whole <= 0 || (whole > 1 && bytes[first] === ZERO)) return false;
  if (point < end && end - first > MAX_PLAIN_DIGITS) return false;

  if (point === end) {
    const forms = wholeNumberForms(whole, bytes[first] - ZERO);
    if (forms === 0) return false;
    profile.forms |= forms;
  } else if (mayGroup && fraction === 3 && whole <= 3 && bytes[first] !== ZERO) {
    // The first of these goes the long way, to be kept as an example.
    if ((profile.forms & Form.pointOrGroup) === 0) return false;
    profile.counts[Form.pointOrGroup]++;
  } else profile.forms |= Form.fraction | Form.decimalPoint;
  profile.wholeDigits = Math.max(profile.wholeDigits, whole);
  profile.fractionDigits = Math.max(profile.fractionDigits, fraction);
  profile.others++;
  return true;
}

/** Gives a function that adds a column's plain cells to its profile, and gives the rows of the others. */
function plainCellSifter(block: CellBlock, options: CsvOptions): (cell: number, profile: ColumnProfile) => Int32Array {
  const { arena, bounds, capacity, quote, stride } = block;
  const { heap } = arena;
  const [rows, scratch] = [arena.allocate(4 * capacity), arena.allocate(8 * capacity)];
  const rest = heap.intsAt(arena.allocate(4 * capacity), capacity);
  heap.kernels.sequence(0, 1, capacity, rows);
  const hasPatterns = (options.dateFormat ?? options.timestampFormat) !== undefined;
  const mayGroup = options.detects && options.decimalMark === undefined;
  const isPlain = options.decimalMark !== ',' && !/\d/.test(options.nullValue);

  return (cell, profile) => {
    const { bytes, size } = block;
    if (!isPlain) return ALL_ROWS.subarray(0, size);
    let left = 0;
    if (!hasPatterns && (profile.forms === Form.date || profile.forms === Form.timestamp)) {
      const kind = profile.forms === Form.date ? CsvCellKind.date : CsvCellKind.dateTime;
      const cells = bounds.byteOffset + 4 * cell;
      left = heap.kernels.parseCsvCells(
        kind,
        cells,
        stride,
        rows,
        size,
        quote,
        NO_BYTE,
        0,
        Infinity,
        scratch,
        rest.byteOffset,
      );
      profile.others += size - left;
      profile.counts[profile.forms] += size - left;
      return rest.subarray(0, left);
    }
    for (let row = 0; row < size; row++) {
      const start = bounds[row * stride + cell];
      const end = bounds[row * stride + cell + 1] - 1;
      const margin = bytes[start] === quote ? 1 : 0;
      if (start < end && !addPlainNumber(bytes, start + margin, end - margin, profile, mayGroup)) rest[left++] = row;
    }
    return rest.subarray(0, left);
  };
}

export async function surveyCsv(table: CsvTable, split: FileSplit, input: InputFile): Promise<Findings> {
  const reading = await openCsv(table, split, input);
  const { plan } = reading;
  const { positions, encoding, origin } = plan;
  const options = { ...table.options, detects: table.options.detects && origin !== 'standard' };
  const isUntidy = mayBeUntidy(origin, options);
  const columns = positions.map((): ColumnFinding => ({ profile: emptyProfile(), examples: {} }));
  const observe = cellProfiler(options);
  const isSettled = ({ texts, others }: ColumnProfile): boolean => texts >= SETTLED_TEXTS && texts > others;
  let sift: ReturnType<typeof plainCellSifter> | undefined;
  let hasHeaders = false;
  let total: CellExample | undefined;

  for await (const block of blocksOf(reading, split)) {
    sift ??= plainCellSifter(block, options);
    const example = (text: string | null, row: number): CellExample => ({
      text: text?.slice(0, EXAMPLE_LENGTH) ?? '',
      file: { path: input.path, size: input.size },
      place: { offset: block.offsetOf(row), charset: encoding.charset },
    });
    for (const [column, { profile, examples }] of columns.entries()) {
      const name = isUntidy ? plan.header?.[positions[column]] : undefined;
      for (const row of isSettled(profile) ? [] : sift(positions[column], profile)) {
        // A row that will be dropped has no say.
        if (options.mode === 'DROPMALFORMED' && block.faults.has(row)) continue;
        const text = block.cellText(row, positions[column]);
        if (name && text?.trim() === name && repeatsHeader(block, row, plan)) {
          hasHeaders = true;
          continue;
        }
        const forms = observe(text, profile);
        examples[forms] ??= example(text, row);
        if (isSettled(profile)) break;
      }
    }
    const label = block.cellText(block.size - 1, 0);
    total = isUntidy && TOTAL.test(label ?? '') ? example(label, block.size - 1) : undefined;
  }
  const isLast = split.end >= input.size || !encoding.isSeekable;
  return {
    path: input.path,
    separator: plan.dialect.separator,
    columns,
    repeatsHeader: hasHeaders,
    total: isLast ? total : undefined,
  };
}
