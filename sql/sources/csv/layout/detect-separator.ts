// Finds the separator of a CSV file that was given none. It is the comma unless another is plainly better.
import type { Dialect } from '../../../functions/csv/dialect.ts';
import { type SampledRecord, type SampleSource, takeSample, usualWidth } from './sample.ts';

const SEPARATORS = [',', ';', '\t', '|'];

/** How much of the table must be regular under a separator other than the comma. */
const REGULAR_SHARE = 0.7;

interface Fit {
  readonly separator: string;
  readonly width: number;
  /** How many records have that width. */
  readonly regular: number;
}

/** Whether some column has a word in the first record, and digits at the start of every cell below. */
function namesNumbers([top, ...below]: readonly SampledRecord[]): boolean {
  const isNumeric = (cell: string | null): boolean => /^-?\d/.test(cell ?? '0');
  return (
    below.length > 0 &&
    top.cells.some((name, at) => !isNumeric(name) && below.every(({ cells }) => isNumeric(cells[at])))
  );
}

/** Whether the file is one name over numbers with decimal commas, which has no separator to show. */
export function isOneColumnOfFractions({ bytes, start, isWhole }: SampleSource): boolean {
  const lines = bytes
    .toString('latin1', start)
    .trim()
    .split(/[\r\n]+/);
  const [name, ...numbers] = isWhole ? lines : lines.slice(0, -1);
  const hasFractions = numbers.some((line) => line.includes(','));
  return hasFractions && /^[^,;]+$/.test(name) && numbers.every((line) => /^-?\d+(,\d+)?$/.test(line));
}

function fitOf(separator: string, all: readonly SampledRecord[], expectedWidth: number | undefined): Fit {
  const records = all.filter(({ filled }) => filled > 0);
  const width = usualWidth(records.filter(({ cells }) => cells.length > 1));
  const isRegular = ({ cells, isSound }: SampledRecord): boolean => isSound && cells.length === width;
  const regular = records.filter(isRegular).length;
  const first = records.findIndex(isRegular);
  if (separator === ',' || first < 0) return { separator, width, regular };

  // Under a header of one name, cells that hold a semicolon or two are likelier than a title above a table.
  const isSetOff = first > 0 && all[all.indexOf(records[first]) - 1].filled === 0;
  const hasTableTop = first === 0 || width > 2 || isSetOff || namesNumbers(records.filter(isRegular));
  const suitsSchema =
    expectedWidth === undefined || width === expectedWidth || (expectedWidth > 1 && width > expectedWidth);
  const isPlausible =
    hasTableTop && suitsSchema && regular >= REGULAR_SHARE * (records.length - first) && regular > first / 2;
  return { separator, width, regular: isPlausible ? regular : 0 };
}

/** `expectedWidth` is the number of columns, where a schema or another file has said it. */
export async function detectSeparator(source: SampleSource, dialect: Dialect, expectedWidth?: number): Promise<string> {
  const fits: Fit[] = [];
  for (const separator of SEPARATORS) {
    if (separator === dialect.quote || !source.bytes.includes(separator, source.start)) continue;
    fits.push(fitOf(separator, (await takeSample(source, { ...dialect, separator })).records, expectedWidth));
  }
  // Commas that all stand between digits may be decimal commas, and those that all have a space after them, prose.
  const text = source.bytes.toString('latin1', source.start);
  const areCommasContent = !/\D,|,\D/.test(text.replaceAll(', ', ' '));
  const suits = ({ width }: Fit): number => Number(width === expectedWidth);
  const claim = ({ separator }: Fit): number => Number((separator === ',') !== areCommasContent || separator === '\t');
  const [best] = fits
    .filter(({ regular }) => regular > 0)
    .sort((a, b) => suits(b) - suits(a) || b.regular - a.regular || claim(b) - claim(a) || b.width - a.width);
  return best?.separator ?? ',';
}

/** Whether the file is written as `a, b, c`. `records` were cut with leading spaces dropped. */
export function hasSpaceAfterSeparators(bytes: Buffer, records: readonly SampledRecord[], dialect: Dialect): boolean {
  const width = usualWidth(records);
  const regular = records.filter(({ cells, filled }) => filled > 1 && cells.length === width);
  const isFollowedBy = (marks: readonly string[], { start, end, cells }: SampledRecord): boolean => {
    const pieces = bytes.toString('latin1', start, end).split(dialect.separator).slice(1);
    return pieces.filter((piece) => marks.includes(piece[0])).length >= cells.length - (cells.at(-1) === null ? 2 : 1);
  };
  // Some writers leave the space out before a quote.
  return (
    regular.length > 0 &&
    isFollowedBy([' '], regular[0]) &&
    regular.every((record) => isFollowedBy([' ', dialect.quote], record))
  );
}
