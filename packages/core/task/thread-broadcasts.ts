// The broadcast values and added files that a thread has loaded.
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { revive } from '../../closure/closure.ts';
import type { SparkError } from '../../diagnostics/spark-error.ts';
import { BROADCAST_DESTROYED, broadcastDestroyed } from '../broadcast.ts';
import { addedFilesDirectory } from '../executor/scratch.ts';
import { writeScratchFile } from '../memory/block-frames.ts';
import type { BroadcastContent } from '../messages.ts';
import { unship } from '../records/codec/shipped.ts';
import type { TaskThread } from './task-thread.ts';

export class ThreadBroadcasts {
  private readonly loading = new Map<number, Promise<unknown>>();

  constructor(private readonly thread: TaskThread) {}

  load(broadcastId: number): Promise<unknown> {
    let loading = this.loading.get(broadcastId);
    if (loading === undefined) {
      loading = this.fetch(broadcastId);
      loading.catch(() => this.remove(broadcastId));
      this.loading.set(broadcastId, loading);
    }
    return loading;
  }

  /** A destroyed variable is an error only for a function that reads it, and the task may run none such. */
  async preload(broadcastId: number, values: Map<number, unknown>): Promise<void> {
    try {
      values.set(broadcastId, await this.load(broadcastId));
    } catch (error) {
      if ((error as SparkError).errorClass !== BROADCAST_DESTROYED) throw error;
    }
  }

  remove(broadcastId: number): void {
    this.loading.delete(broadcastId);
  }

  /** Puts a file that was given to `addFile` in the executor's folder for them, unless another thread has. */
  async placeFile(name: string, broadcastId: number): Promise<void> {
    const { scratchDirectory, index } = this.thread.options;
    const path = join(addedFilesDirectory(scratchDirectory), name);
    if (existsSync(path)) return;
    const partial = `${path}.partial-${index}`;
    writeScratchFile(partial, [(await this.fetch(broadcastId)) as Uint8Array], 0o700);
    renameSync(partial, path);
  }

  private async fetch(broadcastId: number): Promise<unknown> {
    const content = await this.thread.ask<BroadcastContent | undefined>({ type: 'broadcast', broadcastId });
    if (content == null) throw broadcastDestroyed(broadcastId);
    return content.kind === 'plain' ? unship(content.value) : revive(content.value);
  }
}
