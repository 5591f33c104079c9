// Turns generated source into functions, once a thread for each text.

import * as byteStrings from './strings/byte-strings.ts';
import { joinLimbs, upperWordOf } from './values/limbs.ts';

/** The names that generated code may use besides its parameters. */
const RUNTIME = { ...byteStrings, joinLimbs, upperWordOf };

const MAX_COMPILED = 4096;
const compiled = new Map<string, unknown>();

/**
 * `source` is one function expression. It holds no literal or name from a query, so queries of the same shape share
 * one function, and what V8 has learnt about it.
 */
export function compile<Generated>(source: string): Generated {
  let generated = compiled.get(source);
  if (generated === undefined) {
    if (compiled.size === MAX_COMPILED) compiled.delete(compiled.keys().next().value as string);
    const body = `'use strict'; const { ${Object.keys(RUNTIME)} } = runtime; return (${source});`;
    generated = new Function('runtime', body)(RUNTIME);
    compiled.set(source, generated);
  }
  return generated as Generated;
}

/** Indents generated source by its braces, for people to read. */
export function indent(source: string): string {
  let depth = 0;
  const indentLine = (line: string): string => {
    if (line.startsWith('}')) depth--;
    const indented = '  '.repeat(depth) + line;
    if (line.endsWith('{')) depth++;
    return indented;
  };
  return source
    .split('\n')
    .map((line) => indentLine(line.trim()))
    .join('\n');
}

/** One copy of a loop for each kind of array that it is given, so that each copy stays monomorphic. */
export function perArrayKind<Generated>(sourceOf: (kind: string) => string): (array: object) => Generated {
  const copies = new Map<unknown, Generated>();
  return ({ constructor: kind }) => {
    let copy = copies.get(kind);
    if (copy === undefined) {
      copy = compile<Generated>(sourceOf(kind.name));
      copies.set(kind, copy);
    }
    return copy;
  };
}

/**
 * The code of a loop over `rows[0 .. count]` that takes `width` rows at a time through one phase after another. In a
 * phase, `$` is the number of the lane: the row is `row$`, and its place in the selection is `at + $`.
 *
 * Put loads in early phases and stores in the last. Where speculative store bypass is off, as on many cloud machines, a
 * load waits for the address of every earlier store, and this is three times faster than a row at a time.
 */
export function rowLoop(width: number, ...phases: string[]): string {
  const inLanes = (lanes: number): string =>
    ['const row$ = rows[at + $];', ...phases]
      .flatMap((phase) => Array.from({ length: lanes }, (_, lane) => phase.replaceAll('$', `${lane}`)))
      .join('\n');
  if (width === 1) return `for (let at = 0; at < count; at++) {\n${inLanes(1)}\n}`;
  // The single rows come first and are never none, so that V8 has seen both loops before it optimizes either.
  return [
    'let at = 0;',
    `for (const single = ((count - 1) % ${width}) + 1; at < single; at++) {\n${inLanes(1)}\n}`,
    `for (; at < count; at += ${width}) {\n${inLanes(width)}\n}`,
  ].join('\n');
}

/** The last phase of a filter: `keep$` is 1 or 0. Adding it avoids a branch that would often be mispredicted. */
export const KEEP_ROW = 'target[kept] = row$;\nkept = (kept + keep$) | 0;';
