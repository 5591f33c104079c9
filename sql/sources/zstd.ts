// Zstandard, which Node 20 lacks, from a WebAssembly build of the reference library.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';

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

type Library = typeof import('@bokuweb/zstd-wasm');

declare const WebAssembly: { instantiate(code: Uint8Array, imports: object): Promise<{ instance: object }> };

/** Emscripten's hook for a host that makes the instance itself. */
interface Runtime {
  instantiateWasm?(imports: object, receive: (instance: object) => void): void;
}

/** Left to itself, the library waits for ever for an instance that could not be made. */
async function startLibrary(): Promise<Library> {
  const require = createRequire(import.meta.url);
  const entry = require.resolve('@bokuweb/zstd-wasm');
  const code = readFileSync(join(dirname(entry), 'zstd.wasm'));
  const runtime: Runtime = require(join(dirname(entry), 'module.js')).Module;
  const library: Library = require(entry);
  await new Promise((resolve, reject) => {
    runtime.instantiateWasm = (imports, receive) =>
      void (async () => receive((await WebAssembly.instantiate(code, imports)).instance))().catch(reject);
    library.init().then(resolve, reject);
  });
  return library;
}

let loading: Promise<Zstd> | undefined;

export function loadZstd(): Promise<Zstd> {
  loading ??= startLibrary().then(
    (library) => ({
      compress: (bytes) => library.compress(bytes, LEVEL),
      decompress(bytes, limit) {
        // The library allocates whatever the header asks for, and does not check that it got it.
        const isFrame = bytes.length > 8 && Buffer.from(bytes.subarray(0, 4)).readUInt32LE() === 0xfd2fb528;
        if (!isFrame || (declaredSize(bytes) ?? 0) > limit) throw new Error('a Zstandard frame is damaged.');
        return library.decompress(bytes, { defaultHeapSize: limit });
      },
    }),
    (cause: Error) => {
      const advice = 'Raise any limit on virtual memory, or install @bokuweb/zstd-wasm again.';
      const problem = `Zstandard's WebAssembly module could not start: ${cause.message}. ${advice}`;
      throw new SparkError('CODEC_NOT_AVAILABLE.FAILED_TO_START', problem, { cause });
    },
  );
  return loading;
}
