// The parser's place in the tokens of one statement. It only moves forward, so parsing takes linear time.
import { SparkError, type SqlPosition } from '../../packages/diagnostics/spark-error.ts';
import type { UnresolvedExpr } from '../plan/unresolved/expression.ts';
import type { WindowReference } from './expressions/windows.ts';
import { type LexerOptions, type Token, tokenize } from './lexer.ts';

export const MAX_SQL_LENGTH = 10_000_000;
export const MAX_NESTING = 256;

export interface ParserOptions extends LexerOptions {
  /** The values of `?` markers in order, or of `:name` markers. */
  readonly parameters?: readonly UnresolvedExpr[] | ReadonlyMap<string, UnresolvedExpr>;
  /** What the type TIMESTAMP means. */
  readonly timestampType?: 'timestamp' | 'timestampNtz';
  /** A quoted name in a select list stands for all the columns that it matches as a regular expression. */
  readonly quotedRegexColumnNames?: boolean;
}

/** The members of a space-separated list. */
export const keywords = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

export class Cursor {
  /** Each `OVER name` that no WINDOW clause has defined yet. */
  readonly windowReferences: WindowReference[] = [];
  parametersUsed = 0;
  isInSelectList = false;
  private readonly tokens: Token[];
  private readonly closers = new Map<number, number>();
  private index = 0;
  private depth = 0;

  constructor(
    readonly sql: string,
    readonly options: ParserOptions,
  ) {
    if (sql.length > MAX_SQL_LENGTH) {
      const message = `The statement has ${sql.length} characters; the limit is ${MAX_SQL_LENGTH}. Load data from a file or with createDataFrame.`;
      throw new SparkError('FAILED_TO_PARSE_TOO_COMPLEX', message);
    }
    this.tokens = tokenize(sql, options);
    const open: number[] = [];
    this.tokens.forEach(({ key }, index) => {
      if (key === '(') open.push(index);
      else if (key === ')') this.closers.set(open.pop() ?? -1, index);
      if (open.length > MAX_NESTING) throw this.tooDeep(this.tokens[index]);
    });
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  get key(): string {
    return this.tokens[this.index].key;
  }

  /** How far ahead the token after the bracket's partner is. */
  pastBracket(ahead: number): number {
    return (this.closers.get(this.index + ahead) ?? this.tokens.length) + 1 - this.index;
  }

  next(): Token {
    const token = this.tokens[this.index];
    if (token.kind !== 'end') this.index++;
    return token;
  }

  /** Whether the next tokens are these, in order. */
  sees(...keys: string[]): boolean {
    for (let ahead = 0; ahead < keys.length; ahead++) if (this.peek(ahead).key !== keys[ahead]) return false;
    return true;
  }

  accept(...keys: string[]): boolean {
    if (!this.sees(...keys)) return false;
    this.index += keys.length;
    return true;
  }

  acceptOneOf<const Key extends string>(...choices: Key[]): Key | undefined {
    return choices.includes(this.key as Key) ? (this.next().key as Key) : undefined;
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.accept(key)) throw this.unexpected(/^\w/.test(key) ? key : `'${key}'`);
  }

  expectOneOf<const Key extends string>(...choices: Key[]): Key {
    const key = this.acceptOneOf(...choices);
    if (key === undefined) throw this.unexpected(choices.join(' or '));
    return key;
  }

  /** Takes one `>`, which the lexer may have joined to what follows, as in `ARRAY<ARRAY<INT>>`. */
  expectClosingAngle(): void {
    const token = this.peek();
    if (token.key.length < 2 || token.key[0] !== '>') {
      this.expect('>');
      return;
    }
    const rest = token.key.slice(1);
    this.tokens[this.index] = { ...token, key: rest, text: rest, offset: token.offset + 1, column: token.column + 1 };
  }

  /** One or more items, with commas between them. */
  list<T>(item: (cursor: Cursor) => T): T[] {
    const items = [item(this)];
    while (this.accept(',')) items.push(item(this));
    return items;
  }

  bracketed<T>(inner: (cursor: Cursor) => T): T {
    this.expect('(');
    const result = inner(this);
    this.expect(')');
    return result;
  }

  bracketedList<T>(item: (cursor: Cursor) => T): T[] {
    return this.bracketed(() => this.list(item));
  }

  /** Runs a rule that may reach itself again, within the limit on nesting. */
  nested<T>(rule: (cursor: Cursor) => T): T {
    if (++this.depth > 2 * MAX_NESTING) throw this.tooDeep(this.peek());
    const result = rule(this);
    this.depth--;
    return result;
  }

  position({ offset, line, column }: Token = this.peek()): SqlPosition {
    return { sql: this.sql, offset, line, column };
  }

  /** The source text from `first` to the last token that was taken. */
  textSince(first: Token): string {
    return this.sql.slice(first.offset, this.tokens[this.index - 1].end);
  }

  error(errorClass: string, message: string, token: Token = this.peek()): SparkError {
    return new SparkError(errorClass, message, { position: this.position(token) });
  }

  unexpected(expected: string): SparkError {
    const { kind, offset, end } = this.peek();
    const found = kind === 'end' ? 'the text ends' : `found ${this.sql.slice(offset, Math.min(end, offset + 40))}`;
    return this.error('PARSE_SYNTAX_ERROR', `Expected ${expected}, but ${found}.`);
  }

  unsupported(what: string, token: Token = this.peek()): SparkError {
    return this.error('UNSUPPORTED_FEATURE', `Kindling does not support ${what}.`, token);
  }

  private tooDeep(token: Token): SparkError {
    const message = `The statement nests more than ${MAX_NESTING} levels deep. Move inner parts into views or a WITH clause.`;
    return this.error('FAILED_TO_PARSE_TOO_COMPLEX', message, token);
  }
}
