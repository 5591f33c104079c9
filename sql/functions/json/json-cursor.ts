// Walks JSON text a token at a time. Numbers stay text, so no digit is lost, and what is not wanted is never built.
import type { JsonSyntax } from './json-options.ts';

const MAX_JSON_DEPTH = 500;

export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

/** Thrown often on dirty data, so it is not an `Error`, whose stack would cost more than the parsing. */
export class JsonSyntaxError {
  readonly reason: string;
  /** Whether more text could have put it right. */
  readonly isAtEnd: boolean;

  constructor(reason: string, isAtEnd: boolean) {
    this.reason = reason;
    this.isAtEnd = isAtEnd;
  }
}

const code = (character: string): number => character.charCodeAt(0);
const [QUOTE, APOSTROPHE, BACKSLASH, SLASH, COMMA, COLON] = [...'"\'\\/,:'].map(code);
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [...'{}[]'].map(code);
const [LETTER_T, LETTER_F, LETTER_N, LETTER_E, MINUS, PLUS, POINT, ZERO] = [...'tfne-+.0'].map(code);

const ESCAPES = new Map(
  Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\', '/': '/' }),
);
const NOT_FINITE = /NaN|[+-]?(?:Infinity|INF)/y;
const BARE_NAME = /[\p{L}\p{N}_$@#*+-]+/uy;
const COMMENT = /\/\/[^\r\n]*|\/\*.*?(?:\*\/|$)/sy;

const isDigit = (unit: number): boolean => unit >= ZERO && unit <= ZERO + 9;

export class JsonCursor {
  text = '';
  at = 0;
  /** Whether the last number had neither a fraction nor an exponent. */
  isWhole = false;
  private depth = 0;
  /** Set between an opening bracket and the first item. */
  private isFirst = false;
  private readonly syntax: JsonSyntax;

  constructor(syntax: JsonSyntax) {
    this.syntax = syntax;
  }

  reset(text: string): this {
    this.text = text;
    this.at = 0;
    this.depth = 0;
    return this;
  }

  /** Whether only white space is left. */
  isAtEnd(): boolean {
    return this.peekUnit() < 0;
  }

  /** Passes a comma, if one is next. */
  skipComma(): void {
    if (this.peekUnit() === COMMA) this.at++;
  }

  /** The kind of the value that is next. What is no value at all counts as a number, and fails when read. */
  peek(): JsonKind {
    const unit = this.peekUnit();
    if (unit === QUOTE) return 'string';
    if (unit === OPEN_BRACE) return 'object';
    if (unit === OPEN_BRACKET) return 'array';
    if (unit === LETTER_T || unit === LETTER_F) return 'boolean';
    if (unit === LETTER_N) return 'null';
    return unit === APOSTROPHE && this.syntax.allowSingleQuotes ? 'string' : 'number';
  }

  /** Steps into the object or array that `peek` found. */
  enter(): void {
    if (++this.depth > MAX_JSON_DEPTH) this.fail(`it is nested more than ${MAX_JSON_DEPTH} deep`);
    this.at++;
    this.isFirst = true;
  }

  /** The next name of the object, whose value is then next; or undefined, having left the object. */
  nextKey(): string | undefined {
    if (!this.nextItem(CLOSE_BRACE)) return undefined;
    const key = this.peek() === 'string' ? this.readString() : this.bareName();
    if (this.peekUnit() !== COLON) this.unexpected('a colon');
    this.at++;
    return key;
  }

  /** Whether the array has another element. If not, the cursor has left it. */
  nextElement(): boolean {
    return this.nextItem(CLOSE_BRACKET);
  }

  readString(): string {
    const { text } = this;
    const quote = text.charCodeAt(this.at);
    let value = '';
    let from = this.at + 1;
    for (let at = from; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit === quote) {
        this.at = at + 1;
        return value + text.slice(from, at);
      }
      if (unit === BACKSLASH) {
        this.at = at + 1;
        value += text.slice(from, at) + this.readEscape();
        from = this.at;
        at = from - 1;
      } else if (unit < 0x20 && !this.syntax.allowUnquotedControlChars) {
        this.at = at;
        this.fail('a string holds a control character that is not escaped');
      }
    }
    this.at = text.length;
    return this.unexpected('the end of a string');
  }

  /** The number's own text, or `NaN`, `Infinity` or `-Infinity`. */
  readNumber(): string {
    const start = this.at;
    if (this.unitAt(start) === MINUS) this.at++;
    if (!isDigit(this.unitAt(this.at))) return this.notFinite(start);
    if (this.unitAt(this.at) === ZERO && isDigit(this.unitAt(this.at + 1)) && !this.syntax.allowNumericLeadingZeros) {
      this.fail('a number starts with a zero');
    }
    const wholeEnd = this.digits();
    if (this.unitAt(this.at) === POINT) {
      this.at++;
      this.digits();
    }
    if ((this.unitAt(this.at) | 0x20) === LETTER_E) {
      const sign = this.unitAt(++this.at);
      if (sign === PLUS || sign === MINUS) this.at++;
      this.digits();
    }
    this.isWhole = this.at === wholeEnd;
    return this.text.slice(start, this.at);
  }

  readBoolean(): boolean {
    const isTrue = this.unitAt(this.at) === LETTER_T;
    this.word(isTrue ? 'true' : 'false');
    return isTrue;
  }

  readNull(): null {
    this.word('null');
    return null;
  }

  skipValue(): void {
    const kind = this.peek();
    if (kind === 'string') this.readString();
    else if (kind === 'number') this.readNumber();
    else if (kind === 'boolean') this.readBoolean();
    else if (kind === 'null') this.readNull();
    else {
      this.enter();
      while (kind === 'array' ? this.nextElement() : this.nextKey() !== undefined) this.skipValue();
    }
  }

  /** The next value as standard JSON without white space. */
  readCompact(): string {
    const kind = this.peek();
    if (kind === 'string') return JSON.stringify(this.readString());
    if (kind === 'number') return this.readNumber();
    if (kind === 'boolean' || kind === 'null') return String(kind === 'null' ? this.readNull() : this.readBoolean());
    const items: string[] = [];
    this.enter();
    if (kind === 'array') {
      while (this.nextElement()) items.push(this.readCompact());
      return `[${items.join()}]`;
    }
    for (let key = this.nextKey(); key !== undefined; key = this.nextKey()) {
      items.push(`${JSON.stringify(key)}:${this.readCompact()}`);
    }
    return `{${items.join()}}`;
  }

  /** -1 at the end. Reading beyond a string would send its callers back to the interpreter. */
  private unitAt(at: number): number {
    return at < this.text.length ? this.text.charCodeAt(at) : -1;
  }

  private peekUnit(): number {
    for (;;) {
      const unit = this.unitAt(this.at);
      if (unit === 0x20 || unit === 0x0a || unit === 0x0d || unit === 0x09) this.at++;
      else if (unit !== SLASH || !this.syntax.allowComments || this.match(COMMENT) === undefined) return unit;
    }
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private nextItem(closing: number): boolean {
    const unit = this.peekUnit();
    const { isFirst } = this;
    this.isFirst = false;
    if (unit === closing) {
      this.at++;
      this.depth--;
      return false;
    }
    if (isFirst) return true;
    if (unit !== COMMA) this.unexpected(`a comma or ${String.fromCharCode(closing)}`);
    this.at++;
    return true;
  }

  private bareName(): string {
    return (
      (this.syntax.allowUnquotedFieldNames ? this.match(BARE_NAME) : undefined) ?? this.unexpected('a name in quotes')
    );
  }

  private readEscape(): string {
    const letter = this.text[this.at] ?? this.unexpected('an escape');
    const digits = letter === 'u' ? this.text.slice(this.at + 1, this.at + 5) : '';
    if (/^[\da-f]{4}$/i.test(digits)) {
      this.at += 5;
      return String.fromCharCode(Number.parseInt(digits, 16));
    }
    const isAllowed = letter === "'" ? this.syntax.allowSingleQuotes : this.syntax.allowBackslashEscapingAnyCharacter;
    const meaning =
      ESCAPES.get(letter) ?? (isAllowed && letter !== 'u' ? letter : this.fail(`\\${letter} is no escape`));
    this.at++;
    return meaning;
  }

  private digits(): number {
    if (!isDigit(this.unitAt(this.at))) this.unexpected('a digit');
    while (isDigit(this.unitAt(this.at))) this.at++;
    return this.at;
  }

  private notFinite(start: number): string {
    this.at = start;
    this.isWhole = false;
    const word =
      (this.syntax.allowNonNumericNumbers ? this.match(NOT_FINITE) : undefined) ?? this.unexpected('a value');
    return word.replace('+', '').replace('INF', 'Infinity');
  }

  private word(word: string): void {
    if (!this.text.startsWith(word, this.at)) this.unexpected('a value');
    this.at += word.length;
  }

  private unexpected(expected: string): never {
    const found = this.at < this.text.length ? JSON.stringify(this.text.slice(this.at, this.at + 12)) : 'the end';
    return this.fail(`there should be ${expected} before ${found}`);
  }

  private fail(reason: string): never {
    throw new JsonSyntaxError(reason, this.at >= this.text.length);
  }
}
