// Cuts the start of a CSV file into records, to learn how the file is laid out.
import { type Dialect, isScannable } from '../../../functions/csv/dialect.ts';
import { generalParserOptions, type ParsedCell } from '../../../functions/csv/general-parser.ts';
import { NEEDS_MORE, RecordScanner } from '../../../functions/csv/record-scanner.ts';
import type { Head } from '../../records/content.ts';

export interface SampledRecord {
  /** Null for a cell with nothing in it, not even quotes. */
  readonly cells: readonly (string | null)[];
  /** How many cells hold more than white space. */
  readonly filled: number;
  readonly start: number;
  readonly end: number;
  /** Whether every quote is where one should be. */
  readonly isSound: boolean;
}

export interface Sample {
  /** Without comments, but with blank lines. */
  readonly records: readonly SampledRecord[];
  /** Whether the file has no other records. */
  readonly isWhole: boolean;
}

export interface SampleSource extends Head {
  readonly path: string;
  /** Where the first record starts. */
  readonly start: number;
}

const SAMPLED_RECORDS = 256;

/** How much of a file is looked at first. More is read only while its records are too long for that. */
export const HEAD_BYTES = 64 * 1024;

/** A character for each of the first bytes, to match patterns against. */
export const openingText = ({ bytes, start }: SampleSource): string =>
  bytes.toString('latin1', start, start + HEAD_BYTES);

export const isFilled = (cell: string | null | undefined): cell is string => cell != null && cell.trim() !== '';

const sampled = (cells: (string | null)[], start: number, end: number, isSound: boolean): SampledRecord => ({
  cells,
  filled: cells.filter(isFilled).length,
  start,
  end,
  isSound,
});

function scannedSample({ bytes, isWhole, start }: SampleSource, dialect: Dialect): Sample {
  const scanner = new RecordScanner(dialect).use(bytes, bytes.length, isWhole);
  const { record } = scanner;
  const records: SampledRecord[] = [];
  let at = start;
  while (at < bytes.length && records.length < SAMPLED_RECORDS) {
    const end = scanner.scan(at);
    if (end === NEEDS_MORE) break;
    const cells: (string | null)[] = [];
    for (let cell = 0; cell < record.count; cell++) cells.push(record.text(cell));
    if (cells.length > 0) records.push(sampled(cells, at, end, !record.hasStrayQuote && !record.hasUnclosedQuote));
    at = end;
  }
  return { records, isWhole: isWhole && at >= bytes.length };
}

async function parsedSample(source: SampleSource, dialect: Dialect): Promise<Sample> {
  const { parse } = await import('csv-parse/sync');
  const { bytes, isWhole, start } = source;
  const { quote, escapes } = dialect;
  // The parser keeps a quote that is out of place as text, so that is how the other way of escaping shows.
  const otherEscape = (escapes[0] === quote ? '\\' : quote) + quote;
  const records: SampledRecord[] = [];
  parse(bytes.subarray(start), {
    ...generalParserOptions(dialect),
    to: SAMPLED_RECORDS,
    skip_records_with_error: true,
    on_record(parsed, info) {
      const cells = (parsed as unknown as ParsedCell[]).map(({ text }) => text);
      const isSound = quote === '' || !cells.some((cell) => cell?.includes(otherEscape));
      records.push(sampled(cells, records.at(-1)?.end ?? start, start + info.bytes, isSound));
      return null;
    },
  });
  return { records: isWhole ? records : records.slice(0, -1), isWhole: isWhole && records.length < SAMPLED_RECORDS };
}

/** The dialect that is chosen has mostly been tried before. */
const taken = new WeakMap<SampleSource, Map<string, Sample>>();

export async function takeSample(source: SampleSource, dialect: Dialect): Promise<Sample> {
  const [samples, key] = [taken.get(source) ?? new Map<string, Sample>(), JSON.stringify(dialect)];
  const sample =
    samples.get(key) ?? (isScannable(dialect) ? scannedSample(source, dialect) : await parsedSample(source, dialect));
  taken.set(source, samples.set(key, sample));
  return sample;
}

/** The most common number of cells among records that are not blank; of two as common, the one that comes first. */
export function usualWidth(records: readonly SampledRecord[]): number {
  const counts = new Map<number, number>();
  for (const { cells, filled } of records)
    if (filled > 0) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best), [0, 0])[0];
}

/** How many of the records are sound and have `width` cells. */
export const countRegular = (records: readonly SampledRecord[], width: number): number =>
  records.filter(({ cells, filled, isSound }) => filled > 0 && isSound && cells.length === width).length;
