// Finds the separator of a CSV file that was given none. It is the comma unless another is plainly better.
import type { Dialect } from '../../../functions/csv/dialect.ts';
import { countRegular, openingText, type SampledRecord, type SampleSource, takeSample, usualWidth } from './sample.ts';

const SEPARATORS = [',', ';', '\t', '|'];

/** How much of the table a separator other than the comma must cut. */
const LEAST_SHARE = 0.7;

export interface SeparatorClues {
  /** The index of the record that starts the table: its header, or its first row. */
  topOf(records: readonly SampledRecord[]): number;
  /** The number of columns in the user's schema. */
  readonly width?: number;
  /** Set for an engine's output, where commas that fit are not there by chance. */
  readonly trustsCommas: boolean;
}

export interface SeparatorChoice {
  readonly separator: string;
  /** Another that fits as well. */
  readonly rival?: string;
}

interface Fit {
  readonly separator: string;
  readonly width: number;
  /** How many records of the table have that width, and how many do not. */
  readonly regular: number;
  readonly irregular: number;
  /** Where the separator first stands in the table. */
  readonly firstAt: number;
}

/** Whether the file is one name over numbers with decimal commas, which has no separator to show. */
export function isOneColumnOfFractions(source: SampleSource): boolean {
  const text = openingText(source);
  const lines = text.trim().split(/[\r\n]+/);
  const isWhole = source.isWhole && source.start + text.length === source.bytes.length;
  const [name, ...numbers] = isWhole ? lines : lines.slice(0, -1);
  const hasFractions = numbers.some((line) => line.includes(','));
  return hasFractions && /^[^,;]+$/.test(name) && numbers.every((line) => /^-?\d+(,\d+)?$/.test(line));
}

function fitOf(
  separator: string,
  all: readonly SampledRecord[],
  bytes: Buffer,
  clues: SeparatorClues,
): Fit | undefined {
  const records = all.slice(Math.max(0, clues.topOf(all))).filter(({ filled }) => filled > 0);
  const cut = records.filter(({ cells, isSound }) => isSound && cells.length > 1);
  if (cut.length === 0) return undefined;
  const [top, width] = [records[0], usualWidth(cut)];
  const regular = countRegular(records, width);
  const firstAt = bytes.indexOf(separator, top.start);
  const fit = { separator, width, regular, irregular: records.length - regular, firstAt };
  if (separator === ',') return fit;
  // Under a header of one name, or a schema of one column, the mark is content.
  return top.cells.length > 1 && clues.width !== 1 && cut.length >= LEAST_SHARE * records.length ? fit : undefined;
}

/** Commas between digits may be decimal ones, and those with a space after them, prose. */
const mayBeContent = (source: SampleSource): boolean => !/\D,|,\D/.test(openingText(source).replaceAll(', ', ' '));

export async function detectSeparator(
  source: SampleSource,
  dialect: Dialect,
  clues: SeparatorClues,
): Promise<SeparatorChoice> {
  const fits: Fit[] = [];
  for (const separator of SEPARATORS) {
    if (separator === dialect.quote || !source.bytes.includes(separator, source.start)) continue;
    const { records } = await takeSample(source, { ...dialect, separator });
    const fit = fitOf(separator, records, source.bytes, clues);
    if (fit === undefined) continue;
    if (separator === ',' && fit.irregular === 0 && clues.trustsCommas) return { separator };
    fits.push(fit);
  }
  const suits = ({ width }: Fit): number => Number(width === clues.width);
  const byFit = (a: Fit, b: Fit): number => suits(b) - suits(a) || a.irregular - b.irregular || b.regular - a.regular;
  const tied = fits.sort(byFit).filter((fit) => byFit(fit, fits[0]) === 0);
  if (tied.length < 2) return { separator: tied[0]?.separator ?? ',' };

  // The first cell of a record is the least likely to hold a mark of its own.
  const isCommaKept = tied[0].separator === ',' && !mayBeContent(source) && tied.every((fit) => fit.separator !== '\t');
  const [best, rival] = isCommaKept ? tied : tied.sort((a, b) => a.firstAt - b.firstAt);
  return { separator: best.separator, rival: rival.separator };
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
