// The encoding of a captured value: flat lists, so that no depth of nesting can overflow the stack.
//
// An object is written in two parts. Its shell, enough to create it, comes where it is first met. Its contents come
// later, in the order the shells were met. Every cycle therefore closes on a shell that already exists.
import { deserialize, serialize } from 'node:v8';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { Reference } from '../references.ts';

const FORMAT_VERSION = 1;

/** Post it to a thread as it is: `shared` is then not copied. */
export interface Captured {
  readonly bytes: Uint8Array;
  readonly shared: readonly SharedArrayBuffer[];
}

export const Tag = {
  primitive: 0,
  seen: 1,
  plainObject: 2,
  denseArray: 3,
  instance: 4,
  array: 5,
  map: 6,
  set: 7,
  error: 8,
  /** Made by a constructor from arguments, as a Date or a typed array is. */
  constructed: 9,
  buffer: 10,
  sharedBuffer: 11,
  symbol: 12,
  reference: 13,
  packed: 14,
  function: 15,
  boundFunction: 16,
  prototypeOf: 17,
  proxy: 18,
  weakCollection: 19,
  require: 20,
  promisified: 21,
  // These mark the parts of contents.
  field: 22,
  property: 23,
  accessor: 24,
  inextensible: 25,
  wholeValue: 26,
  someMembers: 27,
  weakEntry: 28,
  home: 29,
  end: 30,
} as const;

/** A function's code, ready to compile. */
export interface FunctionCode {
  readonly form: 'expression' | 'method' | 'class';
  readonly text: string;
  readonly strict: boolean;
  /** The outer variables that `text` uses. */
  readonly variables: readonly string[];
  /** For each variable, the number of the cell that it shares with other functions, or -1. */
  readonly cells: readonly number[];
  readonly file: string;
  /** Where `text` starts in `file`, counting from 0. */
  readonly line: number;
  readonly column: number;
  /** Set for a constructor, which stays one object in each thread so that `instanceof` holds between stages. */
  readonly identity?: string;
  /** Whether it was captured from a revived copy, whose variables may be out of date. */
  readonly isSecondHand: boolean;
  /** Whether its instances have private members, which the original class could not read from a copy. */
  readonly hasPrivateMembers: boolean;
}

export interface Graph {
  readonly tags: Uint8Array;
  /** What the tags need: primitives, counts, indexes and ArrayBuffers. */
  readonly operands: readonly unknown[];
  readonly keys: readonly string[];
  readonly references: readonly Reference[];
  readonly functions: readonly FunctionCode[];
}

export function pack(graph: Graph, shared: readonly SharedArrayBuffer[]): Captured {
  const { tags, operands, keys, references, functions } = graph;
  return { bytes: serialize([FORMAT_VERSION, tags, operands, keys, references, functions]), shared };
}

export function unpack({ bytes }: Captured): Graph {
  const [version, tags, operands, keys, references, functions] = deserialize(bytes);
  if (version !== FORMAT_VERSION) {
    throw new SparkError(
      'UNSUPPORTED_CLOSURE_VERSION',
      `A value was captured in format ${version}, and this Kindling reads format ${FORMAT_VERSION}. ` +
        'Use one release of Kindling on both sides.',
    );
  }
  return { tags, operands, keys, references, functions };
}
