// The machine's own disks. Calls are synchronous: a trip through the thread pool costs more than most of them do.
import fs from 'node:fs';
import { readFailure, unreadableFile, writeFailure } from '../file-errors.ts';
import type { FileStatus, FileSystem, OutputFile } from '../file-system.ts';
import { baseName, draftBeside, joinPath, parentPath } from '../paths.ts';
import { hasCode, isMissing, LocalInputFile, MAX_TRANSFER, sampleOf, versionOf } from './local-input-file.ts';

/** A file that has been quiet for longer is not expected to grow while it is read. */
const GROWING_MS = 3_600_000;

const MAX_PARENT_ATTEMPTS = 10;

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
  version: versionOf(stats),
});

function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw writeFailure(path, error);
  }
}

/** Another job may remove an empty parent between the two steps. */
function inFolder<T>(folder: string, action: () => T): T {
  for (let attempt = 1; ; attempt++) {
    try {
      fs.mkdirSync(folder, { recursive: true });
      return action();
    } catch (error) {
      if (!hasCode(error, 'ENOENT') || attempt === MAX_PARENT_ATTEMPTS) throw error;
    }
  }
}

/** A link is made only where no name is, and shows the whole content at once. */
function createExclusively(path: string, bytes: Uint8Array): boolean {
  const draft = draftBeside(path);
  try {
    inFolder(parentPath(path), () => {
      fs.writeFileSync(draft, bytes);
      try {
        fs.linkSync(draft, path);
      } catch (error) {
        // FAT and some mounts have no links.
        if (!hasCode(error, 'EPERM', 'ENOTSUP', 'ENOSYS', 'EISDIR')) throw error;
        fs.writeFileSync(path, bytes, { flag: 'wx' });
      }
    });
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST') && (error as NodeJS.ErrnoException).syscall !== 'mkdir') return false;
    throw error;
  } finally {
    removeFile(draft);
  }
}

function removeFile(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

function createFile(path: string): OutputFile {
  const descriptor = inFolder(parentPath(path), () => fs.openSync(path, 'w'));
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
  mayIgnoreCase: true,

  async status(path) {
    const stats = statOf(path);
    if (stats === undefined) return null;
    if (stats.isFile() || stats.isDirectory()) return statusOf(path, stats);
    throw unreadableFile(path, 'it is a pipe or a device, which cannot be read in parallel. Save it to a file first.');
  },

  async list(directory, prefix = '') {
    try {
      const entries: FileStatus[] = [];
      for (const entry of fs.readdirSync(directory, { withFileTypes: true })) {
        if (!entry.name.startsWith(prefix)) continue;
        const path = joinPath(directory, entry.name);
        const stats = statOf(path);
        if (!stats?.isFile() && !stats?.isDirectory()) continue;
        entries.push(entry.isSymbolicLink() ? { ...statusOf(path, stats), isLink: true } : statusOf(path, stats));
      }
      return entries;
    } catch (error) {
      if (isMissing(error)) return [];
      throw readFailure(directory, error);
    }
  },

  open: (file) => new LocalInputFile(file),

  withSample(file) {
    // The output of a job never grows.
    if (file.modified < Date.now() - GROWING_MS || baseName(file.path).startsWith('part-')) return file;
    let descriptor: number | undefined;
    try {
      descriptor = fs.openSync(file.path, 'r');
      return { ...file, sample: sampleOf(descriptor, file.size) };
    } catch {
      // Whoever reads the file reports what is wrong with it.
      return file;
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  },

  create: async (path) => writing(path, () => createFile(path)),

  createIfAbsent: async (path, bytes) => writing(path, () => createExclusively(path, bytes)),

  makeDirectory: async (path) => writing(path, () => inFolder(path, () => {})),

  rename: async (from, to) => writing(to, () => fs.renameSync(from, to)),

  remove: async (path) => writing(path, () => fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 })),

  removeFile: async (path) => writing(path, () => removeFile(path)),

  async removeIfEmpty(directory) {
    try {
      fs.rmdirSync(directory);
    } catch (error) {
      if (!isMissing(error) && !hasCode(error, 'ENOTEMPTY', 'EEXIST')) throw writeFailure(directory, error);
    }
  },
};
