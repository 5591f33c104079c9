// LIKE patterns, matched without backtracking.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, STRING } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { coerceArgument, constantArgument } from '../coercion/implicit-cast.ts';
import { callOf, lastResult, rewrite } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { TEXT_SEARCH } from '../traits/traits.ts';
import * as inline from './inline/searching.ts';
import { BACKSLASH, parseLike } from './like-pattern.ts';

/** Each run takes its earliest place, which leaves the most room for the rest. */
export function likeMatcher(pattern: string, escapeChar = BACKSLASH): (text: string) => boolean {
  const runs = parseLike(pattern, escapeChar).map((run) =>
    run.map((char) => char?.replace(/[\\^$.*+?()[\]{}|]/, '\\$&') ?? '.').join(''),
  );
  const steps = runs.flatMap((run, at) => {
    if (run === '' && runs.length > 1) return [];
    return [new RegExp(at === runs.length - 1 ? `${run}$` : run, at === 0 ? 'suy' : 'sug')];
  });
  return (text) => {
    let from = 0;
    for (const step of steps) {
      step.lastIndex = from;
      if (!step.test(text)) return false;
      from = step.lastIndex;
    }
    return true;
  };
}

function resolveLike(site: CallSite, prepare: (text: Expr) => Expr): Expr {
  const args = [0, 1].map((index) => prepare(coerceArgument(site, index, STRING)));
  const escapeChar = site.args.length === 3 ? constantArgument(site, 2, STRING) : BACKSLASH;
  if (typeof escapeChar !== 'string' || escapeChar.length !== 1) {
    throw new SparkError('INVALID_ESCAPE_CHAR', `The escape of \`${site.name}\` must be exactly one character.`);
  }
  return callOf(site, 'like', args, BOOLEAN, undefined, escapeChar === BACKSLASH ? undefined : { escape: escapeChar });
}

const PLAIN_PATTERN = /^(%*)([^%_\\]*)(%*)$/;

/** A plain pattern asks for equality, or for a prefix, a suffix or a part. */
function simplifyLike(call: Call): Expr {
  const [text, pattern] = call.args;
  if (pattern.kind !== 'literal' || typeof pattern.value !== 'string' || call.options?.escape !== undefined)
    return call;
  const match = PLAIN_PATTERN.exec(pattern.value);
  if (match === null) return call;
  const [, openStart, part, openEnd] = match;
  const fn = openStart ? (openEnd ? 'contains' : 'endswith') : openEnd ? 'startswith' : '=';
  return { ...call, fn, args: [text, literal(part, STRING)], options: undefined };
}

const mayMisplaceEscape = ({ args: [, pattern], options }: Call): boolean =>
  pattern.kind !== 'literal' || String(pattern.value).includes(String(options?.escape ?? BACKSLASH));

export const LIKE: readonly ScalarFunction[] = [
  rewrite({
    names: ['like'],
    traits: { ...TEXT_SEARCH, canFail: mayMisplaceEscape, simplify: simplifyLike, substrings: inline.likeSubstrings },
    inline: inline.like,
    parameters: ['str', 'pattern', 'escape?'],
    returns: BOOLEAN,
    summary: 'Whether text matches a pattern, in which `_` is any character and `%` any run of them.',
    example: ["'kindling' LIKE 'k_n%g'", 'true'],
    resolve: (site) => resolveLike(site, (text) => text),
    display: ([text, pattern, escapeChar = BACKSLASH]) =>
      `${text} LIKE ${pattern}${escapeChar === BACKSLASH ? '' : ` ESCAPE '${escapeChar}'`}`,
    evaluator({ options }) {
      const matcherOf = lastResult((pattern: string) => likeMatcher(pattern, options?.escape as string | undefined));
      return (text: string, pattern: string) => matcherOf(pattern)(text);
    },
  }),
  rewrite({
    names: ['ilike'],
    parameters: ['str', 'pattern', 'escape?'],
    returns: BOOLEAN,
    summary: 'Like `like`, ignoring case.',
    example: ["'Kindling' ILIKE 'KIND%'", 'true'],
    resolve: (site) => resolveLike(site, (text) => site.call('lower', text)),
    display: ([text, pattern]) => `ilike(${text}, ${pattern})`,
  }),
];
