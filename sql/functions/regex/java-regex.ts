// Translates a regular expression from Java's dialect into JavaScript's.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { quoted } from '../cast/to-text.ts';
import {
  type CharacterSet,
  complement,
  intersection,
  literalSource,
  propertySet,
  rangeSet,
  SHORTHANDS,
  sourceOf,
  union,
} from './character-sets.ts';
import { keepingGroups, markedRepeat, type Repeat } from './repeated-groups.ts';

export interface JavaRegex {
  /** Has the global flag. */
  readonly regex: RegExp;
  /** For each of Java's group numbers, 0 included, the index in a match. The translation adds groups of its own. */
  readonly groups: readonly number[];
  readonly groupNames: ReadonlyMap<string, number>;
}

const LINE_ENDS = String.raw`\n\r\x85\u2028\u2029`;
const LINE_BREAK = String.raw`(?:\r\n|[\v\f${LINE_ENDS}])`;
/** For a word boundary, Java counts the letters of every script. */
const WORD = String.raw`[\p{L}\p{Nd}\p{Mn}_]`;

/** Java's `$` also matches before a line break that ends the text. */
const endOfText = (lineEnds: string): string => `(?:(?=(?:\\r\\n|[${lineEnds}])?$)(?!(?<=\\r)\\n))`;

const ANCHORS: Readonly<Record<string, string>> = {
  A: '(?:^)',
  z: '(?:$)',
  Z: endOfText(LINE_ENDS),
  b: `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`,
  B: `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`,
  R: LINE_BREAK,
};

const CONTROL_ESCAPES = new Map(Object.entries({ t: '\t', n: '\n', r: '\r', f: '\f', a: '\x07', e: '\x1b' }));

/** `\Q…\E` becomes the same characters, each escaped. */
const withoutQuotes = (pattern: string): string =>
  pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, text?: string) =>
    text === undefined ? whole : [...text].map((char) => `\\x{${char.codePointAt(0)?.toString(16)}}`).join(''),
  );

/** Emits groups under names, `g1` for Java's and `a1` for its own, which are turned into numbers at the end. */
class Translator {
  readonly names = new Map<string, number>();
  /** A back-reference can ignore case only by JavaScript's flag for the whole pattern. */
  foldsReferences = false;
  private readonly text: string;
  private at = 0;
  private flags = '';
  private groupCount = 0;
  private atomicCount = 0;

  /** If given `repeats`, it marks each repeat that has groups in it, and lists it there. */
  constructor(
    pattern: string,
    private readonly repeats?: Repeat[],
  ) {
    this.text = withoutQuotes(pattern);
  }

  translate(): string {
    const source = this.sequence();
    if (this.at < this.text.length) throw new SyntaxError('a ) closes nothing');
    return source;
  }

  private take(form: RegExp): RegExpExecArray | null {
    form.lastIndex = this.at;
    const match = form.exec(this.text);
    if (match !== null) this.at = form.lastIndex;
    return match;
  }

  private nextChar(): string {
    const match = this.take(/./suy);
    if (match === null) throw new SyntaxError('it ends too early');
    return match[0];
  }

  private skipComments(): void {
    if (this.flags.includes('x')) this.take(/(?:[ \t-\r]|#.*)*/y);
  }

  private sequence(): string {
    let source = '';
    for (this.skipComments(); this.at < this.text.length && this.text[this.at] !== ')'; this.skipComments()) {
      source += this.take(/\|/y) ? '|' : this.quantified(this.atom());
    }
    return source;
  }

  private quantified(atom: string): string {
    this.skipComments();
    const match = this.take(/([*+?]|\{\d+(?:,\d*)?\})([?+]?)/y);
    if (match === null) return atom;
    const quantifier = match[2] === '+' ? match[1] : match[0];
    const number = match[1] !== '?' && /.\(\?<g/.test(atom) ? this.repeats?.push(atom) : undefined;
    const source = number === undefined ? atom + quantifier : markedRepeat(number - 1, atom, quantifier);
    return match[2] === '+' ? this.atomic(source) : source;
  }

  /** A lookahead never gives back what it matched. */
  private atomic(source: string): string {
    const name = `a${++this.atomicCount}`;
    return `(?:(?=(?<${name}>${source}))\\k<${name}>)`;
  }

  private atom(): string {
    const char = this.nextChar();
    const lineEnds = this.flags.includes('d') ? '\\n' : LINE_ENDS;
    const isMultiline = this.flags.includes('m');
    if ('*+?{'.includes(char)) throw new SyntaxError(`${char} has nothing to repeat`);
    switch (char) {
      case '(':
        return this.group();
      case '[':
        return sourceOf(this.bracketed());
      case '.':
        return this.flags.includes('s') ? '[^]' : `[^${lineEnds}]`;
      case '^':
        return isMultiline ? `(?:(?<![^${lineEnds}])(?!(?<=\\r)\\n)(?!$))` : '(?:^)';
      case '$':
        return isMultiline ? `(?:(?![^${lineEnds}])(?!(?<=\\r)\\n))` : endOfText(lineEnds);
      case '\\':
        return this.escapedAtom();
      default:
        return this.literal(char);
    }
  }

  private range(first: string, last: string): CharacterSet {
    return rangeSet(first, last, !this.flags.includes('i') ? 'none' : /u/i.test(this.flags) ? 'unicode' : 'ascii');
  }

  private literal(char: string): string {
    return this.flags.includes('i') ? sourceOf(this.range(char, char)) : literalSource(char);
  }

  private group(): string {
    const outerFlags = this.flags;
    const modifiers = this.take(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y);
    if (modifiers !== null) {
      const [, added, removed = '', end] = modifiers;
      this.flags = [...outerFlags, ...added].filter((flag) => !removed.includes(flag)).join('');
      if (end === ')') return '';
    }
    const special = modifiers === null ? this.take(/\?(<?[=!]|>)/y)?.[1] : ':';
    const number = special === undefined ? ++this.groupCount : 0;
    const name = special === undefined ? this.take(/\?<([A-Za-z][A-Za-z\d]*)>/y)?.[1] : undefined;
    if (name !== undefined) this.names.set(name, number);

    const body = this.sequence();
    if (!this.take(/\)/y)) throw new SyntaxError('a ( is not closed');
    this.flags = outerFlags;
    if (special === undefined) return `(?<g${number}>${body})`;
    return special === '>' ? this.atomic(body) : `(?:(?${special}${body}))`;
  }

  private escapedAtom(): string {
    const anchor = this.take(/[AZzbBR]/y)?.[0];
    if (anchor !== undefined) {
      return ANCHORS[anchor];
    }
    const reference = this.reference();
    if (reference !== undefined) {
      this.foldsReferences ||= this.flags.includes('i');
      return reference > this.groupCount ? '[]' : `\\k<g${reference}>`;
    }
    const escaped = this.escaped();
    return typeof escaped === 'string' ? this.literal(escaped) : sourceOf(escaped);
  }

  private reference(): number | undefined {
    const name = this.take(/k<(\w+)>/y)?.[1];
    if (name !== undefined && !this.names.has(name)) throw new SyntaxError(`no group is named ${name}`);
    if (name !== undefined) return this.names.get(name);
    const digits = this.take(/[1-9]\d*/y)?.[0];
    if (digits === undefined) return undefined;
    const number = leadingGroupNumber(digits, this.groupCount);
    this.at -= digits.length - number.length;
    return Number(number);
  }

  /** What follows a backslash, where that is a character or a set of them. */
  private escaped(): string | CharacterSet {
    const hex = this.take(/x\{([\da-fA-F]{1,5}|10[\da-fA-F]{4})\}|x([\da-fA-F]{2})/y);
    if (hex !== null) return String.fromCodePoint(Number.parseInt(hex[1] ?? hex[2], 16));
    const units = this.take(/u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})|u([\da-fA-F]{4})/y);
    if (units !== null)
      return String.fromCharCode(
        ...units
          .slice(1)
          .filter(Boolean)
          .map((unit) => Number.parseInt(unit, 16)),
      );
    const octal = this.take(/0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal !== null) return String.fromCharCode(Number.parseInt(octal[1], 8));
    const property = this.take(/([pP])(?:\{([^}]*)\}|(\w))/y);
    if (property !== null) {
      const set = propertySet(property[2] ?? property[3]);
      if (set === undefined) throw new SyntaxError(`\\${property[0]} is not a known class`);
      return property[1] === 'P' ? complement(set) : set;
    }
    const char = this.nextChar();
    if (char === 'c') return String.fromCharCode(this.nextChar().charCodeAt(0) ^ 64);
    const shorthand = SHORTHANDS.get(char.toLowerCase());
    if (shorthand !== undefined) {
      const set = { members: shorthand.at(this.flags.includes('U') ? -1 : 0) as string };
      return char === char.toLowerCase() ? set : complement(set);
    }
    if (/[A-Za-z\d]/.test(char) && !CONTROL_ESCAPES.has(char)) throw new SyntaxError(`\\${char} is not supported`);
    return CONTROL_ESCAPES.get(char) ?? char;
  }

  private member(): string | CharacterSet {
    const char = this.nextChar();
    return char === '\\' ? this.escaped() : char === '[' ? this.bracketed() : char;
  }

  private bracketed(): CharacterSet {
    const isNegated = this.take(/\^/y) !== null;
    const operands: CharacterSet[] = [{ members: '' }];
    // The first character is a member even if it is a ].
    do {
      this.skipComments();
      if (this.take(/&&(?!\])/y)) operands.push({ members: '' });
      const first = this.member();
      const last = typeof first === 'string' && this.take(/-(?![[\]])/y) ? this.member() : first;
      if (typeof first === 'string' && typeof last !== 'string')
        throw new SyntaxError('a range must end in a character');
      operands.push(
        union(operands.pop() as CharacterSet, typeof first === 'string' ? this.range(first, last as string) : first),
      );
      this.skipComments();
    } while (!this.take(/\]/y));
    const set = operands.reduce(intersection);
    return isNegated ? complement(set) : set;
  }
}

/** In `\12` or `$12`, digits after the first belong to the number only while such a group exists. */
export function leadingGroupNumber(digits: string, groupCount: number): string {
  let length = 1;
  while (length < digits.length && Number(digits.slice(0, length + 1)) <= groupCount) length++;
  return digits.slice(0, length);
}

export function compileJavaRegex(pattern: string): JavaRegex {
  try {
    const translator = new Translator(pattern);
    const indexes = new Map<string, number>();
    const source = translator
      .translate()
      .replace(/\(\?<([ga]\d+)>/g, (_, name: string) => {
        indexes.set(name, indexes.size + 1);
        return '(';
      })
      .replace(/\\k<([ga]\d+)>/g, (_, name: string) => `(?:\\${indexes.get(name)})`);
    const groups = [0, ...[...indexes].flatMap(([name, index]) => (name[0] === 'g' ? [index] : []))];
    const repeats: Repeat[] = [];
    const marked = new Translator(pattern, repeats).translate();
    const Regex = repeats.length === 0 ? RegExp : keepingGroups(marked, repeats, indexes);
    return {
      regex: new Regex(source, translator.foldsReferences ? 'gui' : 'gu'),
      groups,
      groupNames: translator.names,
    };
  } catch (cause) {
    if ((cause as Error).name !== 'SyntaxError') throw cause;
    const problem = (cause as Error).message.replace(/^Invalid regular expression.*: /s, '').toLowerCase();
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.PATTERN',
      `${quoted(pattern)} is not a regular expression: ${problem}.`,
    );
  }
}

/** Cuts text at each match, into at most `limit` parts if that is positive. Empty parts are kept. */
export function splitByRegex(text: string, { regex }: JavaRegex, limit = -1): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const match of text.matchAll(regex)) {
    if (parts.length === limit - 1) break;
    if (match.index === 0 && match[0] === '') continue;
    parts.push(text.slice(from, match.index));
    from = match.index + match[0].length;
  }
  parts.push(text.slice(from));
  return parts;
}
