// The paths of `get_json_object`, such as `$.store.books[*].title`.
import { doubleText } from '../cast/number-text.ts';
import type { JsonCursor } from './json-cursor.ts';

const EVERY = Symbol('every element');

/** The name of a member, or the index of an element. */
type Step = string | number | typeof EVERY;

export type JsonPath = readonly Step[];

const STEP = /\s*(?:\[\s*(\*|\d+)\s*\]|\.([^.[]+)|\['([^']+)'\])/y;

/** Gives `undefined` for text that is no path. */
export function parseJsonPath(text: string): JsonPath | undefined {
  if (!text.startsWith('$')) return undefined;
  const steps: Step[] = [];
  for (STEP.lastIndex = 1; STEP.lastIndex < text.length; ) {
    const match = STEP.exec(text);
    if (match === null) return undefined;
    const [, index, dotted, bracketed] = match;
    steps.push(index === '*' ? EVERY : index === undefined ? (dotted ?? bracketed) : Number(index));
  }
  return steps;
}

const DIGITS_OF_A_DOUBLE = 15;

/** A fraction is written as Spark writes a double, unless that would lose a digit. */
function numberText(cursor: JsonCursor): string {
  const text = cursor.readNumber();
  const digits = text
    .replace(/e.*/i, '')
    .replace(/\D/g, '')
    .replace(/^0+|0+$/g, '');
  const value = Number(text);
  const isSafe = digits.length <= DIGITS_OF_A_DOUBLE && Number.isFinite(value) && (value !== 0 || digits === '');
  return cursor.isWhole || !isSafe ? text : doubleText(value);
}

/** The next value without white space. */
export function compactJson(cursor: JsonCursor): string {
  const kind = cursor.peek();
  if (kind === 'number') return numberText(cursor);
  if (kind !== 'array' && kind !== 'object') return cursor.readCompact();
  const items: string[] = [];
  cursor.enter();
  if (kind === 'array') {
    while (cursor.nextElement()) items.push(compactJson(cursor));
    return `[${items.join()}]`;
  }
  for (let key = cursor.nextKey(); key !== undefined; key = cursor.nextKey()) {
    items.push(`${JSON.stringify(key)}:${compactJson(cursor)}`);
  }
  return `{${items.join()}}`;
}

/**
 * How matches are written. `bare`: a string has no quotes, and a single match of `[*]` no brackets. `listed`: as items
 * of a list. `flattened`: as items too, and a match that is an array gives its elements, as under `[*][*]`.
 */
type Style = 'bare' | 'listed' | 'flattened';

/** The matches in each element of the array that is next. */
function inElements(cursor: JsonCursor, path: JsonPath, style: Style): string[][] {
  const found: string[][] = [];
  cursor.enter();
  while (cursor.nextElement()) found.push(matches(cursor, path, style));
  return found.filter(({ length }) => length > 0);
}

function inEveryElement(cursor: JsonCursor, rest: JsonPath, style: Style): string[] {
  const isDouble = rest[0] === EVERY;
  const below = isDouble || style === 'flattened' ? 'flattened' : 'listed';
  const found = inElements(cursor, isDouble ? rest.slice(1) : rest, below);
  if (found.length === 0) return [];
  return found.length === 1 && style !== 'listed' && !isDouble ? found[0] : [`[${found.flat().join()}]`];
}

function inElement(cursor: JsonCursor, index: number, rest: JsonPath, style: Style): string[] {
  let found: string[] = [];
  cursor.enter();
  for (let at = 0; cursor.nextElement(); at++) {
    if (at === index) found = matches(cursor, rest, rest[0] === EVERY ? 'listed' : style);
    else cursor.skipValue();
  }
  return found;
}

function inMember(cursor: JsonCursor, name: string, rest: JsonPath, style: Style): string[] {
  let found: string[] = [];
  cursor.enter();
  for (let key = cursor.nextKey(); key !== undefined; key = cursor.nextKey()) {
    if (key === name && found.length === 0 && cursor.peek() !== 'null') found = matches(cursor, rest, style);
    else cursor.skipValue();
  }
  return found;
}

/** Passes the next value, and gives the text of what `path` finds in it. */
function matches(cursor: JsonCursor, path: JsonPath, style: Style): string[] {
  const kind = cursor.peek();
  const [step, ...rest] = path;
  if (step === undefined) {
    if (kind === 'array' && style === 'flattened') return inElements(cursor, path, style).flat();
    return [kind === 'string' && style === 'bare' ? cursor.readString() : compactJson(cursor)];
  }
  if (kind === 'object' && typeof step === 'string') return inMember(cursor, step, rest, style);
  if (kind === 'array' && typeof step === 'number') return inElement(cursor, step, rest, style);
  if (kind === 'array' && step === EVERY) return inEveryElement(cursor, rest, style);
  cursor.skipValue();
  return [];
}

/** Throws `JsonSyntaxError`. */
export const findAtPath = (cursor: JsonCursor, path: JsonPath): string | null =>
  matches(cursor, path, 'bare')[0] ?? null;
