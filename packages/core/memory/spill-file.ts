// A scratch file of byte blocks.
import { closeSync, openSync, rmSync } from 'node:fs';
import type { SpillFile } from '../engine.ts';
import { appendBytes, createScratchFile, fileBlocks, frameParts, joinBytes } from './block-frames.ts';

/** Smaller blocks are joined with their header, to be written in one call. */
const JOINED_BYTES = 64 * 1024;

export class BlockFile implements SpillFile {
  size = 0;
  private writer?: number;
  private readonly readers = new Set<number>();

  constructor(
    readonly path: string,
    private readonly written?: (bytes: number) => void,
  ) {}

  append(block: Uint8Array): void {
    this.writer ??= this.size === 0 ? createScratchFile(this.path) : openSync(this.path, 'a');
    const parts = frameParts(block);
    for (const part of block.length < JOINED_BYTES ? [joinBytes(parts)] : parts) {
      appendBytes(this.writer, part);
      this.size += part.length;
      this.written?.(part.length);
    }
  }

  *blocks(): Generator<Uint8Array> {
    this.endWriting();
    if (this.size === 0) return;
    const reader = openSync(this.path, 'r');
    this.readers.add(reader);
    try {
      yield* fileBlocks(reader, this.size, this.path);
    } finally {
      if (this.readers.delete(reader)) closeSync(reader);
    }
  }

  /** Lets go of the file's descriptor, of which a process has few. A later `append` opens it again. */
  endWriting(): void {
    if (this.writer !== undefined) closeSync(this.writer);
    this.writer = undefined;
  }

  remove(): void {
    this.endWriting();
    for (const reader of this.readers) closeSync(reader);
    this.readers.clear();
    if (this.size > 0) rmSync(this.path, { force: true });
    this.size = 0;
  }
}
