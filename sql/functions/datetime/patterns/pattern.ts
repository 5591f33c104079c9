// Reads a date-time pattern such as `yyyy-MM-dd'T'HH:mm[:ss]`, and refuses those that Spark does.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';

export interface PatternField {
  readonly kind: 'field';
  readonly letter: string;
  readonly width: number;
}

export type PatternPart =
  | PatternField
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'optional'; readonly parts: readonly PatternPart[] };

/** The greatest width of each letter. */
const WIDTHS: Readonly<Record<string, number | undefined>> = {
  ...{ G: 4, y: 6, Q: 4, q: 4, M: 4, L: 4, D: 3, d: 2, E: 4, F: 1 },
  ...{ a: 1, H: 2, h: 2, K: 2, k: 2, m: 2, s: 2, S: 9 },
  ...{ V: 2, z: 4, O: 4, X: 5, x: 5, Z: 5 },
};

const FORMAT_ONLY = 'EFQq';
const WEEK_BASED = 'YWwuec';
/** What Spark 2 took, at any width. Spark has a condition of its own for patterns that only it understood. */
const LEGACY_LETTERS = 'GyMdkHmsSEDFwWahKzZYuL';
const ONLY_SPARK_2_TOOK_IT = 'INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_PATTERN_RECOGNITION';

function checkField(pattern: string, { letter, width }: PatternField, forParsing: boolean): void {
  const refuse = (subclass: string, problem: string): never => {
    const errorClass = 'ec'.includes(letter)
      ? 'INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_WEEK_BASED_PATTERN'
      : LEGACY_LETTERS.includes(letter)
        ? ONLY_SPARK_2_TOOK_IT
        : `INVALID_DATETIME_PATTERN.${subclass}`;
    throw new SparkError(errorClass, `In the date-time pattern '${pattern}', '${letter.repeat(width)}' ${problem}.`);
  };
  if (WEEK_BASED.includes(letter))
    refuse('ILLEGAL_CHARACTER', "counts by weeks, which only extract does. A year is 'y'");
  const greatest = WIDTHS[letter] ?? refuse('ILLEGAL_CHARACTER', 'means nothing. Put plain text in single quotes');
  if (forParsing && FORMAT_ONLY.includes(letter)) refuse('ILLEGAL_CHARACTER', 'can be written but not read');
  if (width > greatest) refuse('LENGTH', `is too long: the most is ${greatest}`);
  if ((letter === 'V' && width !== 2) || (letter === 'O' && width !== 1 && width !== 4)) {
    refuse('WITH_SUGGESTION', "has the wrong length: use 'VV', 'O' or 'OOOO'");
  }
}

export function readPattern(pattern: string, forParsing: boolean): PatternPart[] {
  const open: PatternPart[][] = [[]];
  for (const [token, letter, quotedText] of pattern.matchAll(/([A-Za-z])\1*|'((?:[^']|'')*)'|./gs)) {
    const parts = open[open.length - 1];
    if (letter !== undefined) {
      const field: PatternField = { kind: 'field', letter, width: token.length };
      checkField(pattern, field, forParsing);
      parts.push(field);
    } else if (quotedText !== undefined) {
      parts.push({ kind: 'text', text: quotedText === '' ? "'" : quotedText.replaceAll("''", "'") });
    } else if (token === '[') {
      const inner: PatternPart[] = [];
      parts.push({ kind: 'optional', parts: inner });
      open.push(inner);
    } else if (token === ']' && open.length > 1) {
      open.pop();
    } else if ("]'{}#".includes(token)) {
      throw new SparkError(
        token === "'" ? 'INVALID_DATETIME_PATTERN.WITH_SUGGESTION' : ONLY_SPARK_2_TOOK_IT,
        `The date-time pattern '${pattern}' has a stray ${token}. Put plain text in single quotes.`,
      );
    } else {
      parts.push({ kind: 'text', text: token });
    }
  }
  return open[0];
}

/** With an era, `y` counts years within it. Without one, it counts through 0 into negative years. */
export const hasEra = (parts: readonly PatternPart[]): boolean =>
  parts.some((part) => (part.kind === 'optional' ? hasEra(part.parts) : part.kind === 'field' && part.letter === 'G'));
