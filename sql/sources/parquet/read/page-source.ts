// The pages of a column chunk, as they are stored: read from the file into the heap, checked and decompressed.
import type { InputFile } from '../../../../packages/storage/file-system.ts';
import { type Arena, threadHeap } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { type Decompressor, decompressorOf, zlib } from '../codecs.ts';
import { MAX_PAGE_BYTES, MAX_PAGE_HEADER_BYTES } from '../limits.ts';
import { Codec, PageType } from '../metadata/codes.ts';
import type { ChunkLocation } from '../metadata/footer.ts';
import { ThriftEndError, ThriftReader, type ThriftStruct } from '../metadata/thrift-reader.ts';

export interface PageHeader {
  readonly type: number;
  /** Where in the file the page's bytes begin, after this header. */
  readonly position: number;
  readonly storedSize: number;
  readonly size: number;
  readonly checksum: number | undefined;
  /** The fields that belong to this type of page. Absent from a type that is unknown, or has none. */
  readonly details: ThriftStruct | undefined;
}

const READ_AHEAD_BYTES = 128 * 2 ** 10;
const USUAL_HEADER_BYTES = 512;

const DETAILS_FIELD: Readonly<Record<number, number>> = {
  [PageType.DATA]: 5,
  [PageType.DICTIONARY]: 7,
  [PageType.DATA_V2]: 8,
};

export class PageSource {
  private readonly input: InputFile;
  private readonly chunk: ChunkLocation;
  private readonly verifiesChecksums: boolean;
  private readonly heap = threadHeap();
  private readonly decompress: Decompressor;
  private nextHeader: number;
  /** Bytes `[windowStart, windowEnd)` of the file are at `window`. */
  private window: Address = 0;
  private windowCapacity = 0;
  private windowStart = 0;
  private windowEnd = 0;

  constructor(input: InputFile, chunk: ChunkLocation, verifiesChecksums: boolean) {
    this.input = input;
    this.chunk = chunk;
    this.verifiesChecksums = verifiesChecksums;
    this.decompress = decompressorOf(chunk.codec, this.heap);
    this.nextHeader = chunk.start;
  }

  /** Moves to the next page, whose bytes are read only if `load` asks for them. */
  next(): PageHeader {
    if (this.nextHeader >= this.chunk.end) throw new Error('its pages hold fewer values than the footer says.');
    const { header, position } = this.readHeader();
    const type = header.size(1);
    const size = header.size(2);
    const storedSize = header.size(3);
    if (size > MAX_PAGE_BYTES || storedSize > MAX_PAGE_BYTES) {
      throw new Error(`a page declares ${Math.max(size, storedSize)} bytes, and the limit is ${MAX_PAGE_BYTES}.`);
    }
    this.nextHeader = position + storedSize;
    if (this.nextHeader > this.chunk.end) throw new Error('a page runs past the end of the column.');
    return {
      type,
      position,
      storedSize,
      size,
      checksum: header.number(4),
      details: header.struct(DETAILS_FIELD[type] ?? 0),
    };
  }

  /** Puts the page's `size` bytes in `arena`. The first `plainBytes` of them are stored without compression. */
  load(page: PageHeader, plainBytes: number, words: boolean, arena: Arena): Address {
    const { heap } = this;
    const { storedSize, size } = page;
    if (plainBytes > storedSize || plainBytes > size) throw new Error('a page is smaller than its parts.');
    const source = this.fetch(page.position, storedSize);
    if (page.checksum !== undefined && this.verifiesChecksums) {
      const checksum = zlib().crc32(heap.bytesAt(source, storedSize));
      if ((checksum | 0) !== (page.checksum | 0)) throw new Error('a page does not match its checksum.');
    }

    const target = arena.allocate(size);
    heap.kernels.copyBytes(target, source, plainBytes);
    if (plainBytes === size) return target;
    if (this.decompress(source + plainBytes, storedSize - plainBytes, target + plainBytes, size - plainBytes, words)) {
      return target;
    }
    throw new Error(this.chunk.codec === Codec.UNCOMPRESSED ? 'a page has two sizes.' : 'a page does not decompress.');
  }

  release(): void {
    if (this.window !== 0) this.heap.free(this.window);
  }

  /** A header's length is not stored, so more is read until it parses. */
  private readHeader(): { header: ThriftStruct; position: number } {
    const most = Math.min(this.chunk.end - this.nextHeader, MAX_PAGE_HEADER_BYTES);
    for (let length = Math.min(USUAL_HEADER_BYTES, most); ; length = Math.min(16 * length, most)) {
      const start = this.fetch(this.nextHeader, length);
      const reader = new ThriftReader(this.heap.bytes, start, start + length);
      try {
        const header = reader.struct();
        return { header, position: this.nextHeader + reader.position - start };
      } catch (error) {
        if (!(error instanceof ThriftEndError) || length === most) throw new Error("a page's header is damaged.");
      }
    }
  }

  /** The address of a range of the file, good until the next call. */
  private fetch(position: number, length: number): Address {
    const isInside = position >= this.windowStart && position <= this.windowEnd;
    const held = this.window + position - this.windowStart;
    if (isInside && position + length <= this.windowEnd) return held;

    const { heap } = this;
    const wanted = Math.min(this.chunk.end - position, Math.max(length + USUAL_HEADER_BYTES, READ_AHEAD_BYTES));
    const kept = isInside ? this.windowEnd - position : 0;
    const previous = this.window;
    if (wanted > this.windowCapacity) {
      this.window = heap.allocate(wanted);
      this.windowCapacity = wanted;
    }
    if (kept > 0) heap.kernels.copyBytes(this.window, held, kept);
    if (previous !== 0 && previous !== this.window) heap.free(previous);
    this.input.readSync(heap.bytesAt(this.window + kept, wanted - kept), position + kept);
    this.windowStart = position;
    this.windowEnd = position + wanted;
    return this.window;
  }
}
