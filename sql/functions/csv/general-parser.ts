// Sets up csv-parse for a dialect with a line separator of its own, or a quote or escape beyond ASCII.
import type { Options as ParserOptions } from 'csv-parse';
import type { Dialect } from './dialect.ts';

export interface ParsedCell {
  /** Null for a cell with nothing in it, not even quotes. */
  readonly text: string | null;
  readonly isQuoted: boolean;
}

/** Its records are arrays of `ParsedCell`. */
export function generalParserOptions(dialect: Dialect): ParserOptions {
  const { quote, comment, lineSeparator } = dialect;
  return {
    delimiter: dialect.separator,
    quote: quote || null,
    escape: dialect.escapes[0] || null,
    record_delimiter: lineSeparator === undefined ? ['\r\n', '\n', '\r'] : [lineSeparator],
    ...(comment !== '' && { comment, comment_no_infix: true }),
    ltrim: dialect.trimsLeading,
    rtrim: dialect.trimsTrailing,
    relax_quotes: true,
    relax_column_count: true,
    cast: (value, { quoting }): ParsedCell => ({ text: value === '' && !quoting ? null : value, isQuoted: quoting }),
  };
}
