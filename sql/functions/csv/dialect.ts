// How the text of one CSV file is cut into records and cells.
import type { CsvOptions } from './csv-options.ts';

export interface Dialect {
  readonly separator: string;
  /** Empty for none, like `comment`. */
  readonly quote: string;
  /** The characters that may escape a quote, the likelier first. The quote itself stands for doubling. */
  readonly escapes: readonly string[];
  readonly comment: string;
  /** Unset where lines end in LF, CRLF or CR. */
  readonly lineSeparator?: string;
  /** Whether a quoted cell may hold line breaks. */
  readonly spansLines: boolean;
  readonly trimsLeading: boolean;
  readonly trimsTrailing: boolean;
}

/** With Spark's defaults for what the options leave open, except that doubled quotes and line breaks are understood. */
export function defaultDialect(options: CsvOptions): Dialect {
  const { quote, lineSeparator } = options;
  return {
    separator: options.separator ?? ',',
    quote,
    escapes: options.escape === undefined ? ['\\', quote] : [options.escape || quote],
    comment: options.comment,
    lineSeparator: lineSeparator === undefined || /^(\r\n?|\n)$/.test(lineSeparator) ? undefined : lineSeparator,
    spansLines: options.multiLine ?? true,
    trimsLeading: options.trimsLeading ?? false,
    trimsTrailing: options.trimsTrailing ?? false,
  };
}

/** Whether `RecordScanner` can read it: lines end as usual, and each mark but the separator is one byte. */
export const isScannable = ({ quote, escapes, comment, lineSeparator }: Dialect): boolean =>
  lineSeparator === undefined && [quote, comment, ...escapes].every((mark) => Buffer.byteLength(mark) <= 1);

/** Stands for a mark that the dialect does not have. */
export const NO_BYTE = -1;

export const byteOf = (mark: string): number => (mark === '' ? NO_BYTE : mark.charCodeAt(0));
