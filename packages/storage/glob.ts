// Hadoop's glob syntax: `*`, `?`, `[a-c]`, `[^a]`, `{one,two}` and `\` to escape.
import { SparkError } from '../diagnostics/spark-error.ts';

const MAX_ALTERNATIVES = 100_000;

export const isGlob = (path: string): boolean => /[*?[{\\]/.test(path);

/** The patterns without braces that together mean `pattern`. Alternatives may hold slashes and nest. */
export function expandBraces(pattern: string): string[] {
  const expanded: string[] = [];
  const pending = [pattern];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const alternatives = expandFirstGroup(next);
    if (alternatives === null) expanded.push(next);
    else for (const alternative of alternatives.reverse()) pending.push(alternative);
    if (expanded.length + pending.length > MAX_ALTERNATIVES) {
      throw new SparkError('INVALID_LOCATION', `${pattern} stands for more than ${MAX_ALTERNATIVES} paths.`);
    }
  }
  return expanded;
}

function expandFirstGroup(pattern: string): string[] | null {
  const cuts: number[] = [];
  let depth = 0;
  for (let at = 0; at < pattern.length; at++) {
    const character = pattern[at];
    if (character === '\\') at++;
    else if (character === '{' ? ++depth === 1 : character === ',' && depth === 1) cuts.push(at);
    else if (character === '}' && depth > 0 && --depth === 0) {
      const [before, after] = [pattern.slice(0, cuts[0]), pattern.slice(at + 1)];
      return cuts.map((cut, index) => before + pattern.slice(cut + 1, cuts[index + 1] ?? at) + after);
    }
  }
  return null;
}

const escaped = (character: string): string => `\\u{${(character.codePointAt(0) as number).toString(16)}}`;

function tokenSource(token: string): string {
  if (token[0] === '*') return '.*';
  if (token === '?') return '.';
  if (token[0] === '\\' && token.length > 1) return escaped(token.slice(1));
  if (token[0] !== '[' || token.length === 1) return escaped(token);
  const negated = /^\[[!^]./.test(token);
  return `[${negated ? '^' : ''}${token.slice(negated ? 2 : 1, -1).replace(/[^-]/gsu, escaped)}]`;
}

/** Tests one name, without its folders. */
export function globMatcher(pattern: string): (name: string) => boolean {
  let groups = 0;
  // What lies between two stars is taken where it first fits, and never tried elsewhere, which could take for ever.
  const sources = expandBraces(pattern).map((plain) =>
    plain
      .replace(/\*+|\\.|\[[^\]]+\]|./gsu, tokenSource)
      .replace(/\.\*([^*]+)(?=\.\*)/g, (_, between) => `(?=(.*?${between}))\\${++groups}`),
  );
  try {
    const expression = new RegExp(`^(?:${sources.join('|')})$`, 'su');
    return (name) => expression.test(name);
  } catch (cause) {
    throw new SparkError('INVALID_LOCATION', `${pattern} has a [range] whose ends are out of order.`, { cause });
  }
}
