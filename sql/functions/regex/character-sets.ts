// Java's character classes, as JavaScript source that matches one character.

/** Characters that can stand between brackets, and other expressions that each match one character. */
export interface CharacterSet {
  readonly members: string;
  readonly others?: readonly string[];
}

export const literalSource = (char: string): string =>
  /^\w$/.test(char) ? char : `\\u{${(char.codePointAt(0) as number).toString(16)}}`;

export function sourceOf({ members, others = [] }: CharacterSet): string {
  return others.length === 0 ? `[${members}]` : `(?:${[`[${members}]`, ...others].join('|')})`;
}

export const complement = (set: CharacterSet): CharacterSet => ({
  members: '',
  others: [set.others?.length ? `(?:(?!${sourceOf(set)})[^])` : `[^${set.members}]`],
});

export const union = (a: CharacterSet, b: CharacterSet): CharacterSet => ({
  members: a.members + b.members,
  others: [...(a.others ?? []), ...(b.others ?? [])],
});

export const intersection = (a: CharacterSet, b: CharacterSet): CharacterSet => ({
  members: '',
  others: [`(?:(?=${sourceOf(a)})${sourceOf(b)})`],
});

/** Case is folded by listing both forms, since a JavaScript flag cannot cover only part of a pattern. */
export function rangeSet(first: string, last: string, folding: 'none' | 'ascii' | 'unicode'): CharacterSet {
  let members = first === last ? literalSource(first) : `${literalSource(first)}-${literalSource(last)}`;
  const [from, to] = [first.codePointAt(0) as number, last.codePointAt(0) as number];
  const lastCased = { none: -1, ascii: 0x7f, unicode: 0x1e943 }[folding];
  for (let code = from; code <= Math.min(to, lastCased); code++) {
    const char = String.fromCodePoint(code);
    for (const other of [char.toLowerCase(), char.toUpperCase()]) {
      if (other !== char && other.length === char.length) members += literalSource(other);
    }
  }
  return { members };
}

const SPACE = String.raw` \t-\r`;
const PUNCTUATION = String.raw`!-\/:-@\[-\x60\{-~`;

/** By the small letter of `\d`, `\s` and so on: without and with the flag `U`. */
export const SHORTHANDS = new Map([
  ['d', ['0-9', String.raw`\p{Nd}`]],
  ['s', [SPACE, String.raw`\p{White_Space}`]],
  ['w', [String.raw`\w`, String.raw`\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}`]],
  ['h', [String.raw`\t\p{Zs}\u180e`]],
  ['v', [String.raw`\n-\r\x85\u2028\u2029`]],
]);

const NAMED_CLASSES = new Map(
  Object.entries({
    Lower: 'a-z',
    Upper: 'A-Z',
    ASCII: String.raw`\x00-\x7f`,
    Alpha: 'A-Za-z',
    Digit: '0-9',
    Alnum: 'A-Za-z0-9',
    Punct: PUNCTUATION,
    Graph: '!-~',
    Print: ' -~',
    Blank: String.raw` \t`,
    Cntrl: String.raw`\x00-\x1f\x7f`,
    XDigit: '0-9A-Fa-f',
    Space: SPACE,
    javaLowerCase: String.raw`\p{Lowercase}`,
    javaUpperCase: String.raw`\p{Uppercase}`,
    javaLetter: String.raw`\p{L}`,
    javaDigit: String.raw`\p{Nd}`,
    javaLetterOrDigit: String.raw`\p{L}\p{Nd}`,
    javaWhitespace: String.raw`\t-\r\x1c- \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000`,
    IsDigit: String.raw`\p{Nd}`,
    IsWhiteSpace: String.raw`\p{White_Space}`,
    InBasicLatin: String.raw`\x00-\x7f`,
    InGreek: String.raw`\u0370-\u03ff`,
    InCyrillic: String.raw`\u0400-\u04ff`,
    InCombiningDiacriticalMarks: String.raw`\u0300-\u036f`,
    InHiragana: String.raw`\u3040-\u309f`,
    InKatakana: String.raw`\u30a0-\u30ff`,
    InCJKUnifiedIdeographs: String.raw`\u4e00-\u9fff`,
  }),
);

function isProperty(name: string): boolean {
  try {
    return /^[\w=]+$/.test(name) && Boolean(new RegExp(`\\p{${name}}`, 'u'));
  } catch {
    return false;
  }
}

/** The set of `\p{name}`: a POSIX class, a category, a binary property, a script, or one of the commonest blocks. */
export function propertySet(name: string): CharacterSet | undefined {
  const listed = NAMED_CLASSES.get(name);
  if (listed !== undefined) return { members: listed };
  const bare = name.replace(/^(Is|script=|sc=)/, '');
  const property = [bare, `Script=${bare}`].find(isProperty);
  return property === undefined ? undefined : { members: `\\p{${property}}` };
}
