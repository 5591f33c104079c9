// Gives apache-arrow the two codecs of the IPC format, which it does not bring along.
import { CompressionType, compressionRegistry } from 'apache-arrow';
import { Arena } from '../../columnar/wasm/heap.ts';
import { declaredSize, loadZstd } from '../zstd.ts';

const MAX_BUFFER_BYTES = 2 ** 30;
const LZ4_MAGIC = 0x184d2204;
const STORED_BLOCK = 2 ** 31;

const damaged = (): Error => new Error('a compressed buffer is damaged.');

/** A compressed buffer follows its uncompressed size, which the library reads but does not pass on. */
function uncompressedSize({ buffer, byteOffset }: Uint8Array): number {
  const size = Number(new DataView(buffer, byteOffset - 8, 8).getBigUint64(0, true));
  if (size > MAX_BUFFER_BYTES)
    throw new Error(`a buffer declares ${size} bytes, and the limit is ${MAX_BUFFER_BYTES}.`);
  return size;
}

function decodeLz4Frame(frame: Uint8Array): Uint8Array {
  const size = uncompressedSize(frame);
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw damaged();
  const flags = frame[4];
  const checksumBytes = flags & 0x10 ? 4 : 0;
  const arena = new Arena();
  try {
    const { kernels } = arena.heap;
    const source = arena.store(frame);
    const target = arena.allocate(size);
    let read = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
    let written = 0;
    for (let header = view.getUint32(read, true); header !== 0; header = view.getUint32(read, true)) {
      const block = source + read + 4;
      const length = header % STORED_BLOCK;
      read += 4 + length + checksumBytes;
      const isStored = header >= STORED_BLOCK;
      if (read > frame.length || (isStored && length > size - written)) throw damaged();
      if (isStored) kernels.copyBytes(target + written, block, length);
      const added = isStored ? length : kernels.lz4Decompress(block, length, target + written, size - written, written);
      if (added < 0) throw damaged();
      written += added;
    }
    if (written !== size) throw damaged();
    return arena.heap.bytesAt(target, size).slice();
  } finally {
    arena.release();
  }
}

/** The writer of apache-arrow puts the compressed size where the other belongs. The frame's own header then serves. */
function zstdSize(frame: Uint8Array): number {
  const size = uncompressedSize(frame);
  return size === frame.length ? Math.min(declaredSize(frame) ?? size, MAX_BUFFER_BYTES) : size;
}

/** The registry is the application's too, so a codec that it has set stays. */
function register(type: CompressionType, decode: (bytes: Uint8Array) => Uint8Array): void {
  const known = compressionRegistry.get(type);
  if (known?.decode === undefined) compressionRegistry.set(type, { ...known, decode });
}

export function registerLz4(): void {
  register(CompressionType.LZ4_FRAME, decodeLz4Frame);
}

export async function registerZstd(): Promise<void> {
  const zstd = await loadZstd();
  register(CompressionType.ZSTD, (bytes) => zstd.decompress(bytes, zstdSize(bytes)));
}
