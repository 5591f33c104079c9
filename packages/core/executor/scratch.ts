// The names of what an executor keeps, in memory and in its scratch folder.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BroadcastChannel } from 'node:worker_threads';
import { log } from '../../diagnostics/log.ts';

export const blockKey = (cacheId: number, partition: number): string => `${cacheId}:${partition}`;

export const cacheDirectory = (scratch: string, cacheId: number): string => join(scratch, `cache-${cacheId}`);

export const cachedBlockPath = (scratch: string, cacheId: number, partition: number): string =>
  join(cacheDirectory(scratch, cacheId), `${partition}.blocks`);

export const spillDirectory = (scratch: string, thread: number): string => join(scratch, `spill-${thread}`);

export const addedFilesDirectory = (scratch: string): string => join(scratch, 'files');

/** Any thread says here that it is about to leave files on disk. */
export const SCRATCH_CHANNEL = 'kindling.scratch';

export function makeScratchFolder(path: string): void {
  if (existsSync(path)) return;
  const channel = new BroadcastChannel(SCRATCH_CHANNEL);
  channel.postMessage(null);
  channel.close();
  mkdirSync(path, { recursive: true, mode: 0o700 });
}

/** Failing to clean up is no reason to fail a job. */
export function removeScratch(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true, maxRetries: 3, retryDelay: 1 });
  } catch (error) {
    log.warn(`Cannot remove ${path}: ${(error as Error).message}`);
  }
}
