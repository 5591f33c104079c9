// Reads CSV records byte by byte, however they are quoted. This defines the syntax that the faster paths must match.
import { CsvRecord } from './csv-record.ts';
import { byteOf, type Dialect, NO_BYTE } from './dialect.ts';

/** The bytes end before the record does, or may. */
export const NEEDS_MORE = -1;
const NOT_CLOSED = -2;

const LF = 10;
const CR = 13;
const SPACE = 32;

export class RecordScanner {
  /** The last record that was scanned. A comment has no cells. */
  readonly record: CsvRecord;
  private readonly separator: Uint8Array;
  private readonly quote: number;
  private readonly comment: number;
  private readonly escapes: readonly number[];
  private readonly dialect: Dialect;
  private bytes: Uint8Array = new Uint8Array(0);
  private limit = 0;
  private isLast = false;
  /** Whether `closingQuote` met an escape character that escapes nothing. */
  private metLoneEscape = false;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
    this.separator = new TextEncoder().encode(dialect.separator);
    this.quote = byteOf(dialect.quote);
    this.comment = byteOf(dialect.comment);
    this.escapes = dialect.escapes.map(byteOf);
    this.record = new CsvRecord(this.quote);
  }

  /** Sets what to scan: `bytes` up to `limit`. `isLast` says that nothing follows. */
  use(bytes: Uint8Array, limit: number, isLast: boolean): this {
    this.bytes = bytes;
    this.limit = limit;
    this.isLast = isLast;
    return this;
  }

  /** Scans the record at `start`. Gives where the next one starts, or `NEEDS_MORE`. */
  scan(start: number): number {
    const { bytes, limit, record } = this;
    record.clear();
    if (start < limit && bytes[start] === this.comment) return this.nextLine(start);
    for (let at = start; ; at += this.separator.length) {
      if (this.dialect.trimsLeading) at = this.skipSpaces(at);
      at = at < limit && bytes[at] === this.quote ? this.quotedCell(at) : this.plainCell(at, at);
      if (at === NEEDS_MORE) return NEEDS_MORE;
      if (!this.isSeparatorAt(at)) return this.nextLine(at);
    }
  }

  /** Where the line after the one that holds `from` starts, or `NEEDS_MORE`. */
  nextLine(from: number): number {
    const { bytes, limit } = this;
    const end = this.lineEnd(from);
    if (end === limit || (bytes[end] === CR && end + 1 === limit)) return this.isLast ? limit : NEEDS_MORE;
    return bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : end + 1;
  }

  private lineEnd(from: number): number {
    const { bytes, limit } = this;
    let at = from;
    while (at < limit && bytes[at] !== LF && bytes[at] !== CR) at++;
    return at;
  }

  private isSeparatorAt(at: number): boolean {
    const { bytes, separator } = this;
    if (at + separator.length > this.limit) return false;
    for (let index = 0; index < separator.length; index++) if (bytes[at + index] !== separator[index]) return false;
    return true;
  }

  private endsCellAt(at: number): boolean {
    const byte = this.bytes[at];
    return byte === LF || byte === CR || (byte === this.separator[0] && this.isSeparatorAt(at));
  }

  private skipSpaces(from: number): number {
    let at = from;
    while (at < this.limit && this.bytes[at] <= SPACE && !this.endsCellAt(at)) at++;
    return at;
  }

  /** Adds the text from `start` to the first separator or line end at or after `from`, and gives that place. */
  private plainCell(start: number, from: number): number {
    const { bytes, limit } = this;
    let at = from;
    while (at < limit && !this.endsCellAt(at)) at++;
    let end = at;
    if (this.dialect.trimsTrailing) while (end > start && bytes[end - 1] <= SPACE) end--;
    this.record.add(bytes, start, end, false, NO_BYTE);
    return at;
  }

  /** Each cell is read with whichever way of escaping makes it well formed, so no guess about the file can spoil it. */
  private quotedCell(open: number): number {
    let close = NOT_CLOSED;
    let chosen = NO_BYTE;
    for (const escapeByte of this.escapes) {
      const found = this.closingQuote(open, escapeByte);
      if (found === NEEDS_MORE) return NEEDS_MORE;
      if (found === NOT_CLOSED) continue;
      close = found;
      chosen = escapeByte;
      // A writer that escapes with a backslash would have escaped a lone one too.
      if (!this.metLoneEscape) break;
    }
    if (close === NOT_CLOSED) return this.brokenCell(open);
    this.record.add(this.bytes, open + 1, close, true, chosen);
    return this.skipSpaces(close + 1);
  }

  /** The first quote that is not escaped, if the cell ends there. */
  private closingQuote(open: number, escapeByte: number): number {
    const { bytes, limit, quote } = this;
    const { spansLines } = this.dialect;
    this.metLoneEscape = false;
    for (let at = open + 1; at < limit; at++) {
      const byte = bytes[at];
      if (byte === escapeByte && at + 1 < limit && (bytes[at + 1] === quote || bytes[at + 1] === escapeByte)) at++;
      else if (byte === quote) {
        const after = this.skipSpaces(at + 1);
        if (after + this.separator.length > limit && !this.isLast) return NEEDS_MORE;
        return after === limit || this.endsCellAt(after) ? at : NOT_CLOSED;
      } else if (byte === escapeByte) this.metLoneEscape = true;
      else if (!spansLines && (byte === LF || byte === CR)) return NOT_CLOSED;
    }
    return this.isLast ? NOT_CLOSED : NEEDS_MORE;
  }

  /** A quote that is not properly closed never reaches beyond its line. */
  private brokenCell(open: number): number {
    const { bytes, limit, record } = this;
    let at = open + 1;
    while (at < limit && bytes[at] !== this.quote && bytes[at] !== LF && bytes[at] !== CR) at++;
    if (at < limit && bytes[at] === this.quote) {
      record.hasStrayQuote = true;
      return this.plainCell(open, at);
    }
    record.hasUnclosedQuote = true;
    record.add(bytes, open + 1, at, true, NO_BYTE);
    return at;
  }
}
