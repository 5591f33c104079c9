// The memory that a thread's kernels work in, and its allocator.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { copyInto } from '../typed-arrays.ts';
import {
  type Address,
  instantiateKernels,
  type KernelMemory,
  type Kernels,
  MAX_WASM_PAGES,
  WASM_PAGE_SIZE,
} from './kernels.ts';

/** Blocks start at multiples of this, and are followed by as many spare bytes, for kernels that overshoot. */
const ALIGNMENT = 64;
const CAPACITY = MAX_WASM_PAGES * WASM_PAGE_SIZE;
const GROWTH_PAGES = 256;

const aligned = (size: number): number => Math.ceil(size / ALIGNMENT) * ALIGNMENT;

/** Views stay valid when the heap grows, but reach only as far as it did when they were made. */
export class Heap {
  readonly kernels: Kernels;
  allocatedBytes = 0;
  bytes: Uint8Array;
  ints: Int32Array;
  view: DataView;
  private readonly memory: KernelMemory;
  private readonly buffers = new WeakSet<ArrayBufferLike>();
  /** In order of address, and never adjacent. Taking the first that fits keeps the heap small and in the cache. */
  private readonly gaps: { start: Address; end: Address }[];
  private readonly blockEnds = new Map<Address, Address>();

  constructor() {
    ({ kernels: this.kernels, memory: this.memory } = instantiateKernels());
    this.gaps = [{ start: aligned(this.kernels.heapStart()), end: CAPACITY }];
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.ints = new Int32Array(buffer);
    this.view = new DataView(buffer);
    this.buffers.add(buffer);
  }

  /** How many blocks are allocated. */
  get blockCount(): number {
    return this.blockEnds.size;
  }

  /** The block's contents are arbitrary. */
  allocate(size: number): Address {
    const needed = aligned(size) + ALIGNMENT;
    const index = this.gaps.findIndex(({ start, end }) => end - start >= needed);
    if (index < 0) {
      throw new SparkError(
        'UNABLE_TO_ACQUIRE_MEMORY',
        `A thread has 2 GB in which to decode files, and ${size} more bytes do not fit. Read fewer columns at once, or write the files with smaller pages.`,
      );
    }
    const gap = this.gaps[index];
    const address = gap.start;
    if (address + needed > this.bytes.length) this.growTo(address + needed);
    gap.start += needed;
    this.allocatedBytes += needed;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    this.blockEnds.set(address, address + needed);
    return address;
  }

  free(address: Address): void {
    const end = this.blockEnds.get(address) as Address;
    this.blockEnds.delete(address);
    this.allocatedBytes -= end - address;
    const { gaps } = this;
    let index = 0;
    while (index < gaps.length && gaps[index].start < address) index++;

    const joinsBefore = index > 0 && gaps[index - 1].end === address;
    const joinsAfter = index < gaps.length && gaps[index].start === end;
    if (joinsBefore) gaps[index - 1].end = joinsAfter ? gaps.splice(index, 1)[0].end : end;
    else if (joinsAfter) gaps[index].start = address;
    else gaps.splice(index, 0, { start: address, end });
  }

  /** Whether `array` is a view of this heap, so that its `byteOffset` is an address. */
  holds(array: ArrayBufferView): boolean {
    return this.buffers.has(array.buffer);
  }

  bytesAt(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.bytes.buffer, address, length);
  }

  intsAt(address: Address, length: number): Int32Array {
    return new Int32Array(this.bytes.buffer, address, length);
  }

  doublesAt(address: Address, length: number): Float64Array {
    return new Float64Array(this.bytes.buffer, address, length);
  }

  private growTo(size: number): void {
    const pages = Math.min(MAX_WASM_PAGES, Math.ceil(size / WASM_PAGE_SIZE) + GROWTH_PAGES);
    this.memory.grow(pages - this.bytes.length / WASM_PAGE_SIZE);
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.ints = new Int32Array(buffer);
    this.view = new DataView(buffer);
    this.buffers.add(buffer);
  }
}

let heap: Heap | undefined;

/** This thread's heap, made on first use. */
export function threadHeap(): Heap {
  heap ??= new Heap();
  return heap;
}

export const heapBytesInUse = (): number => heap?.allocatedBytes ?? 0;

/** Blocks that are freed together. It can be used again afterwards. */
export class Arena {
  readonly heap = threadHeap();
  private readonly blocks: Address[] = [];

  allocate(size: number): Address {
    const address = this.heap.allocate(size);
    this.blocks.push(address);
    return address;
  }

  /** A block that holds a copy of `bytes`. */
  store(bytes: Uint8Array): Address {
    const address = this.allocate(bytes.length);
    copyInto(this.heap.bytes, bytes, address);
    return address;
  }

  release(): void {
    while (this.blocks.length > 0) this.heap.free(this.blocks.pop() as Address);
  }
}
