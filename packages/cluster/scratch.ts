// The folders in which a cluster's processes keep files.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new folder that only this user can read. */
export function makeScratch(name: string, parent = tmpdir()): string {
  mkdirSync(parent, { recursive: true });
  return realpathSync(mkdtempSync(join(parent, `kindling-${name}-`)));
}

/** Where in an executor's folder the core keeps its files. */
export const scratchIn = (directory: string): string => join(directory, 'scratch');

/** Threads may still be writing, hence the retries. */
export const removeTree = (directory: string): void =>
  rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
