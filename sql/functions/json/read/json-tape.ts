// Parsed JSON: a node for each value, which points at its bytes. No value is built, so no digit is lost.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { copyBytes, decodeText } from '../../../columnar/strings/byte-strings.ts';
import { copyInto, NO_INTS } from '../../../columnar/typed-arrays.ts';
import { maxArrayLength } from '../../../columnar/values/value-limits.ts';
import { threadHeap } from '../../../columnar/wasm/heap.ts';
import {
  END,
  JSON_FAULTS,
  type JsonFault,
  KIND,
  MAX_JSON_DEPTH,
  NAME_END,
  NAME_START,
  NODE_SIZE,
  NULL,
  SPAN,
  START,
  SYNTAX_FLAGS,
} from '../../../columnar/wasm/json-nodes.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import type { JsonSyntax } from '../json-options.ts';

/** The node of a value that is not there. It reads as a null. */
export const MISSING = 0;

const FIRST_NODES = 2 ** 15;
const MAX_NODES = 2 ** 25;
const USUAL_TEXT_BYTES = 2 ** 20;
const LONG_TEXT = 256;
const FULL = JSON_FAULTS.indexOf('full');

/** The tape grows by this factor. */
const GROWTH = 4;

function maxNodes(): number {
  let most = MAX_NODES;
  while (most > maxArrayLength()) most /= GROWTH;
  return most;
}

export const tooManyValues = (): string =>
  `has more than ${maxNodes()} values in it. Split it, such as into an object a line. Up to ${MAX_NODES}, the limit grows with spark.executor.memory.`;

const WANTED: Partial<Record<JsonFault, string>> = {
  blank: 'a value',
  wantsValue: 'a value',
  wantsName: 'a name in quotes',
  wantsColon: 'a colon',
  wantsDigit: 'a digit',
  wantsEscape: 'an escape',
  wantsQuote: 'the end of a string',
  wantsBrace: 'a comma or }',
  wantsBracket: 'a comma or ]',
};

export const syntaxBits = (syntax: Partial<JsonSyntax>): number =>
  SYNTAX_FLAGS.reduce((bits, flag, at) => (syntax[flag] ? bits | (1 << at) : bits), 0);

/** A node is an index in `nodes`. See `json-nodes.ts`. */
export class JsonTape {
  readonly heap = threadHeap();
  /** Parsing may replace it. Nodes keep their indexes. */
  nodes = NO_INTS;
  nodesAddress: Address = 0;
  private used = NODE_SIZE;
  /** The text, and after it as much room for strings without their escapes. */
  private text: Address = 0;
  private textCapacity = 0;
  private textEnd: Address = 0;
  private readonly cursor = this.heap.intsAt(this.heap.allocate(8), 2);
  private readonly cursorAddress = this.cursor.byteOffset;
  private parsedEnd: Address = 0;
  private faultCode = 0;
  private source: DataView | null = null;
  /** Negative if `source` lies outside the heap. */
  private sourceAddress = -1;

  constructor() {
    this.moveNodes(FIRST_NODES);
  }

  /** After `parse`: what follows the value and any white space, or where the fault is. */
  get at(): Address {
    return this.cursor[0];
  }

  get fault(): JsonFault {
    return JSON_FAULTS[this.faultCode];
  }

  /** Forgets everything, and makes room for at least so much text. */
  clear(textBytes: number): void {
    if (textBytes >= this.textCapacity) this.replaceText(Math.max(USUAL_TEXT_BYTES, textBytes + 1));
    this.used = NODE_SIZE;
    this.textEnd = this.text;
    this.cursor[1] = this.text + this.textCapacity;
  }

  /** Clears the tape, and gives the address of its copy of the bytes. */
  load(bytes: Uint8Array): Address {
    this.clear(bytes.length);
    copyInto(this.heap.bytes, bytes, this.text);
    this.textEnd += bytes.length;
    return this.text;
  }

  /** Parses a text for which `clear` has made room. It is copied, unless the kernel can reach it where it is. */
  parseBytes(source: DataView, start: number, end: number, syntax: number): number {
    const { heap, textEnd } = this;
    if (source !== this.source) {
      this.source = source;
      this.sourceAddress = heap.holds(source) ? source.byteOffset : -1;
    }
    if (this.sourceAddress >= 0) return this.parse(this.sourceAddress + start, this.sourceAddress + end, syntax);
    if (end - start < LONG_TEXT) copyBytes(source, start, end, heap.view, textEnd);
    else copyInto(heap.bytes, new Uint8Array(source.buffer, source.byteOffset + start, end - start), textEnd);
    this.textEnd = textEnd + end - start;
    return this.parse(textEnd, this.textEnd, syntax);
  }

  /** The node of the first value of a text in the heap. If that is `MISSING`, `fault` says why. */
  parse(start: Address, end: Address, syntax: number): number {
    const node = this.used;
    this.parsedEnd = end;
    for (;;) {
      const { nodesAddress, nodes } = this;
      const first = nodesAddress + 4 * node;
      const last = nodesAddress + 4 * nodes.length;
      this.faultCode = this.heap.kernels.parseJson(start, end, syntax, first, last, this.cursorAddress);
      if (this.faultCode !== FULL) break;
      this.moveNodes((GROWTH * nodes.length) / NODE_SIZE);
    }
    if (this.faultCode !== 0) return MISSING;
    this.used += this.nodes[node + SPAN];
    return node;
  }

  /** The last fault in words. */
  describeFault(): string {
    const { fault, at, parsedEnd: end } = this;
    const next = [...decodeText(this.heap.view, at, Math.min(end, at + 48))].slice(0, 12);
    if (fault === 'tooDeep') return `it is nested more than ${MAX_JSON_DEPTH} deep`;
    if (fault === 'controlCharacter') return 'a string holds a control character that is not escaped';
    if (fault === 'leadingZero') return 'a number starts with a zero';
    if (fault === 'badEscape') return `\\${next[0]} is no escape`;
    return `there should be ${WANTED[fault]} before ${at < end ? JSON.stringify(next.join('')) : 'the end'}`;
  }

  textOf(node: number): string {
    return decodeText(this.heap.view, this.nodes[node + START], this.nodes[node + END]);
  }

  nameOf(node: number): string {
    return decodeText(this.heap.view, this.nodes[node + NAME_START], this.nodes[node + NAME_END]);
  }

  private replaceText(capacity: number): void {
    if (this.textCapacity > 0) this.heap.free(this.text);
    // Stays so if there is no room.
    this.textCapacity = 0;
    this.text = this.heap.allocate(2 * capacity);
    this.textCapacity = capacity;
  }

  private moveNodes(capacity: number): void {
    if (capacity > maxNodes()) throw new SparkError('UNABLE_TO_ACQUIRE_MEMORY', `A JSON text ${tooManyValues()}`);
    const address = this.heap.allocate(4 * NODE_SIZE * capacity);
    if (this.nodesAddress !== 0) {
      this.heap.kernels.copyBytes(address, this.nodesAddress, 4 * this.used);
      this.heap.free(this.nodesAddress);
    }
    this.nodesAddress = address;
    this.nodes = this.heap.intsAt(address, NODE_SIZE * capacity);
    this.nodes[MISSING + KIND] = NULL;
  }
}

let tape: JsonTape | undefined;

/** All of a thread's parsing shares one tape, so take what is needed from it before other code runs. */
export function threadTape(): JsonTape {
  tape ??= new JsonTape();
  return tape;
}
