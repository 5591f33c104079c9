// How one CSV file is written. Each file of a table is looked at on its own, and an explicit option always wins.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { recordTooLong } from '../../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../../packages/storage/file-system.ts';
import { baseName } from '../../../../packages/storage/paths.ts';
import type { CsvOptions } from '../../../functions/csv/csv-options.ts';
import { type Dialect, defaultDialect, isScannable } from '../../../functions/csv/dialect.ts';
import { detectEncoding, readHead, requireUtf8, type TextEncoding, wholeCharacters } from '../../records/content.ts';
import { findHeader, looksLikeHeader } from './detect-header.ts';
import {
  detectSeparator,
  hasSpaceAfterSeparators,
  isOneColumnOfFractions,
  type SeparatorChoice,
} from './detect-separator.ts';
import { type FileOrigin, isTaggedWithHeader, originOf } from './file-origin.ts';
import { refuseJson } from './refuse-json.ts';
import {
  countRegular,
  HEAD_BYTES,
  openingText,
  type Sample,
  type SampledRecord,
  type SampleSource,
  takeSample,
  usualWidth,
} from './sample.ts';

/** Plain data. */
export interface CsvFileOptions {
  /** `header` is unset only where it is to be detected. */
  readonly options: CsvOptions;
  readonly charset: string | undefined;
  /** How many lines to pass before the table. If set, no title is looked for. */
  readonly skipRows: number | undefined;
  readonly maxColumns: number;
  readonly maxRecordBytes: number;
  /** Those of the user's schema. */
  readonly names?: readonly string[];
}

export interface FileLayout {
  readonly origin: FileOrigin;
  readonly encoding: TextEncoding;
  readonly dialect: Dialect;
  readonly header: readonly (string | null)[] | null;
  /** What the user should know of a guess, as sentences that follow the file's path. */
  readonly notices: readonly string[];
  readonly dataStart: number;
  /** The first records of the data. */
  readonly sample: Sample;
}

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

/** Whether the file may have titles, padding and the like, which are then looked for. */
export const mayBeUntidy = (origin: FileOrigin, options: CsvOptions): boolean =>
  origin === 'unknown' && options.detects;

/** The index of the record that starts the table, or -1. */
function topOf(records: readonly SampledRecord[], origin: FileOrigin, file: CsvFileOptions): number {
  const { options, skipRows, names } = file;
  if (origin === 'standard') return records.length > 0 ? 0 : -1;
  if (!mayBeUntidy(origin, options)) return records.findIndex(({ cells }) => cells.length > 1 || cells[0] !== null);
  const mayHaveTitle = options.header !== false && skipRows === undefined;
  return mayHaveTitle ? findHeader(records, options, names) : records.findIndex(({ filled }) => filled > 0);
}

/** The escapes in the order to try them. The second is for the cells that the first cannot read. */
function likelyEscapes({ escape: given, quote, detects }: CsvOptions, origin: FileOrigin): string[] {
  if (given !== undefined || !detects || origin === 'standard') return [given || quote];
  return origin === 'engine' ? ['\\', quote] : [quote, '\\'];
}

/** The other escape comes first only if more records are regular under it. */
async function chooseEscapes(source: SampleSource, dialect: Dialect): Promise<readonly string[]> {
  const { escapes, quote } = dialect;
  if (escapes.length === 1 || !source.bytes.includes('\\') || !source.bytes.includes(quote)) return escapes;
  const regularUnder = async (mark: string): Promise<number> => {
    const { records } = await takeSample(source, { ...dialect, escapes: [mark] });
    return countRegular(records, usualWidth(records)) / Math.max(1, records.length);
  };
  return (await regularUnder(escapes[1])) > (await regularUnder(escapes[0])) ? escapes.toReversed() : escapes;
}

async function chooseSeparator(
  source: SampleSource,
  dialect: Dialect,
  origin: FileOrigin,
  file: CsvFileOptions,
): Promise<SeparatorChoice> {
  const { options, names } = file;
  if (options.separator !== undefined || !options.detects) return { separator: options.separator ?? ',' };
  const mayBeFractions = origin === 'unknown' && (names?.length ?? 1) === 1 && options.header !== false;
  if (mayBeFractions && isOneColumnOfFractions(source)) return { separator: ';' };
  return detectSeparator(source, dialect, {
    topOf: (records) => topOf(records, origin, file),
    width: names?.length,
    trustsCommas: origin !== 'unknown',
  });
}

interface CutHead {
  readonly dialect: Dialect;
  readonly sample: Sample;
  readonly rivalSeparator?: string;
}

async function cutHead(head: SampleSource, origin: FileOrigin, file: CsvFileOptions): Promise<CutHead> {
  const { options, skipRows = 0 } = file;
  const isUntidy = mayBeUntidy(origin, options);
  let dialect: Dialect = { ...defaultDialect(options), escapes: likelyEscapes(options, origin) };
  const start =
    skipRows === 0
      ? head.start
      : afterLines(head.bytes.toString('latin1'), head.start, skipRows, dialect.lineSeparator);
  const text = openingText({ ...head, start });
  const [separatorLine = '', declared] = (isUntidy && SEPARATOR_LINE.exec(text)) || [];
  const source = { ...head, start: start + separatorLine.length };
  if (options.detects && origin !== 'standard' && options.quote === '"' && (options.separator ?? ',') === ',')
    refuseJson(source);

  const { separator, rival } = await chooseSeparator(source, dialect, origin, {
    ...file,
    options: { ...options, separator: options.separator ?? declared },
  });
  dialect = { ...dialect, separator };
  dialect = { ...dialect, escapes: await chooseEscapes(source, dialect) };
  if (isUntidy && options.trimsLeading === undefined && options.separator === undefined && isScannable(dialect)) {
    const { records } = text.includes(`${separator} `)
      ? await takeSample(source, { ...dialect, trimsLeading: true })
      : { records: [] };
    dialect = { ...dialect, trimsLeading: hasSpaceAfterSeparators(source.bytes, records, dialect) };
  }
  return { dialect, sample: await takeSample(source, dialect), rivalSeparator: rival };
}

function startsWithHeader(
  records: readonly SampledRecord[],
  path: string,
  origin: FileOrigin,
  options: CsvOptions,
): boolean {
  if (options.header !== undefined || !options.detects) return options.header ?? false;
  if (origin === 'standard') return isTaggedWithHeader(path);
  // Engines write no header unless they are asked to.
  return looksLikeHeader(records, options, !/^part-\d+/.test(baseName(path)));
}

function noticesOf({ dialect, sample, rivalSeparator }: CutHead, top: number, hasHeader: boolean): string[] {
  const { records } = sample;
  const notices: string[] = [];
  const shown = ({ cells }: SampledRecord): string => JSON.stringify(cells.join(' ').trim().slice(0, 60));
  const title = hasHeader ? records.slice(0, top).find(({ filled }) => filled > 0) : undefined;
  if (title !== undefined) {
    notices.push(
      `starts with ${shown(title)}, which is taken for a title above the header. If that is wrong, set the option skipRows.`,
    );
  }
  if (hasHeader && records[top].cells.length === 1 && usualWidth(records.slice(top + 1)) > 1) {
    notices.push(
      `has one name, ${shown(records[top])}, above rows of several cells. If it is a title, set the option skipRows. If the rows are one column, set sep to a mark that they lack.`,
    );
  }
  if (rivalSeparator !== undefined) {
    const [chosen, rival] = [dialect.separator, rivalSeparator].map((mark) => JSON.stringify(mark));
    notices.push(`is cut at ${chosen}, but ${rival} fits it as well. If that is its separator, set the option sep.`);
  }
  return notices;
}

function layoutOf(path: string, origin: FileOrigin, head: CutHead, file: CsvFileOptions): Omit<FileLayout, 'encoding'> {
  const { dialect, sample } = head;
  const { records } = sample;
  const top = topOf(records, origin, file);
  const hasHeader = top >= 0 && startsWithHeader(records.slice(top), path, origin, file.options);
  const trimsNames = file.options.detects && origin !== 'standard';
  const { trimsLeading = trimsNames, trimsTrailing = trimsNames } = file.options;
  const tidy = (name: string | null): string | null => {
    const trimmed = trimsLeading ? name?.trimStart() : name;
    return (trimsTrailing ? trimmed?.trimEnd() : trimmed) ?? null;
  };
  return {
    origin,
    dialect,
    header: hasHeader ? records[top].cells.map(tidy) : null,
    notices: noticesOf(head, top, hasHeader),
    dataStart: (hasHeader ? records[top].end : records[0]?.start) ?? Infinity,
    sample: hasHeader ? { ...sample, records: records.slice(top + 1) } : sample,
  };
}

export async function detectLayout(input: InputFile, file: CsvFileOptions): Promise<FileLayout> {
  const { path } = input;
  const origin = originOf(path);
  const encoding = await detectEncoding(input, file.charset ?? (file.options.detects ? undefined : 'UTF-8'));
  for (let length = HEAD_BYTES; ; length = Math.min(4 * length, file.maxRecordBytes + HEAD_BYTES)) {
    const head = await readHead(input, encoding.charset, length);
    await requireUtf8(wholeCharacters(head), 0, input);
    const source = { ...head, path, start: encoding.start };
    const cut = await cutHead(source, origin, file);
    const { sample } = cut;

    const widest = sample.records.reduce((most, { cells }) => Math.max(most, cells.length), 0);
    if (widest > file.maxColumns) {
      const advice = 'Check the separator and the line ends, or raise the option maxColumns.';
      throw new SparkError('TOO_MANY_COLUMNS', `${path} has a record of more than ${file.maxColumns} cells. ${advice}`);
    }
    const isAtLimit = length > file.maxRecordBytes;
    if (head.isWhole || sample.records.length >= (isAtLimit ? 1 : LEAST_SAMPLED_LINES)) {
      return { ...layoutOf(path, origin, cut, file), encoding };
    }
    if (isAtLimit) throw recordTooLong(path, file.maxRecordBytes);
  }
}
