// Zstandard, which Node 20 lacks, from a WebAssembly build of the reference library.

export interface Zstd {
  compress(bytes: Uint8Array): Uint8Array;
  /** Throws if the frame is damaged, or gives more than `limit` bytes. */
  decompress(bytes: Uint8Array, limit: number): Uint8Array;
}

const LEVEL = 3;

/** The size that a frame's header declares, if it does. */
export function declaredSize(frame: Uint8Array): number | undefined {
  const descriptor = frame[4];
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const length = [Number(isSingleSegment), 2, 4, 8][descriptor >> 6];
  const start = 5 + Number(!isSingleSegment) + [0, 1, 2, 4][descriptor & 3];
  const size = frame.subarray(start, start + length).reduceRight((high, byte) => high * 256 + byte, 0);
  return length === 0 ? undefined : length === 2 ? size + 256 : size;
}

let loading: Promise<Zstd> | undefined;

export function loadZstd(): Promise<Zstd> {
  loading ??= import('@bokuweb/zstd-wasm').then(async (library) => {
    await library.init();
    return {
      compress: (bytes) => library.compress(bytes, LEVEL),
      decompress(bytes, limit) {
        // The library allocates whatever the header asks for, and does not check that it got it.
        const isFrame = bytes.length > 8 && Buffer.from(bytes.subarray(0, 4)).readUInt32LE() === 0xfd2fb528;
        if (!isFrame || (declaredSize(bytes) ?? 0) > limit) throw new Error('a Zstandard frame is damaged.');
        return library.decompress(bytes, { defaultHeapSize: limit });
      },
    };
  });
  return loading;
}
