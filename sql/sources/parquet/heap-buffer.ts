// A run of bytes in the kernels' heap that grows at its end.
import { threadHeap } from '../../columnar/wasm/heap.ts';
import type { Address } from '../../columnar/wasm/kernels.ts';

const FIRST_CAPACITY = 1024;

export class HeapBuffer {
  readonly heap = threadHeap();
  /** Changes when the buffer grows. */
  address: Address = 0;
  length = 0;
  capacity = 0;

  get end(): Address {
    return this.address + this.length;
  }

  /** Makes room for `size` more bytes, and returns where they would go. The heap's views may be new afterwards. */
  reserve(size: number): Address {
    if (this.length + size > this.capacity || this.address === 0) this.grow(size);
    return this.address + this.length;
  }

  /** Appends `size` bytes for the caller to fill. */
  claim(size: number): Address {
    const address = this.reserve(size);
    this.length += size;
    return address;
  }

  /** Empties it, and gives its memory back. */
  release(): void {
    if (this.address !== 0) this.heap.free(this.address);
    this.address = 0;
    this.length = 0;
    this.capacity = 0;
  }

  private grow(size: number): void {
    const capacity = Math.max(FIRST_CAPACITY, 2 * this.capacity, this.length + size);
    const address = this.heap.allocate(capacity);
    this.heap.kernels.copyBytes(address, this.address, this.length);
    if (this.address !== 0) this.heap.free(this.address);
    this.address = address;
    this.capacity = capacity;
  }
}
