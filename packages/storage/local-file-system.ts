// The machine's own disks. Calls are synchronous: a trip through the thread pool costs more than most of them do.
import fs from 'node:fs';
import { fileEndsEarly, fileVanished, readFailure, unreadableFile, writeFailure } from './file-errors.ts';
import type { FileStatus, FileSystem, InputFile, OutputFile } from './file-system.ts';
import { joinPath, parentPath } from './paths.ts';

const MAX_TRANSFER = 2 ** 30;

const hasCode = (error: unknown, ...codes: string[]): boolean =>
  codes.includes((error as NodeJS.ErrnoException).code ?? '');

const isMissing = (error: unknown): boolean => hasCode(error, 'ENOENT', 'ENOTDIR');

function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw readFailure(path, error);
  }
}

const statusOf = (path: string, stats: fs.Stats): FileStatus => ({
  path,
  size: stats.size,
  modified: stats.mtimeMs,
  isDirectory: stats.isDirectory(),
});

function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw writeFailure(path, error);
  }
}

class LocalInputFile implements InputFile {
  readonly path: string;
  readonly size: number;
  readonly isLocal = true;
  bytesRead = 0;
  private descriptor: number | null = null;

  constructor(path: string, size: number) {
    this.path = path;
    this.size = size;
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    this.readSync(target, position);
  }

  async prefetch(): Promise<void> {}

  readSync(target: Uint8Array, position: number): void {
    try {
      this.descriptor ??= fs.openSync(this.path, 'r');
      for (let done = 0; done < target.length; ) {
        const length = Math.min(target.length - done, MAX_TRANSFER);
        const count = fs.readSync(this.descriptor, target, done, length, position + done);
        if (count === 0) throw fileEndsEarly(this.path, position + target.length);
        done += count;
      }
      this.bytesRead += target.length;
    } catch (error) {
      throw isMissing(error) ? fileVanished(this.path) : readFailure(this.path, error);
    }
  }

  close(): void {
    if (this.descriptor !== null) fs.closeSync(this.descriptor);
    this.descriptor = null;
  }
}

function createFile(path: string): OutputFile {
  fs.mkdirSync(parentPath(path), { recursive: true });
  const descriptor = fs.openSync(path, 'w');
  let isOpen = true;
  const close = async (): Promise<void> => {
    if (!isOpen) return;
    isOpen = false;
    writing(path, () => fs.closeSync(descriptor));
  };
  return {
    async write(bytes) {
      if (!isOpen) throw writeFailure(path, 'it is closed.');
      for (let done = 0; done < bytes.length; ) {
        done += writing(path, () => fs.writeSync(descriptor, bytes, done, Math.min(bytes.length - done, MAX_TRANSFER)));
      }
    },
    close,
    abort: () => close().catch(() => {}),
  };
}

export const localFileSystem: FileSystem = {
  async status(path) {
    const stats = statOf(path);
    if (stats === undefined) return null;
    if (stats.isFile() || stats.isDirectory()) return statusOf(path, stats);
    throw unreadableFile(path, 'it is a pipe or a device, which cannot be read in parallel. Save it to a file first.');
  },

  async list(directory) {
    try {
      return fs.readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
        const path = joinPath(directory, entry.name);
        const stats = statOf(path);
        if (!stats?.isFile() && !stats?.isDirectory()) return [];
        return [entry.isSymbolicLink() ? { ...statusOf(path, stats), isLink: true } : statusOf(path, stats)];
      });
    } catch (error) {
      if (isMissing(error)) return [];
      throw readFailure(directory, error);
    }
  },

  open: ({ path, size }) => new LocalInputFile(path, size),

  create: async (path) => writing(path, () => createFile(path)),

  async makeDirectory(path) {
    writing(path, () => fs.mkdirSync(path, { recursive: true }));
  },

  rename: async (from, to) => writing(to, () => fs.renameSync(from, to)),

  remove: async (path) => writing(path, () => fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 })),

  async removeIfEmpty(directory) {
    try {
      fs.rmdirSync(directory);
    } catch (error) {
      if (!isMissing(error) && !hasCode(error, 'ENOTEMPTY', 'EEXIST')) throw writeFailure(directory, error);
    }
  },
};
