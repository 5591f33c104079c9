// Functions that take a regular expression, in Java's dialect.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { arrayOf, BOOLEAN, INT, STRING } from '../../columnar/data-type.ts';
import { validText } from '../../columnar/strings/utf8.ts';
import { literal } from '../../plan/build-expression.ts';
import { constantArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { lastResult, scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { indexOfChar, positionAt } from '../string/code-points.ts';
import { splitAtText } from '../string/inline/joining.ts';
import * as inline from './inline/forms.ts';
import { compileJavaRegex, type JavaRegex, splitByRegex } from './java-regex.ts';
import { replacementParts } from './replacement.ts';

/** An evaluator whose second argument is compiled, once for as long as it stays the same. */
function withRegex<Result>(evaluate: (text: string, regex: JavaRegex, extra: number) => Result) {
  return () => {
    const compile = lastResult((pattern: string) => compileJavaRegex(validText(pattern)));
    return (text: string, pattern: string, extra: number) => evaluate(validText(text), compile(pattern), extra);
  };
}

/** Leaves the expression ready to search from the start again. */
function firstMatch(text: string, { regex }: JavaRegex): RegExpExecArray | null {
  const match = regex.exec(text);
  regex.lastIndex = 0;
  return match;
}

function groupText(match: RegExpExecArray, { groups }: JavaRegex, group: number): string {
  if (group >= 0 && group < groups.length) return match[groups[group]] ?? '';
  throw new SparkError(
    'INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX',
    `The regular expression has no group ${group}: its groups are 0 to ${groups.length - 1}.`,
  );
}

function replacer(pattern: string): (text: string, replacement: string, position: number) => string {
  const compiled = compileJavaRegex(validText(pattern));
  const partsOf = lastResult((replacement: string) => replacementParts(replacement, compiled));
  return (text, replacement, position) => {
    const start = indexOfChar(text, position - 1);
    if (start > 0 && start === text.length) return text;
    const tail = text.slice(start).replace(compiled.regex, (...match: (string | undefined)[]) => {
      let result = '';
      for (const part of partsOf(replacement))
        result += typeof part === 'string' ? part : (match[compiled.groups[part]] ?? '');
      return result;
    });
    return text.slice(0, start) + tail;
  };
}

function splitCharacters(text: string, limit: number): string[] {
  const chars = text === '' ? [''] : [...text];
  return limit > 0 && limit < chars.length ? [...chars.slice(0, limit - 1), chars.slice(limit - 1).join('')] : chars;
}

export const REGEX: readonly ScalarFunction[] = [
  scalar({
    names: ['rlike', 'regexp', 'regexp_like'],
    inline: inline.matches,
    takes: { str: STRING, regexp: STRING },
    returns: BOOLEAN,
    summary: 'Whether a regular expression matches anywhere in text.',
    example: ["'order 66' RLIKE '[0-9]+$'", 'true'],
    display: (args, { name }) => `${name.toUpperCase()}(${args.join(', ')})`,
    evaluator: withRegex((text, { regex }) => text.search(regex) >= 0),
  }),
  scalar({
    names: ['regexp_count'],
    inline: inline.count,
    takes: { str: STRING, regexp: STRING },
    returns: INT,
    summary: 'How many times a regular expression matches.',
    example: ["regexp_count('banana', 'an')", '2'],
    evaluator: withRegex((text, { regex }) => text.match(regex)?.length ?? 0),
  }),
  scalar({
    names: ['regexp_extract'],
    inline: inline.extract,
    takes: { str: STRING, regexp: STRING, 'idx?': INT },
    defaults: { idx: literal(1, INT) },
    returns: STRING,
    summary: 'A group of the first match, or empty text if there is none. Group 0 is the whole match.',
    example: ["regexp_extract('size=12', '([a-z]+)=(.*)', 2)", '12'],
    evaluator: withRegex((text, compiled, group) => {
      const match = firstMatch(text, compiled);
      return match === null ? '' : groupText(match, compiled, group);
    }),
  }),
  scalar({
    names: ['regexp_extract_all'],
    takes: { str: STRING, regexp: STRING, 'idx?': INT },
    defaults: { idx: literal(1, INT) },
    returns: arrayOf(STRING),
    summary: 'A group of every match.',
    example: ["regexp_extract_all('a=1 b=2', '(.)=')", '["a","b"]'],
    evaluator: withRegex((text, compiled, group) =>
      [...text.matchAll(compiled.regex)].map((match) => groupText(match, compiled, group)),
    ),
  }),
  scalar({
    names: ['regexp_instr'],
    takes: { str: STRING, regexp: STRING, 'idx?': INT },
    defaults: { idx: literal(0, INT) },
    returns: INT,
    summary: 'Where the first match begins, counted from 1, or 0 if there is none. As in Spark, `idx` has no effect.',
    example: ["regexp_instr('order 66', '[0-9]')", '7'],
    evaluator: withRegex((text, { regex }) => positionAt(text, text.search(regex))),
  }),
  scalar({
    names: ['regexp_substr'],
    inline: inline.firstMatch,
    takes: { str: STRING, regexp: STRING },
    returns: STRING,
    nullable: true,
    summary: 'The first match, or NULL if there is none or it is empty.',
    example: ["regexp_substr('order 66', '[0-9]+')", '66'],
    evaluator: withRegex((text, compiled) => firstMatch(text, compiled)?.[0] || null),
  }),
  scalar({
    names: ['regexp_replace'],
    inline: inline.replace,
    takes: { str: STRING, regexp: STRING, replacement: STRING, 'position?': INT },
    defaults: { position: literal(1, INT) },
    returns(_args, site) {
      const position = constantArgument(site, 3, INT) as number | null;
      if (position !== null && position < 1)
        throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the position must be 1 or more');
      return STRING;
    },
    summary: 'Replaces every match at or after a position. In the replacement, `$1` stands for a group.',
    example: ["regexp_replace('Ada Lovelace', '(.+) (.+)', '$2, $1')", 'Lovelace, Ada'],
    evaluator() {
      const replacerOf = lastResult(replacer);
      return (text: string, pattern: string, replacement: string, position: number) =>
        replacerOf(pattern)(validText(text), replacement, position);
    },
  }),
  scalar({
    names: ['split'],
    inline: splitAtText,
    takes: { str: STRING, regexp: STRING, 'limit?': INT },
    defaults: { limit: literal(-1, INT) },
    returns: arrayOf(STRING, false),
    summary: 'Cuts text at each match, into at most `limit` parts if that is positive.',
    example: ["split('a, b,c', ', *')", '["a","b","c"]'],
    evaluator() {
      const compile = lastResult(compileJavaRegex);
      const isPlain = lastResult((pattern: string) => !/[\\^$.*+?()[{|]/.test(pattern));
      return (text: string, pattern: string, limit: number) => {
        if (pattern === '') return splitCharacters(text, limit);
        return limit <= 0 && isPlain(pattern) ? text.split(pattern) : splitByRegex(text, compile(pattern), limit);
      };
    },
  }),
];
