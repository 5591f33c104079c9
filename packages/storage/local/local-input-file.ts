// A file on the machine's own disks, open for reading for as long as it is the one that was listed.
import fs from 'node:fs';
import { hostname } from 'node:os';
import { fileChanged, fileEndsEarly, fileVanished, readFailure } from '../file-errors.ts';
import type { FileReference, InputFile } from '../file-system.ts';

export const MAX_TRANSFER = 2 ** 30;

const SAMPLED_BYTES = 2048;

/** Up to here, one read of the whole file costs less than two of its parts. */
const SMALL_FILE_BYTES = 16 * 2 ** 10;

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  codes.includes((error as NodeJS.ErrnoException).code ?? '');

export const isMissing = (error: unknown): boolean => hasCode(error, 'ENOENT', 'ENOTDIR');

let host: string | undefined;

const thisHost = (): string => (host ??= hostname());

export const versionOf = ({ ino, ctimeMs }: fs.Stats): string => `${ino} ${ctimeMs} ${thisHost()}`;

/** A digest of both ends of a file's first `size` bytes. */
export function sampleOf(descriptor: number, size: number): string {
  const length = Math.min(size, SAMPLED_BYTES);
  const ends = Buffer.alloc(2 * length);
  fs.readSync(descriptor, ends, 0, length, 0);
  fs.readSync(descriptor, ends, length, length, size - length);
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(ends).digest('base64url').slice(0, 16);
}

export class LocalInputFile implements InputFile {
  readonly path: string;
  readonly size: number;
  readonly isLocal = true;
  bytesRead = 0;
  private readonly listed: FileReference;
  private descriptor: number | null = null;
  private whole: Uint8Array | undefined;
  /** The file as it was when it was last found to hold the listed bytes. */
  private checked: fs.Stats | undefined;

  constructor(listed: FileReference) {
    this.path = listed.path;
    this.size = listed.size;
    this.listed = listed;
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    this.readSync(target, position);
  }

  async prefetch(ranges: readonly unknown[]): Promise<void> {
    if (ranges.length < 2 || this.size > SMALL_FILE_BYTES || this.whole !== undefined) return;
    const whole = Buffer.allocUnsafe(this.size);
    this.readFromDisk(whole, 0);
    this.whole = whole;
  }

  readSync(target: Uint8Array, position: number): void {
    const end = position + target.length;
    if (this.whole !== undefined && end <= this.size) target.set(this.whole.subarray(position, end));
    else this.readFromDisk(target, position);
    this.bytesRead += target.length;
  }

  private readFromDisk(target: Uint8Array, position: number): void {
    try {
      this.descriptor ??= fs.openSync(this.path, 'r');
      let done = 0;
      for (let count = 1; count > 0 && done < target.length; done += count) {
        const length = Math.min(target.length - done, MAX_TRANSFER);
        count = fs.readSync(this.descriptor, target, done, length, position + done);
      }
      // Afterwards, since the file may be rewritten in place at any time.
      if (!this.holdsListedBytes(this.descriptor)) throw fileChanged(this.path);
      if (done < target.length) throw fileEndsEarly(this.path, position + target.length);
    } catch (error) {
      throw isMissing(error) ? fileVanished(this.path) : readFailure(this.path, error);
    }
  }

  close(): void {
    if (this.descriptor !== null) fs.closeSync(this.descriptor);
    this.descriptor = null;
    this.checked = undefined;
    this.whole = undefined;
  }

  private holdsListedBytes(descriptor: number): boolean {
    const { version, modified, sample } = this.listed;
    if (version === undefined) return true;
    const now = fs.fstatSync(descriptor);
    if (now.size === this.checked?.size && now.mtimeMs === this.checked.mtimeMs) return true;

    // Either may change alone: the time with the file's links or rights, and the number on some network mounts.
    const [number, changed] = version.split(' ').map(Number);
    const isOtherFile = now.ino !== number && now.ctimeMs !== changed;
    // Another machine may have its own copy, with nothing in common but the content.
    if (isOtherFile) return !version.endsWith(` ${thisHost()}`) && now.size === this.size;
    const isUntouched = now.size === this.size && now.mtimeMs === modified;
    const holds = isUntouched || (now.size > this.size && sample === sampleOf(descriptor, this.size));
    if (holds) this.checked = now;
    return holds;
  }
}
