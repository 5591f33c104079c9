// The paths of `get_json_object`, such as `$.store.books[*].title`.
import { equalBytes } from '../../columnar/strings/byte-strings.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import { viewOf } from '../../columnar/typed-arrays.ts';
import { ARRAY, KIND, NAME_END, NAME_START, NODE_SIZE, NULL, OBJECT, SPAN } from '../../columnar/wasm/json-nodes.ts';
import type { TextBuffer } from '../inline/text-buffer.ts';
import type { JsonTape } from './read/json-tape.ts';
import { appendBare, appendCompact } from './write/compact-json.ts';

const EVERY = -1;

/** A step and those after it. A step has the name of a member, or else the index of an element. */
export interface JsonPath {
  readonly name: DataView | null;
  readonly nameLength: number;
  readonly index: number;
  readonly rest: JsonPath | null;
}

const STEP = /\s*(?:\[\s*(\*|\d+)\s*\]|\.([^.[]+)|\['([^']+)'\])/y;

/** Gives `undefined` for text that is no path, and `null` for one without steps. */
export function parseJsonPath(text: string): JsonPath | null | undefined {
  if (!text.startsWith('$')) return undefined;
  const steps: RegExpExecArray[] = [];
  for (STEP.lastIndex = 1; STEP.lastIndex < text.length; ) {
    const match = STEP.exec(text);
    if (match === null) return undefined;
    steps.push(match);
  }
  return steps.reduceRight<JsonPath | null>((rest, [, index, dotted, bracketed]) => {
    const name = index === undefined ? viewOf(utf8Bytes(dotted ?? bracketed)) : null;
    return { name, nameLength: name?.byteLength ?? 0, index: index === '*' ? EVERY : Number(index ?? 0), rest };
  }, null);
}

/**
 * How matches are written. `bare`: a string has no quotes, and a single match of `[*]` no brackets. `listed`: as items
 * of a list. `flattened`: as items too, and a match that is an array gives its elements, as under `[*][*]`.
 */
type Style = 'bare' | 'listed' | 'flattened';

/** Whether a member has the name and is not null. */
export const isMemberNamed = (
  { nodes, heap }: JsonTape,
  member: number,
  name: DataView,
  start: number,
  end: number,
): boolean =>
  equalBytes(heap.view, nodes[member + NAME_START], nodes[member + NAME_END], name, start, end) &&
  nodes[member + KIND] !== NULL;

const COMMA = 0x2c;

/** Each method writes what it finds from `at` on, with a comma after each item, and gives where that ends. */
export class PathFinder {
  private readonly tape: JsonTape;
  private readonly out: TextBuffer;
  /** After `inElements`, how many of them had a match. */
  private matchedElements = 0;

  constructor(tape: JsonTape, out: TextBuffer) {
    this.tape = tape;
    this.out = out;
  }

  /** Puts the text at the start of the buffer, and gives its length. That is negative if there is none. */
  find(root: number, path: JsonPath | null): number {
    return this.matches(0, root, path, 'bare') - 1;
  }

  private matches(at: number, node: number, path: JsonPath | null, style: Style): number {
    const { tape, out } = this;
    const { nodes } = tape;
    const kind = nodes[node + KIND];
    if (path === null) {
      if (kind === ARRAY && style === 'flattened') return this.inElements(at, node, path, style);
      const end = style === 'bare' ? appendBare(out, at, tape, node) : appendCompact(out, at, tape, node);
      out.withRoom(end + 1).setUint8(end, COMMA);
      return end + 1;
    }
    const { name, index, rest } = path;
    if (kind !== (name === null ? ARRAY : OBJECT)) return at;
    if (index === EVERY) return this.inEveryElement(at, node, rest, style);

    const last = node + nodes[node + SPAN];
    for (let item = node + NODE_SIZE, passed = 0; item < last; item += nodes[item + SPAN], passed++) {
      if (name === null) {
        if (passed === index) return this.matches(at, item, rest, rest?.index === EVERY ? 'listed' : style);
      } else if (isMemberNamed(tape, item, name, 0, path.nameLength)) {
        const end = this.matches(at, item, rest, style);
        if (end > at) return end;
      }
    }
    return at;
  }

  private inElements(at: number, node: number, path: JsonPath | null, style: Style): number {
    const { nodes } = this.tape;
    let [end, matched] = [at, 0];
    for (let item = node + NODE_SIZE; item < node + nodes[node + SPAN]; item += nodes[item + SPAN]) {
      const before = end;
      end = this.matches(before, item, path, style);
      if (end > before) matched++;
    }
    this.matchedElements = matched;
    return end;
  }

  private inEveryElement(at: number, node: number, rest: JsonPath | null, style: Style): number {
    const { out } = this;
    const isDouble = rest?.index === EVERY;
    const below = isDouble || style === 'flattened' ? 'flattened' : 'listed';
    const end = this.inElements(out.appendText(at, '['), node, isDouble ? rest.rest : rest, below);
    if (this.matchedElements === 0) return at;
    if (this.matchedElements > 1 || style === 'listed' || isDouble) return out.appendText(end - 1, '],');
    for (let to = at; to < end - 1; to++) out.view.setUint8(to, out.view.getUint8(to + 1));
    return end - 1;
  }
}
