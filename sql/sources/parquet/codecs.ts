// Compresses and decompresses pages, from one block of the heap to another.
import type { Heap } from '../../columnar/wasm/heap.ts';
import type { Address } from '../../columnar/wasm/kernels.ts';
import { loadZstd, type Zstd } from '../zstd.ts';
import { Codec } from './metadata/codes.ts';

/** Fills exactly `targetSize` bytes, or returns false. `words` hints that they are 64-bit integers. */
export type Decompressor = (
  source: Address,
  size: number,
  target: Address,
  targetSize: number,
  words: boolean,
) => boolean;

/** The result is borrowed. `scratch` has room for `maxCompressedSize(size)` bytes. */
export type Compressor = (source: Address, size: number, scratch: Address) => Uint8Array;

export const maxCompressedSize = (size: number): number => 64 + size + Math.ceil(size / 6);

const HADOOP_SIZE_BYTES = 4;
const HADOOP_HEADER_BYTES = 2 * HADOOP_SIZE_BYTES;
/** Hadoop's reader has a buffer of 256 KB for one block. */
const HADOOP_BLOCK_BYTES = 128 * 2 ** 10;
const BROTLI_QUALITY = 4;

export const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

let zstd: Zstd;

/** Must have resolved before the codec is used. */
export async function loadCodec(codec: number): Promise<void> {
  if (codec === Codec.ZSTD) zstd = await loadZstd();
}

function throughLibrary(heap: Heap, inflate: (bytes: Uint8Array, size: number) => Uint8Array): Decompressor {
  return (source, size, target, targetSize) => {
    let bytes: Uint8Array;
    try {
      bytes = inflate(heap.bytesAt(source, size), targetSize);
    } catch {
      return false;
    }
    if (bytes.length === targetSize) heap.bytes.set(bytes, target);
    return bytes.length === targetSize;
  };
}

const zlibLimits = (size: number): object => ({ maxOutputLength: size, chunkSize: Math.max(1024, size + 1) });

/** Blocks that each begin with their plain size. A block is any number of chunks, each after its stored size. */
function decompressHadoopLz4(heap: Heap, source: Address, size: number, target: Address, targetSize: number): boolean {
  let [read, written, blockEnd] = [0, 0, 0];
  while (read + HADOOP_SIZE_BYTES <= size) {
    const length = heap.view.getUint32(source + read);
    read += HADOOP_SIZE_BYTES;
    if (written === blockEnd) {
      blockEnd += length;
      if (blockEnd > targetSize) return false;
      continue;
    }
    if (length > size - read) return false;
    const plainSize = heap.kernels.lz4Decompress(source + read, length, target + written, blockEnd - written, 0);
    if (plainSize < 0) return false;
    read += length;
    written += plainSize;
  }
  return read === size && written === targetSize;
}

export function decompressorOf(codec: number, heap: Heap): Decompressor {
  const { kernels } = heap;
  switch (codec) {
    case Codec.UNCOMPRESSED:
      return (source, size, target, targetSize) => {
        if (size === targetSize) kernels.copyBytes(target, source, size);
        return size === targetSize;
      };
    case Codec.SNAPPY:
      return (source, size, target, targetSize, words) =>
        kernels.snappyDecompress(source, size, target, targetSize, words ? 1 : 0) === 1;
    case Codec.LZ4_RAW:
      return (source, size, target, targetSize) =>
        kernels.lz4Decompress(source, size, target, targetSize, 0) === targetSize;
    case Codec.LZ4:
      // Writers disagreed on whether this codec has Hadoop's framing.
      return (source, size, target, targetSize) =>
        decompressHadoopLz4(heap, source, size, target, targetSize) ||
        kernels.lz4Decompress(source, size, target, targetSize, 0) === targetSize;
    case Codec.GZIP:
      return throughLibrary(heap, (bytes, size) => zlib().gunzipSync(bytes, zlibLimits(size)));
    case Codec.BROTLI:
      return throughLibrary(heap, (bytes, size) => zlib().brotliDecompressSync(bytes, zlibLimits(size)));
    case Codec.ZSTD:
      return throughLibrary(heap, (bytes, size) => zstd.decompress(bytes, size));
    default:
      throw new Error(
        `it is compressed with ${codec === Codec.LZO ? 'LZO' : `codec ${codec}`}, which is not supported.`,
      );
  }
}

function compressHadoopLz4(heap: Heap, source: Address, size: number, target: Address): number {
  let written = 0;
  for (let read = 0; read < size; read += HADOOP_BLOCK_BYTES) {
    const plainSize = Math.min(HADOOP_BLOCK_BYTES, size - read);
    const blockSize = heap.kernels.lz4Compress(source + read, plainSize, target + written + HADOOP_HEADER_BYTES);
    heap.view.setUint32(target + written, plainSize);
    heap.view.setUint32(target + written + 4, blockSize);
    written += HADOOP_HEADER_BYTES + blockSize;
  }
  return written;
}

/** `isText` hints that short repeats are chance, and not worth their time. */
export function compressorOf(codec: number, heap: Heap, isText: boolean): Compressor {
  const { kernels } = heap;
  switch (codec) {
    case Codec.SNAPPY:
      return (source, size, scratch) =>
        heap.bytesAt(scratch, kernels.snappyCompress(source, size, scratch, isText ? 1 : 0));
    case Codec.LZ4_RAW:
      return (source, size, scratch) => heap.bytesAt(scratch, kernels.lz4Compress(source, size, scratch));
    case Codec.LZ4:
      return (source, size, scratch) => heap.bytesAt(scratch, compressHadoopLz4(heap, source, size, scratch));
    case Codec.GZIP:
      return (source, size) => zlib().gzipSync(heap.bytesAt(source, size));
    case Codec.BROTLI: {
      const params = { [zlib().constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY };
      return (source, size) => zlib().brotliCompressSync(heap.bytesAt(source, size), { params });
    }
    case Codec.ZSTD:
      return (source, size) => zstd.compress(heap.bytesAt(source, size));
    default:
      return (source, size) => heap.bytesAt(source, size);
  }
}
