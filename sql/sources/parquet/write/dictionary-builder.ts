// The distinct values of a column chunk, in the order they first appear.
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { HeapBuffer } from '../heap-buffer.ts';

const INDEX_HEADER_BYTES = 8;
const SLOT_BYTES = 8;

export class DictionaryBuilder {
  /** Plainly encoded, as a dictionary page holds them. */
  readonly entries = new HeapBuffer();
  size = 0;
  private readonly width: number;
  private readonly index = new HeapBuffer();
  private slots = 0;

  constructor(width: number) {
    this.width = width;
  }

  get heldBytes(): number {
    return this.entries.capacity + this.index.capacity;
  }

  /** Gives the `count` plain values of `values` their codes, at the end of `codes`. */
  encode(values: HeapBuffer, count: number, codes: HeapBuffer): void {
    this.entries.reserve(values.length);
    const target = codes.reserve(4 * Math.max(count, this.size));
    if (2 * (this.size + count) > this.slots) this.reindex(2 * (this.size + count), target);
    this.intern(values.address, values.end, target);
    codes.length += 4 * count;
  }

  release(): void {
    this.entries.release();
    this.index.release();
  }

  /** Interning the entries into an empty index leaves each where it is. */
  private reindex(leastSlots: number, scratch: Address): void {
    this.slots = 2 ** Math.ceil(Math.log2(leastSlots));
    const size = INDEX_HEADER_BYTES + SLOT_BYTES * this.slots;
    this.index.release();
    this.index.heap.kernels.fillBytes(this.index.claim(size), 0, size);
    this.intern(this.entries.address, this.entries.end, scratch);
  }

  private intern(start: Address, end: Address, codes: Address): void {
    const { address, heap } = this.index;
    heap.kernels.internValues(start, end, this.width, address, this.slots, this.entries.address, codes);
    this.size = heap.view.getInt32(address, true);
    this.entries.length = heap.view.getInt32(address + 4, true);
  }
}
