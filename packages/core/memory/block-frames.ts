// Lays byte blocks end to end, in memory or in a file, so that each can be read back 8-byte aligned.
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { makeScratchFolder } from '../executor/scratch.ts';

/** A frame is a header of two 32-bit words, this and the block's length, and then the block, padded. */
const FRAME_VERSION = 0x01_46_42_4b;
export const FRAME_HEADER_BYTES = 8;

const FIRST_PAGE_BYTES = 16 * 1024;
const LARGEST_PAGE_BYTES = 8 * 2 ** 20;

export const padded = (length: number): number => Math.ceil(length / 8) * 8;

export const sharedBytes = (length: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(length));

/** Memory that need not be cleared, as the caller fills it. */
export const uninitializedBytes = (length: number): Uint8Array => new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);

/** The same bytes as a plain, 8-byte aligned array: copied only if they must be. */
export const aligned = (bytes: Uint8Array): Uint8Array =>
  bytes.byteOffset % 8 === 0 ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) : new Uint8Array(bytes);

export function joinBytes(parts: readonly Uint8Array[], allocate = uninitializedBytes): Uint8Array {
  const joined = allocate(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** The header, the block and its padding. */
export const frameParts = (block: Uint8Array): Uint8Array[] => [
  new Uint8Array(Uint32Array.of(FRAME_VERSION, block.length).buffer),
  block,
  new Uint8Array(padded(block.length) - block.length),
];

/** The length of the block behind a frame's header, or `undefined` if it is no such header. */
export function framedLength(header: Uint8Array): number | undefined {
  const [version, length] = new Uint32Array(header.buffer, header.byteOffset, 2);
  return version === FRAME_VERSION ? length : undefined;
}

const damaged = (where: string): SparkError =>
  new SparkError('FAILED_READ_FILE.NO_HINT', `${where} is cut short or damaged. Check the disk of spark.local.dir.`);

export function* framedBlocks(pages: readonly Uint8Array[]): Generator<Uint8Array> {
  for (const page of pages) {
    for (let at = 0; at < page.length; ) {
      const length = framedLength(page.subarray(at));
      if (length === undefined) throw damaged('A cached block');
      at += FRAME_HEADER_BYTES;
      yield page.subarray(at, at + length);
      at += padded(length);
    }
  }
}

/** Frames in shared memory. Pages grow, so that there are few of them to hand to a thread, and little is wasted. */
export class FramePages {
  bytes = 0;
  private readonly full: Uint8Array[] = [];
  private page: Uint8Array = new Uint8Array(0);
  private used = 0;

  append(block: Uint8Array): void {
    const length = FRAME_HEADER_BYTES + padded(block.length);
    if (this.used + length > this.page.length) {
      if (this.used > 0) this.full.push(this.page.subarray(0, this.used));
      this.page = sharedBytes(Math.max(length, FIRST_PAGE_BYTES, Math.min(this.bytes, LARGEST_PAGE_BYTES)));
      this.used = 0;
    }
    new Uint32Array(this.page.buffer, this.used, 2).set([FRAME_VERSION, block.length]);
    this.page.set(block, this.used + FRAME_HEADER_BYTES);
    this.used += length;
    this.bytes += length;
  }

  pages(): Uint8Array[] {
    return [...this.full, this.page.subarray(0, this.used)];
  }
}

/** Opens a new scratch file for writing, and makes its folder if need be. */
export function createScratchFile(path: string, mode = 0o600): number {
  makeScratchFolder(dirname(path));
  return openSync(path, 'w', mode);
}

export function appendBytes(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += writeSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30));
}

export function readBytes(descriptor: number, position: number, length: number, path: string): Uint8Array {
  const bytes = uninitializedBytes(length);
  for (let at = 0; at < length; ) {
    const count = readSync(descriptor, bytes, at, Math.min(length - at, 2 ** 30), position + at);
    if (count === 0) throw damaged(path);
    at += count;
  }
  return bytes;
}

/** The blocks in the first `size` bytes of a file. */
export function* fileBlocks(descriptor: number, size: number, path: string): Generator<Uint8Array> {
  let header = size > 0 ? readBytes(descriptor, 0, FRAME_HEADER_BYTES, path) : undefined;
  for (let at = FRAME_HEADER_BYTES; header !== undefined; ) {
    const length = framedLength(header);
    if (length === undefined || at + length > size) throw damaged(path);
    // One read takes a block and the header of the next.
    const end = padded(length);
    const bytes = readBytes(descriptor, at, Math.min(end + FRAME_HEADER_BYTES, size - at), path);
    header = bytes.length > end ? bytes.slice(end) : undefined;
    at += bytes.length;
    yield bytes.subarray(0, length);
  }
}

export function writeScratchFile(path: string, parts: Iterable<Uint8Array>, mode?: number): void {
  const descriptor = createScratchFile(path, mode);
  try {
    for (const part of parts) appendBytes(descriptor, part);
  } finally {
    closeSync(descriptor);
  }
}
