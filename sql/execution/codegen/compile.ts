// Turns generated source into functions, once a thread for each text.
import * as byteStrings from '../../columnar/byte-strings.ts';

/** The names that generated code may use besides its parameters. */
const RUNTIME = { ...byteStrings };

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
