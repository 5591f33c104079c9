// Writes a node of the tape as standard JSON without white space.
import {
  ARRAY,
  END,
  FRACTION,
  KIND,
  NAME_END,
  NAME_START,
  NODE_SIZE,
  NOT_FINITE,
  OBJECT,
  SPAN,
  START,
  TEXT,
} from '../../../columnar/wasm/json-nodes.ts';
import { readDouble } from '../../cast/bytes/read-numbers.ts';
import { MAX_SCALAR_BYTES, writeDouble } from '../../cast/bytes/write-numbers.ts';
import { doubleText } from '../../cast/number-text.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';
import type { JsonTape } from '../read/json-tape.ts';
import { notFiniteNumber } from '../read/scalar-readers.ts';
import { appendJsonString, REPAIRS } from './json-string.ts';

const DIGITS_OF_A_DOUBLE = 15;

/** A fraction is written as Spark writes a double, unless that would lose a digit. */
function fractionText(text: string): string {
  const digits = text.replace(/e.*/i, '').replace(/\D/g, '').replace(/^0+/, '');
  const value = Number(text);
  const isShort = !/[1-9]/.test(digits.slice(DIGITS_OF_A_DOUBLE));
  return isShort && Number.isFinite(value) && (value !== 0 || digits === '') ? doubleText(value) : text;
}

function appendItems(out: TextBuffer, length: number, tape: JsonTape, node: number): number {
  const { nodes, heap } = tape;
  const isObject = nodes[node + KIND] === OBJECT;
  let to = out.appendText(length, isObject ? '{' : '[');
  for (let item = node + NODE_SIZE; item < node + nodes[node + SPAN]; item += nodes[item + SPAN]) {
    if (item > node + NODE_SIZE) to = out.appendText(to, ',');
    if (isObject) {
      to = appendJsonString(out, to, heap.view, nodes[item + NAME_START], nodes[item + NAME_END], REPAIRS);
      to = out.appendText(to, ':');
    }
    to = appendCompact(out, to, tape, item);
  }
  return out.appendText(to, isObject ? '}' : ']');
}

/** Puts it after the first `length` bytes, and gives the new length. */
export function appendCompact(out: TextBuffer, length: number, tape: JsonTape, node: number): number {
  const { nodes, heap } = tape;
  const kind = nodes[node + KIND];
  const start = nodes[node + START];
  const end = nodes[node + END];
  if (kind < FRACTION) return out.append(length, heap.view, start, end);
  if (kind === TEXT) return appendJsonString(out, length, heap.view, start, end, REPAIRS);
  if (kind === ARRAY || kind === OBJECT) return appendItems(out, length, tape, node);
  if (kind === FRACTION && end - start <= DIGITS_OF_A_DOUBLE + 1)
    return writeDouble(out.withRoom(length + MAX_SCALAR_BYTES), length, readDouble(heap.view, start, end));
  const text = tape.textOf(node);
  return out.appendText(length, kind === NOT_FINITE ? String(notFiniteNumber(text)) : fractionText(text));
}

/** The same, but a string has neither quotes nor escapes. */
export const appendBare = (out: TextBuffer, length: number, tape: JsonTape, node: number): number =>
  tape.nodes[node + KIND] === TEXT
    ? out.append(length, tape.heap.view, tape.nodes[node + START], tape.nodes[node + END])
    : appendCompact(out, length, tape, node);
