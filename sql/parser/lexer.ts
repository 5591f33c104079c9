// Splits SQL text into tokens.
import { SparkError, type SqlPosition } from '../../packages/diagnostics/spark-error.ts';

export type TokenKind = 'word' | 'quoted' | 'string' | 'number' | 'symbol' | 'end';

export interface Token {
  readonly kind: TokenKind;
  /** What the grammar matches: a symbol, or an unquoted word in upper case. Empty for other tokens. */
  readonly key: string;
  /** Without its quotes and escapes. */
  readonly text: string;
  readonly offset: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
}

export interface LexerOptions {
  /** Reads `"a"` as a name, as the SQL standard does, and not as a string. */
  readonly doubleQuotedIdentifiers?: boolean;
}

const WORD = /[\p{L}\d_]+/uy;
// A number with a fraction or an exponent ends at a word's end; `1a` and `1_000` are names, and `1.a` is `1`, `.`, `a`.
const NUMBER = /(?:(?:\d+\.\d*|\.\d+|\d+)(?:e[+-]?\d+)?(?:bd|d|f)?|\d+[lsy])(?![\p{L}\d_])/iuy;
const SYMBOL = /<=>|>>>|<>|!=|<=|>=|!<|!>|==|=>|->|\|\||\|>|::|<<|>>|[\s\S]/uy;
const SPACE = /\s/;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|([01][0-7]{2})|([\s\S]))|''|""/g;
const ESCAPED = new Map(
  Object.entries({ 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a', '%': '\\%', _: '\\_' }),
);

function unescapeString(body: string, quote: string): string {
  return body.replace(ESCAPE, (whole, unit?: string, point?: string, octal?: string, other?: string) => {
    if (other !== undefined) return ESCAPED.get(other) ?? other;
    if (octal !== undefined) return String.fromCharCode(Number.parseInt(octal, 8));
    if (unit !== undefined) return String.fromCharCode(Number.parseInt(unit, 16));
    if (point === undefined) return whole[0] === quote ? quote : whole;
    const code = Number.parseInt(point, 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : '\ufffd';
  });
}

class Lexer {
  private readonly tokens: Token[] = [];
  private at = 0;
  private line = 1;
  private lineStart = 0;
  private nextNewline: number;
  private inHint = false;

  constructor(
    private readonly sql: string,
    private readonly options: LexerOptions,
  ) {
    this.nextNewline = sql.indexOf('\n');
  }

  run(): Token[] {
    while (this.at < this.sql.length) this.step();
    this.emit('end', '', '', this.at);
    return this.tokens;
  }

  private step(): void {
    const { sql, at } = this;
    const char = sql[at];
    const next = sql[at + 1];
    if (char === ' ' || SPACE.test(char)) this.at++;
    else if (char === '-' && next === '-') this.skipLineComment();
    else if (char === '/' && next === '*') this.openComment();
    else if (char === '*' && next === '/' && this.inHint) this.hintBracket('*/');
    else if (char === '`' || (char === '"' && this.options.doubleQuotedIdentifiers)) this.quotedName(char);
    else if (char === "'" || char === '"') this.string(char);
    else if ((char === 'r' || char === 'R') && (next === "'" || next === '"')) this.rawString(next);
    else this.plainToken(char);
  }

  private plainToken(char: string): void {
    const number = (char >= '0' && char <= '9') || char === '.' ? this.match(NUMBER) : undefined;
    const word = number === undefined ? this.match(WORD) : undefined;
    const text = number ?? word ?? this.match(SYMBOL) ?? char;
    const end = this.at + text.length;
    if (number !== undefined) this.emit('number', '', text, end);
    else if (word !== undefined) this.emit('word', text.toUpperCase(), text, end);
    else this.emit('symbol', text, text, end);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.sql)?.[0];
  }

  /** A backslash at the end of the line continues the comment. */
  private skipLineComment(): void {
    const { sql } = this;
    while (this.at < sql.length && sql[this.at] !== '\n' && sql[this.at] !== '\r') {
      this.at += sql[this.at] === '\\' && sql[this.at + 1] === '\n' ? 2 : 1;
    }
  }

  private openComment(): void {
    const { sql } = this;
    if (sql[this.at + 2] === '+') {
      this.hintBracket('/*+');
      return;
    }
    let at = this.at + 2;
    for (let depth = 1; depth > 0; ) {
      if (at >= sql.length) throw this.error('UNCLOSED_BRACKETED_COMMENT', 'This comment is never closed. Add */.');
      const opens = sql.startsWith('/*', at) && sql[at + 2] !== '+';
      const closes = sql.startsWith('*/', at);
      depth += opens ? 1 : closes ? -1 : 0;
      at += opens || closes ? 2 : 1;
    }
    this.at = at;
  }

  private hintBracket(bracket: '/*+' | '*/'): void {
    this.inHint = bracket === '/*+';
    this.emit('symbol', bracket, bracket, this.at + bracket.length);
  }

  private quotedName(quote: string): void {
    const close = this.closingQuote(quote, false);
    this.emit('quoted', '', this.sql.slice(this.at + 1, close).replaceAll(quote + quote, quote), close + 1);
  }

  private string(quote: string): void {
    const close = this.closingQuote(quote, true);
    this.emit('string', '', unescapeString(this.sql.slice(this.at + 1, close), quote), close + 1);
  }

  private rawString(quote: string): void {
    const close = this.sql.indexOf(quote, this.at + 2);
    if (close < 0) throw this.unclosed(quote);
    this.emit('string', '', this.sql.slice(this.at + 2, close), close + 1);
  }

  private closingQuote(quote: string, escapes: boolean): number {
    const { sql } = this;
    for (let at = this.at + 1; at < sql.length; at++) {
      if (sql[at] === quote && sql[at + 1] !== quote) return at;
      if (sql[at] === quote || (escapes && sql[at] === '\\')) at++;
    }
    throw this.unclosed(quote);
  }

  private unclosed(quote: string): SparkError {
    return this.error('PARSE_SYNTAX_ERROR', `This ${quote} is never closed.`);
  }

  private error(errorClass: string, message: string): SparkError {
    this.countLines();
    const position: SqlPosition = {
      sql: this.sql,
      offset: this.at,
      line: this.line,
      column: this.at - this.lineStart + 1,
    };
    return new SparkError(errorClass, message, { position });
  }

  private countLines(): void {
    while (this.nextNewline >= 0 && this.nextNewline < this.at) {
      this.line++;
      this.lineStart = this.nextNewline + 1;
      this.nextNewline = this.sql.indexOf('\n', this.lineStart);
    }
  }

  private emit(kind: TokenKind, key: string, text: string, end: number): void {
    this.countLines();
    this.tokens.push({ kind, key, text, offset: this.at, end, line: this.line, column: this.at - this.lineStart + 1 });
    this.at = end;
  }
}

/** The last token is always of the kind `end`. */
export const tokenize = (sql: string, options: LexerOptions = {}): Token[] => new Lexer(sql, options).run();
