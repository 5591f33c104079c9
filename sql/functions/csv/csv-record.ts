// The cells of one CSV record, with their escapes undone.

/**
 * Cells are laid out as a simple record is in a file, so that one decoder serves both: cell `i` is
 * `bytes[bounds[i] .. bounds[i + 1] - 1]`, and if it starts with `quote`, its first and last bytes are not content.
 */
export class CsvRecord {
  readonly quote: number;
  bytes = Buffer.allocUnsafeSlow(1024);
  bounds = new Int32Array(64);
  count = 0;
  /** Set if a quote opens a cell and nothing closes it. */
  hasUnclosedQuote = false;
  /** Set if a quote stands where none should, and was kept as text. */
  hasStrayQuote = false;

  constructor(quote: number) {
    this.quote = quote;
  }

  /** How many bytes the cells take. */
  get size(): number {
    return this.bounds[this.count];
  }

  clear(): void {
    this.count = 0;
    this.hasUnclosedQuote = false;
    this.hasStrayQuote = false;
  }

  /** Adds `source[start .. end]`, without each `escapeByte` that stands before a quote or another of itself. */
  add(source: Uint8Array, start: number, end: number, isQuoted: boolean, escapeByte: number): void {
    const { quote } = this;
    const bytes = this.reserve(end - start + 3);
    const isWrapped = isQuoted || (start < end && source[start] === quote);
    let to = this.size;
    if (isWrapped) bytes[to++] = quote;
    for (let at = start; at < end; at++) {
      if (source[at] === escapeByte && at + 1 < end && (source[at + 1] === quote || source[at + 1] === escapeByte))
        at++;
      bytes[to++] = source[at];
    }
    if (isWrapped) bytes[to++] = quote;
    bytes[to++] = 0;
    this.bounds[++this.count] = to;
  }

  isQuoted(index: number): boolean {
    return this.bounds[index + 1] - this.bounds[index] > 2 && this.bytes[this.bounds[index]] === this.quote;
  }

  /** Null for a cell with nothing in it, not even quotes. */
  text(index: number): string | null {
    const [start, end] = [this.bounds[index], this.bounds[index + 1] - 1];
    const margin = this.isQuoted(index) ? 1 : 0;
    return start === end ? null : this.bytes.toString('utf8', start + margin, end - margin);
  }

  /** Whether the record holds nothing but separators and white space. */
  isBlank(): boolean {
    for (let at = 0; at < this.size; at++) if (this.bytes[at] > 0x20) return false;
    return true;
  }

  private reserve(length: number): Buffer {
    if (this.count + 2 > this.bounds.length) {
      const bounds = new Int32Array(2 * this.bounds.length);
      bounds.set(this.bounds);
      this.bounds = bounds;
    }
    if (this.size + length > this.bytes.length) {
      const bytes = Buffer.allocUnsafeSlow(Math.max(2 * this.bytes.length, this.size + length));
      this.bytes.copy(bytes, 0, 0, this.size);
      this.bytes = bytes;
    }
    return this.bytes;
  }
}
