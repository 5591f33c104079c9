// Finds where a record starts in the middle of a CSV file, where a line break may be part of a quoted cell.
//
// Scanning from well before the place falls into step with the records, since a wrong start soon meets a quote that
// cannot be one. That is all but certain, and the reader of the split before makes it certain: it arrives from a known
// start, and fails the query unless it arrives at the same place.
import { recordTooLong } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { NEEDS_MORE, RecordScanner } from '../../functions/csv/record-scanner.ts';
import type { FilePlan } from './file-plan.ts';

const FIRST_REACH = 32 * 1024;

/** How far to look back for a quote, before taking it that none is open. */
const QUOTE_REACH = 2 * 2 ** 20;
const MULTI_LINE_QUOTE_REACH = 32 * 2 ** 20;

/** How many lines are tried as the start of a record, while each leads to malformed ones. */
const ATTEMPTS = 16;

interface Walk {
  readonly end: number;
  /** Of the records in the later half of the way. */
  readonly faults: number;
}

function walk(scanner: RecordScanner, from: number, target: number, width: number): Walk {
  const { record } = scanner;
  let faults = 0;
  let at = from;
  while (at !== NEEDS_MORE && at < target) {
    at = scanner.scan(at);
    const isFaulty = record.hasUnclosedQuote || record.hasStrayQuote || (record.count !== width && !record.isBlank());
    if (isFaulty && at > target / 2) faults++;
  }
  return { end: at, faults };
}

/** The soundest of the walks from the first lines of the window. */
function bestWalk(scanner: RecordScanner, target: number, width: number): Walk | undefined {
  let best: Walk | undefined;
  let from = scanner.nextLine(0);
  for (let attempt = 0; attempt < ATTEMPTS && from !== NEEDS_MORE && from < target && best?.faults !== 0; attempt++) {
    const next = walk(scanner, from, target, width);
    if (best === undefined || next.faults < best.faults) best = next;
    from = scanner.nextLine(from);
  }
  return best;
}

/** The start of the first record at or after `position`, or the file's size. */
export async function recordStartFrom(
  input: InputFile,
  plan: FilePlan,
  position: number,
  maxRecordBytes: number,
): Promise<number> {
  const { dataStart, dialect, width } = plan;
  if (position <= dataStart || position >= input.size) return Math.min(Math.max(position, dataStart), input.size);
  const scanner = new RecordScanner(dialect);
  const canSpanLines = dialect.spansLines && dialect.quote !== '';
  const quoteReach = plan.hasMultiLineCells ? MULTI_LINE_QUOTE_REACH : QUOTE_REACH;

  for (let back = canSpanLines ? FIRST_REACH : 1, ahead = FIRST_REACH; ; ) {
    const [from, to] = [Math.max(dataStart, position - back), Math.min(input.size, position + ahead)];
    const window = Buffer.allocUnsafe(to - from);
    await input.read(window, from);
    scanner.use(window, window.length, to === input.size);
    const target = position - from;

    // A quote in the earlier half leaves the later half to show whether the walk is in step.
    const hasQuote = (end: number): boolean => canSpanLines && window.subarray(0, end).includes(dialect.quote);
    const mayLookFurther = canSpanLines && from > dataStart && back < quoteReach;
    const nextLine = scanner.nextLine(target - 1);
    let end: number | undefined;
    if (mayLookFurther && !hasQuote(target / 2)) end = undefined;
    else if (nextLine === NEEDS_MORE || !hasQuote(nextLine)) end = nextLine;
    else end = (from === dataStart ? walk(scanner, 0, target, width) : bestWalk(scanner, target, width))?.end;

    if (end === undefined) back *= 8;
    else if (end === NEEDS_MORE) ahead *= 8;
    else return from + end;
    if (Math.max(back, ahead) > 8 * Math.max(maxRecordBytes, quoteReach))
      throw recordTooLong(input.path, maxRecordBytes);
  }
}
