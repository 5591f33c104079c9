// Reads a partition of a persisted RDD from wherever it is, or computes and stores it.
import { closeSync, fstatSync, openSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Chunks } from '../engine.ts';
import { blockKey, cachedBlockPath, makeScratchFolder } from '../executor/scratch.ts';
import type { StoredBlock } from '../executor/thread-messages.ts';
import { aligned, FramePages, fileBlocks, framedBlocks, writeScratchFile } from '../memory/block-frames.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import type { CachePlan } from '../messages.ts';
import { cursorOver, later } from '../records/chunks.ts';
import { decodeRecords } from '../records/codec/decode-records.ts';
import { encodeBorrowed } from '../records/codec/encode-records.ts';
import type { Task } from './task.ts';

type Chunk = readonly unknown[];

/** The part of a partition that is in memory so far. */
interface Unrolled {
  readonly bytes: number;
  add(chunk: Chunk): void;
  chunks(): Iterable<Chunk>;
  /** Leaves it where later tasks find it. */
  keep(): StoredBlock;
}

class CachedPartition {
  private readonly key: string;
  private readonly path: string;

  constructor(
    private readonly plan: CachePlan,
    private readonly partition: number,
    private readonly task: Task,
  ) {
    this.key = blockKey(plan.cacheId, partition);
    this.path = cachedBlockPath(task.thread.options.scratchDirectory, plan.cacheId, partition);
  }

  /** What this thread can read without asking. */
  atHand(): Iterable<Chunk> | undefined {
    const { thread, assignment } = this.task;
    const pages = assignment.pages.get(this.key);
    if (pages !== undefined) return this.decoded(framedBlocks(pages));
    return thread.objects.get(this.key) ?? (this.plan.useDisk ? this.fromDisk() : undefined);
  }

  async fromElsewhere(): Promise<Iterable<Chunk> | undefined> {
    const { task, partition } = this;
    const { cacheId } = this.plan;
    const location = task.assignment.task.cached.find((one) => one.cacheId === cacheId && one.partition === partition);
    const bytes = location && (await task.thread.ask<Uint8Array | undefined>({ type: 'readCached', location }));
    return bytes && this.decoded(framedBlocks([aligned(bytes)]));
  }

  /** Stores the partition whole if there is room for it, and gives its chunks in any case. */
  async store(source: Chunks<unknown>): Promise<Chunks<unknown>> {
    const { plan, task } = this;
    const rest = cursorOver(source);
    const unrolled = plan.form === 'objects' ? this.asObjects() : this.asPages();
    let held = 0;
    let fits = plan.useMemory;
    while (fits) {
      const next = await rest.next();
      if (next.done) break;
      unrolled.add(next.value);
      const added = unrolled.bytes - held;
      const { thread } = task;
      fits =
        added <= thread.ledger.free ||
        (await thread.ask<boolean>({ type: 'makeRoom', bytes: added, cacheId: plan.cacheId }));
      task.memory.hold(added);
      held += added;
    }

    async function* whole(): AsyncGenerator<Chunk> {
      try {
        yield* unrolled.chunks();
        yield* rest;
      } finally {
        task.memory.hold(-held);
        await rest.return();
      }
    }
    if (!fits) return plan.useDisk ? this.storeOnDisk(whole()) : whole();
    await task.thread.ask({ type: 'stored', plan, partition: this.partition, block: unrolled.keep() });
    task.memory.hold(-held);
    return unrolled.chunks();
  }

  private async storeOnDisk(chunks: AsyncIterable<Chunk>): Promise<Iterable<Chunk>> {
    const { plan, partition, path, task } = this;
    const file = task.createScratchFile();
    for await (const chunk of chunks) for (const block of this.encoded(chunk)) file.append(block);
    file.endWriting();
    if (file.size === 0) writeScratchFile(file.path, []);
    // It is opened first, as an unpersist may remove it at any time after it has its name.
    const stored = this.blocksOfFile(openSync(file.path, 'r'));
    makeScratchFolder(dirname(path));
    renameSync(file.path, path);
    await task.thread.ask({ type: 'stored', plan, partition, block: { kind: 'disk', bytes: file.size } });
    return stored;
  }

  private fromDisk(): Iterable<Chunk> | undefined {
    try {
      return this.blocksOfFile(openSync(this.path, 'r'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  private blocksOfFile(descriptor: number): Iterable<Chunk> {
    const { path } = this;
    let isOpen = true;
    const close = (): void => {
      if (isOpen) closeSync(descriptor);
      isOpen = false;
    };
    function* blocks(): Generator<Uint8Array> {
      yield* fileBlocks(descriptor, fstatSync(descriptor).size, path);
      close();
    }
    this.task.onCompletion(close);
    return this.decoded(blocks());
  }

  private asObjects(): Unrolled {
    const chunks: Chunk[] = [];
    const unrolled = {
      bytes: 0,
      add(chunk: Chunk) {
        chunks.push(chunk.slice());
        unrolled.bytes += estimateSize(chunk);
      },
      chunks: () => chunks,
      keep: (): StoredBlock => {
        this.task.thread.objects.set(this.key, chunks);
        return { kind: 'objects', bytes: unrolled.bytes };
      },
    };
    return unrolled;
  }

  private asPages(): Unrolled {
    const pages = new FramePages();
    return {
      get bytes() {
        return pages.bytes;
      },
      add: (chunk) => {
        for (const block of this.encoded(chunk)) pages.append(block);
      },
      chunks: () => this.decoded(framedBlocks(pages.pages())),
      keep: () => ({ kind: 'pages', bytes: pages.bytes, pages: pages.pages() }),
    };
  }

  private encoded(chunk: Chunk): readonly Uint8Array[] {
    return this.plan.form === 'bytes' ? (chunk as Uint8Array[]) : [encodeBorrowed(chunk)];
  }

  private *decoded(blocks: Iterable<Uint8Array>): Generator<Chunk> {
    for (const block of blocks) yield this.plan.form === 'bytes' ? [block] : decodeRecords(block);
  }
}

export function cachedPartition(
  plan: CachePlan,
  partition: number,
  task: Task,
  compute: () => Chunks<unknown>,
): Chunks<unknown> {
  const cached = new CachedPartition(plan, partition, task);
  return (
    cached.atHand() ?? later(async () => cached.atHand() ?? (await cached.fromElsewhere()) ?? cached.store(compute()))
  );
}
