// Functions with a literal regular expression, on bytes.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { skipCharacters } from '../../../columnar/strings/byte-strings.ts';
import { isWellFormed, utf8Bytes, validText } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import type { Expr } from '../../../plan/expression.ts';
import { DECLINED, measuring, NULL_RESULT, writing } from '../../inline/forms/on-bytes.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { literalText } from '../../inline/slices.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';
import { compileJavaRegex, type JavaRegex } from '../java-regex.ts';
import { replacementParts } from '../replacement.ts';
import { type ByteMatcher, byteMatcherOf } from './byte-matcher.ts';
import { regexTreeOf } from './regex-tree.ts';

/** Nothing for a faulty pattern or replacement: the evaluator says why, if a row reaches it. */
function unlessFaulty<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof SparkError) return undefined;
    throw error;
  }
}

/** The groups of a tree are Java's, since those that the translation adds need a back-reference. */
const withMatcher =
  (formOf: (matcher: ByteMatcher, regex: JavaRegex, rest: readonly Expr[]) => InlineForm | undefined): InlineForm =>
  (call, compiler) => {
    const pattern = literalText(call.args[1]);
    const regex = pattern === undefined ? undefined : unlessFaulty(() => compileJavaRegex(validText(pattern)));
    const tree = regex && regexTreeOf(regex.regex);
    if (regex === undefined || tree === undefined) return undefined;
    return formOf(byteMatcherOf(tree, regex.groups.length), regex, call.args.slice(2))?.(call, compiler);
  };

/** Where the search goes on after a match, which is past `end` if it is over. */
function afterMatch(marks: Int32Array, view: DataView, end: number): number {
  if (marks[1] > marks[0]) return marks[1];
  return marks[1] === end ? end + 1 : skipCharacters(view, marks[1], end, 1);
}

export const matches = withMatcher(({ find }) =>
  measuring((view: DataView, start: number, end: number) =>
    isWellFormed(view, start, end) ? +find(view, start, start, end) : DECLINED,
  ),
);

export const count = withMatcher(({ find, marks }) =>
  measuring((view: DataView, start: number, end: number) => {
    if (!isWellFormed(view, start, end)) return DECLINED;
    let found = 0;
    for (let at = start; at <= end && find(view, start, at, end); at = afterMatch(marks, view, end)) found++;
    return found;
  }),
);

export const extract = withMatcher(({ find, marks }, { groups }, [index]) => {
  const group = index.kind === 'literal' ? ((index.value as number | null) ?? -1) : -1;
  if (group < 0 || group >= groups.length) return undefined;
  return writing((target: TextBuffer, view: DataView, start: number, end: number) => {
    if (!isWellFormed(view, start, end)) return DECLINED;
    return find(view, start, start, end) ? target.append(0, view, marks[2 * group], marks[2 * group + 1]) : 0;
  });
});

export const firstMatch = withMatcher(({ find, marks }) =>
  writing((target: TextBuffer, view: DataView, start: number, end: number) => {
    if (!isWellFormed(view, start, end)) return DECLINED;
    return (find(view, start, start, end) && target.append(0, view, marks[0], marks[1])) || NULL_RESULT;
  }),
);

export const replace = withMatcher(({ find, marks }, regex, [replacement, position]) => {
  const text = literalText(replacement);
  if (text === undefined || position.kind !== 'literal' || position.value !== 1) return undefined;
  const parts = unlessFaulty(() => replacementParts(text, regex))
    ?.filter((part) => part !== '')
    .map((part) => (typeof part === 'string' ? viewOf(utf8Bytes(part)) : 2 * part));
  if (parts === undefined) return undefined;
  return writing((target: TextBuffer, view: DataView, start: number, end: number) => {
    if (!isWellFormed(view, start, end)) return DECLINED;
    let [length, copied] = [0, start];
    for (let at = start; at <= end && find(view, start, at, end); at = afterMatch(marks, view, end)) {
      length = target.append(length, view, copied, marks[0]);
      copied = marks[1];
      for (const part of parts) {
        if (typeof part === 'number') length = target.append(length, view, marks[part], marks[part + 1]);
        else length = target.append(length, part, 0, part.byteLength);
      }
    }
    return target.append(length, view, copied, end);
  });
});
