// How one CSV file is written. Each file of a table is looked at on its own, and an explicit option always wins.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { recordTooLong } from '../../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../../packages/storage/file-system.ts';
import { baseName } from '../../../../packages/storage/paths.ts';
import type { CsvOptions } from '../../../functions/csv/csv-options.ts';
import { type Dialect, defaultDialect, isScannable } from '../../../functions/csv/dialect.ts';
import { detectEncoding, readHead, requireUtf8, type TextEncoding, wholeCharacters } from '../../records/content.ts';
import { findHeader, looksLikeHeader } from './detect-header.ts';
import { detectSeparator, hasSpaceAfterSeparators, isOneColumnOfFractions } from './detect-separator.ts';
import { originOf } from './file-origin.ts';
import { type Sample, type SampledRecord, type SampleSource, takeSample, usualWidth } from './sample.ts';

/** Plain data. */
export interface CsvFileOptions {
  /** `header` is unset only where it is to be detected. */
  readonly options: CsvOptions;
  readonly charset: string | undefined;
  /** How many lines to pass before the table. If set, no title is looked for. */
  readonly skipRows: number | undefined;
  readonly maxColumns: number;
  readonly maxRecordBytes: number;
  /** The number of columns, where a schema or another file has said it. */
  readonly expectedWidth?: number;
  /** That of the table's other files, which is tried first. */
  readonly expectedSeparator?: string;
}

export interface FileLayout {
  readonly encoding: TextEncoding;
  readonly dialect: Dialect;
  readonly header: readonly (string | null)[] | null;
  /** The text of the first title above the header, which is not read. */
  readonly title?: string;
  readonly dataStart: number;
  /** The first records of the data. */
  readonly sample: Sample;
}

const HEAD_BYTES = 64 * 1024;
const LEAST_SAMPLED_LINES = 8;

/** Excel reads this first line as the name of the separator. */
const SEPARATOR_LINE = /^"?sep=([^\r\n"])"?(?:\r\n?|\n)/i;

function afterLines(text: string, start: number, count: number, separator: string | undefined): number {
  const lineEnd = /\r\n?|\n/g;
  const latin1 = separator && Buffer.from(separator).toString('latin1');
  let at = start;
  for (let left = count; left > 0 && at < text.length; left--) {
    lineEnd.lastIndex = at;
    const found = latin1 ? text.indexOf(latin1, at) : (lineEnd.exec(text)?.index ?? -1);
    at = found < 0 ? text.length : latin1 ? found + latin1.length : lineEnd.lastIndex;
  }
  return at;
}

async function chooseSeparator(source: SampleSource, dialect: Dialect, file: CsvFileOptions): Promise<string> {
  const { expectedSeparator: separator, expectedWidth } = file;
  if ((expectedWidth ?? 1) === 1 && file.options.header !== false && isOneColumnOfFractions(source)) return ';';
  if (separator === undefined) return detectSeparator(source, dialect, expectedWidth);
  const widthUnder = async (mark: string): Promise<number> =>
    usualWidth((await takeSample(source, { ...dialect, separator: mark })).records);
  if ((await widthUnder(separator)) === expectedWidth) return separator;
  const detected = await detectSeparator(source, dialect, expectedWidth);
  return (await widthUnder(detected)) === expectedWidth ? detected : separator;
}

async function sampleHead(head: SampleSource, file: CsvFileOptions): Promise<{ dialect: Dialect; sample: Sample }> {
  const { options, skipRows = 0 } = file;
  let dialect = defaultDialect(
    originOf(head.path) === 'standard' ? { ...options, escape: options.escape ?? options.quote } : options,
  );
  const text = head.bytes.toString('latin1');
  const start = afterLines(text, head.start, skipRows, dialect.lineSeparator);
  const [separatorLine = '', declared] = SEPARATOR_LINE.exec(text.slice(start, start + 12)) ?? [];
  const source = { ...head, start: start + separatorLine.length };

  const separator = options.separator ?? declared ?? (await chooseSeparator(source, dialect, file));
  dialect = { ...dialect, separator };
  let sample = await takeSample(source, dialect);
  if (options.trimsLeading === undefined && options.separator === undefined && isScannable(dialect)) {
    const trimmed = await takeSample(source, { ...dialect, trimsLeading: true });
    if (hasSpaceAfterSeparators(source.bytes, trimmed.records, dialect))
      [dialect, sample] = [{ ...dialect, trimsLeading: true }, trimmed];
  }
  return { dialect: sample.doublesQuotes ? { ...dialect, escapes: dialect.escapes.toReversed() } : dialect, sample };
}

function headerIndex(records: readonly SampledRecord[], path: string, { options, skipRows }: CsvFileOptions): number {
  if (options.header === false) return -1;
  const index = skipRows === undefined ? findHeader(records, options) : records.findIndex(({ filled }) => filled > 0);
  if (options.header || index < 0) return index;
  // Engines write no header unless they are asked to.
  const isPresumed = !/^part-\d+/.test(baseName(path));
  return looksLikeHeader(records, index, options, isPresumed) ? index : -1;
}

function layoutOf(
  path: string,
  encoding: TextEncoding,
  dialect: Dialect,
  sample: Sample,
  file: CsvFileOptions,
): FileLayout {
  const { records } = sample;
  const index = headerIndex(records, path, file);
  const { trimsLeading = true, trimsTrailing = true } = file.options;
  const tidy = (name: string | null): string | null => {
    const trimmed = trimsLeading ? name?.trimStart() : name;
    return (trimsTrailing ? trimmed?.trimEnd() : trimmed) ?? null;
  };
  const title = records.slice(0, Math.max(0, index)).find(({ filled }) => filled > 0);
  const top = index < 0 ? records[0]?.start : records[index].end;
  return {
    encoding,
    dialect,
    header: index < 0 ? null : records[index].cells.map(tidy),
    title: title?.cells.join(' ').trim(),
    dataStart: top ?? Infinity,
    sample: { ...sample, records: records.slice(index + 1) },
  };
}

export async function detectLayout(input: InputFile, file: CsvFileOptions): Promise<FileLayout> {
  const { path } = input;
  const encoding = await detectEncoding(input, file.charset);
  for (let length = HEAD_BYTES; ; length *= 4) {
    const head = await readHead(input, encoding.charset, length);
    await requireUtf8(wholeCharacters(head), 0, input);
    const source = { ...head, path, start: encoding.start };
    const { dialect, sample } = await sampleHead(source, file);

    const widest = sample.records.reduce((most, { cells }) => Math.max(most, cells.length), 0);
    if (widest > file.maxColumns) {
      const advice = 'Check the separator and the line ends, or raise the option maxColumns.';
      throw new SparkError('TOO_MANY_COLUMNS', `${path} has a record of more than ${file.maxColumns} cells. ${advice}`);
    }
    const isAtLimit = length > file.maxRecordBytes;
    if (head.isWhole || sample.records.length >= (isAtLimit ? 1 : LEAST_SAMPLED_LINES)) {
      return layoutOf(path, encoding, dialect, sample, file);
    }
    if (isAtLimit) throw recordTooLong(path, file.maxRecordBytes);
  }
}
