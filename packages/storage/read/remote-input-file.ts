// An open file on storage that serves ranges over the network.
import { setTimeout as sleep } from 'node:timers/promises';
import { internalError, SparkError } from '../../diagnostics/spark-error.ts';
import { mapConcurrently } from '../concurrently.ts';
import { fileEndsEarly, readFailure, unreadableFile } from '../file-errors.ts';
import type { ByteRange, InputFile } from '../file-system.ts';

/** The bytes of a range that is not empty. */
export type RangeFetcher = (range: ByteRange) => Promise<AsyncIterable<Uint8Array>>;

/** Reading across a gap of this size is cheaper than another request. */
const BRIDGED_GAP_BYTES = 128 * 1024;

const MAX_HEAD_BYTES = 256 * 1024;

const RETRY_PAUSES_MS = [0, 100, 200, 400, 800, 1600];

/** A reply that brought this much before it broke off starts the count of failures anew. */
const HEADWAY_BYTES = 2 ** 20;

function coalesce(ranges: readonly ByteRange[]): ByteRange[] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last !== undefined && start - last.end <= BRIDGED_GAP_BYTES) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

export class RemoteInputFile implements InputFile {
  readonly path: string;
  readonly size: number;
  readonly isLocal = false;
  bytesRead = 0;
  private readonly fetchRange: RangeFetcher;
  /** Text formats look at the start of a file several times. */
  private head = new Uint8Array(0);
  private prefetched: readonly (ByteRange & { readonly bytes: Uint8Array })[] = [];

  constructor(path: string, size: number, fetchRange: RangeFetcher) {
    this.path = path;
    this.size = size;
    this.fetchRange = fetchRange;
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    const end = position + target.length;
    if (target.length === 0) return;
    if (end > this.size) throw fileEndsEarly(this.path, end);
    if (end <= this.head.length) return target.set(this.head.subarray(position, end));
    await this.fill(target, position).catch((error) => Promise.reject(readFailure(this.path, error)));
    this.bytesRead += target.length;
    if (position === 0 && end <= MAX_HEAD_BYTES) this.head = new Uint8Array(target);
  }

  async prefetch(ranges: readonly ByteRange[]): Promise<void> {
    this.prefetched = [];
    this.prefetched = await mapConcurrently(coalesce(ranges), async (range) => {
      if (range.end > this.size) throw fileEndsEarly(this.path, range.end);
      const bytes = new Uint8Array(range.end - range.start);
      await this.read(bytes, range.start);
      return { ...range, bytes };
    });
  }

  readSync(target: Uint8Array, position: number): void {
    if (target.length === 0) return;
    const held = this.prefetched.find(({ start, end }) => start <= position && position + target.length <= end);
    if (held === undefined) throw internalError(`Byte ${position} of ${this.path} was read without a prefetch`);
    target.set(held.bytes.subarray(position - held.start, position - held.start + target.length));
  }

  close(): void {
    this.prefetched = [];
  }

  /** A reply that breaks off is taken up where it ended. */
  private async fill(target: Uint8Array, position: number): Promise<void> {
    const end = position + target.length;
    for (let filled = 0, failures = 0; ; failures++) {
      const before = filled;
      const chunks = await this.fetchRange({ start: position + filled, end });
      try {
        for await (const chunk of chunks) {
          if (filled + chunk.length > target.length) {
            throw unreadableFile(this.path, 'the server does not serve ranges of a file.');
          }
          target.set(chunk, filled);
          filled += chunk.length;
        }
      } catch (error) {
        if (filled - before >= HEADWAY_BYTES) failures = 0;
        if (error instanceof SparkError || failures === RETRY_PAUSES_MS.length) throw error;
        // The last byte is asked for again, so that the reply ends with whatever check the fetcher makes.
        filled = Math.min(filled, target.length - 1);
        await sleep(RETRY_PAUSES_MS[failures]);
        continue;
      }
      if (filled < target.length) throw fileEndsEarly(this.path, end);
      return;
    }
  }
}
