// Gives each distinct byte string a small number.
import { equalBytes, hashOfBytes } from '../../columnar/byte-strings.ts';
import type { Dictionary } from '../../columnar/dictionary.ts';
import { StringHeap } from '../../columnar/string-heap.ts';
import { allocate, viewOf, withRoomUncleared } from '../../columnar/typed-arrays.ts';

export const ABSENT = -1;

/** An interner as plain data, for other threads to search. */
export interface InternerData {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
  readonly heads: Int32Array;
  readonly links: Int32Array;
}

const FIRST_BITS = 5;

/** A chained hash table. Chains hold an id plus one, so that fresh memory is an empty table. */
export class Interner {
  private readonly heap: StringHeap;
  private readonly shared: boolean;
  private heads: Int32Array;
  /** For each id, the next of its chain and then its hash. */
  private links: Int32Array;

  constructor(shared = false) {
    this.shared = shared;
    this.heap = new StringHeap(shared);
    this.heads = allocate(Int32Array, 1 << FIRST_BITS, shared);
    this.links = allocate(Int32Array, 1 << FIRST_BITS, shared);
  }

  /** The result may only be searched. */
  static of({ bytes, offsets, heads, links }: InternerData): Interner {
    const interner = new Interner();
    Object.assign(interner.heap, { bytes, offsets, view: viewOf(bytes) });
    return Object.assign(interner, { heads, links });
  }

  get memory(): number {
    return this.heap.memory + this.heads.byteLength + this.links.byteLength;
  }

  data(): InternerData {
    return { bytes: this.heap.bytes, offsets: this.heap.offsets, heads: this.heads, links: this.links };
  }

  /** Its codes are the ids. */
  dictionary(): Dictionary {
    return this.heap.dictionary();
  }

  /** The string's id. A new string is added if `add` is set, and is otherwise `ABSENT`. */
  idOf(view: DataView, start: number, end: number, add: boolean): number {
    const { heap, heads, links } = this;
    const hash = hashOfBytes(view, start, end);
    for (let id = heads[slotOf(hash, heads)] - 1; id >= 0; id = links[2 * id] - 1) {
      if (links[2 * id + 1] === hash && equalBytes(view, start, end, heap.view, heap.offsets[id], heap.offsets[id + 1]))
        return id;
    }
    if (!add) return ABSENT;

    const id = heap.add(view, start, end);
    if (2 * id === links.length) this.grow(id);
    this.links[2 * id + 1] = hash;
    this.link(id);
    return id;
  }

  private link(id: number): void {
    const slot = slotOf(this.links[2 * id + 1], this.heads);
    this.links[2 * id] = this.heads[slot];
    this.heads[slot] = id + 1;
  }

  private grow(size: number): void {
    this.links = withRoomUncleared(this.links, 4 * size, this.shared);
    this.heads = allocate(Int32Array, this.links.length, this.shared);
    for (let id = 0; id < size; id++) this.link(id);
  }
}

const slotOf = (hash: number, heads: Int32Array): number => hash >>> (Math.clz32(heads.length) + 1);
