// Bytes read in order into the reader's own buffer, whatever they come from.
import type { InputFile } from '../file-system.ts';

export interface ByteSource {
  /** Fills `target`, and gives the number of bytes. It is short only at the end. */
  fill(target: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

const CHUNK_BYTES = 256 * 1024;
const REMOTE_CHUNK_BYTES = 8 * 2 ** 20;

/** The file from `start` on. Requests to remote storage are large up to `likelyEnd`, and small beyond. */
export async function* fileChunks(input: InputFile, start = 0, likelyEnd = input.size): AsyncGenerator<Uint8Array> {
  for (let position = start; position < input.size; ) {
    const wanted = input.isLocal ? 0 : Math.min(REMOTE_CHUNK_BYTES, likelyEnd - position);
    const chunk = new Uint8Array(Math.min(Math.max(wanted, CHUNK_BYTES), input.size - position));
    await input.read(chunk, position);
    position += chunk.length;
    yield chunk;
  }
}

export function chunkSource(chunks: AsyncIterable<Uint8Array>): ByteSource {
  const iterator = chunks[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async fill(target) {
      let filled = 0;
      while (filled < target.length) {
        if (rest.length === 0) {
          const next = await iterator.next();
          if (next.done) break;
          rest = next.value;
        }
        const count = Math.min(rest.length, target.length - filled);
        target.set(rest.subarray(0, count), filled);
        rest = rest.subarray(count);
        filled += count;
      }
      return filled;
    },
    async close() {
      await iterator.return?.();
    },
  };
}

/** The stored bytes from `start` on. Local ones go straight into the target. */
export function fileSource(input: InputFile, start: number, likelyEnd = input.size): ByteSource {
  if (!input.isLocal) return chunkSource(fileChunks(input, start, likelyEnd));
  let position = start;
  return {
    async fill(target) {
      const count = Math.min(target.length, input.size - position);
      input.readSync(target.subarray(0, count), position);
      position += count;
      return count;
    },
    async close() {},
  };
}
