// The names of what an executor keeps, in memory and in its scratch folder.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { log } from '../../diagnostics/log.ts';

export const blockKey = (cacheId: number, partition: number): string => `${cacheId}:${partition}`;

export const cacheDirectory = (scratch: string, cacheId: number): string => join(scratch, `cache-${cacheId}`);

export const cachedBlockPath = (scratch: string, cacheId: number, partition: number): string =>
  join(cacheDirectory(scratch, cacheId), `${partition}.blocks`);

export const spillDirectory = (scratch: string, thread: number): string => join(scratch, `spill-${thread}`);

export const addedFilesDirectory = (scratch: string): string => join(scratch, 'files');

/** Failing to clean up is no reason to fail a job. */
export function removeScratch(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch (error) {
    log.warn(`Cannot remove ${path}: ${(error as Error).message}`);
  }
}
