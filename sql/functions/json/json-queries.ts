// Looks into one JSON text, which is given as bytes. For malformed text there is no result.
import { decodeText, equalBytes } from '../../columnar/strings/byte-strings.ts';
import type { Value } from '../../columnar/values/value.ts';
import { ARRAY, KIND, NODE_SIZE, OBJECT, SPAN } from '../../columnar/wasm/json-nodes.ts';
import { NULL_RESULT } from '../inline/forms/on-bytes.ts';
import { TextBuffer } from '../inline/text-buffer.ts';
import { isMemberNamed, type JsonPath, PathFinder, parseJsonPath } from './json-path.ts';
import { MISSING, syntaxBits, threadTape } from './read/json-tape.ts';
import { appendBare } from './write/compact-json.ts';

const SYNTAX = syntaxBits({ allowSingleQuotes: true, allowNonNumericNumbers: true, allowUnquotedControlChars: true });

/** Gives the text's node on the thread's tape. */
export function parseDocument(view: DataView, start: number, end: number): number {
  const tape = threadTape();
  tape.clear(end - start);
  return tape.parseBytes(view, start, end, SYNTAX);
}

type PathWriter = (
  out: TextBuffer,
  json: DataView,
  start: number,
  end: number,
  path: DataView,
  pathStart: number,
  pathEnd: number,
) => number;

/** `get_json_object`. It must be given the same buffer each time, and remembers the last path. */
export function pathWriter(): PathWriter {
  const last = new TextBuffer();
  let lastLength = -1;
  let steps: JsonPath | null | undefined;
  let finder: PathFinder | undefined;
  return (out, json, start, end, path, pathStart, pathEnd) => {
    if (!equalBytes(path, pathStart, pathEnd, last.view, 0, lastLength)) {
      lastLength = last.append(0, path, pathStart, pathEnd);
      steps = parseJsonPath(decodeText(path, pathStart, pathEnd));
    }
    if (steps === undefined) return NULL_RESULT;
    finder ??= new PathFinder(threadTape(), out);
    const root = parseDocument(json, start, end);
    const length = root === MISSING ? -1 : finder.find(root, steps);
    return length < 0 ? NULL_RESULT : length;
  };
}

/** For `json_tuple`: writes the last member that has the name, and gives the length. */
export function writeMember(out: TextBuffer, root: number, name: DataView, start: number, end: number): number {
  const tape = threadTape();
  const { nodes } = tape;
  if (nodes[root + KIND] !== OBJECT) return NULL_RESULT;
  let found = MISSING;
  for (let member = root + NODE_SIZE; member < root + nodes[root + SPAN]; member += nodes[member + SPAN]) {
    if (isMemberNamed(tape, member, name, start, end)) found = member;
  }
  return found === MISSING ? NULL_RESULT : appendBare(out, 0, tape, found);
}

function itemsOf(root: number, kind: number): number[] | undefined {
  const { nodes } = threadTape();
  if (nodes[root + KIND] !== kind) return undefined;
  const items: number[] = [];
  for (let item = root + NODE_SIZE; item < root + nodes[root + SPAN]; item += nodes[item + SPAN]) items.push(item);
  return items;
}

export const arrayLength = (root: number): Value => itemsOf(root, ARRAY)?.length ?? null;

export const objectKeys = (root: number): Value =>
  itemsOf(root, OBJECT)?.map((member) => threadTape().nameOf(member)) ?? null;
