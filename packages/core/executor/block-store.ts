// The cached blocks of an executor. When memory is short, the least recently used go to disk, or are dropped.
import { readFileSync, renameSync } from 'node:fs';
import { log } from '../../diagnostics/log.ts';
import { joinBytes, sharedBytes, writeScratchFile } from '../memory/block-frames.ts';
import type { MemoryLedger } from '../memory/memory-ledger.ts';
import type { BlockUpdate, CachedBlockLocation, CachePlan } from '../messages.ts';
import { blockKey, cacheDirectory, cachedBlockPath, removeScratch } from './scratch.ts';
import type { StoredBlock } from './thread-messages.ts';
import type { WorkerThread } from './worker-thread.ts';

interface Entry {
  readonly plan: CachePlan;
  readonly partition: number;
  readonly block: StoredBlock;
  /** The one that holds it, if it is objects. */
  readonly thread?: WorkerThread;
  /** What it counts for in the ledger. It is 0 for objects that their thread has been told to write out. */
  memory: number;
}

export interface BlockStoreOptions {
  readonly ledger: MemoryLedger;
  readonly scratchDirectory: string;
  report(update: BlockUpdate): void;
  sharedMemoryFreed(bytes: number): void;
}

export class BlockStore {
  /** Least recently used first. */
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly options: BlockStoreOptions) {}

  threadHolding(blocks: readonly CachedBlockLocation[]): WorkerThread | undefined {
    return blocks.map(({ cacheId, partition }) => this.entries.get(blockKey(cacheId, partition))?.thread).find(Boolean);
  }

  holdsObjects(thread: WorkerThread): boolean {
    return [...this.entries.values()].some((entry) => entry.thread === thread);
  }

  /** Marks blocks as just used, and gives the pages of those that are in shared memory. */
  use(blocks: readonly CachedBlockLocation[]): Map<string, readonly Uint8Array[]> {
    const pages = new Map<string, readonly Uint8Array[]>();
    for (const { cacheId, partition } of blocks) {
      const key = blockKey(cacheId, partition);
      const entry = this.entries.get(key);
      if (entry === undefined) continue;
      this.entries.delete(key);
      this.entries.set(key, entry);
      if (entry.block.kind === 'pages') pages.set(key, entry.block.pages);
    }
    return pages;
  }

  add(plan: CachePlan, partition: number, block: StoredBlock, from?: WorkerThread): void {
    const key = blockKey(plan.cacheId, partition);
    const thread = block.kind === 'objects' ? from : undefined;
    const earlier = this.entries.get(key);
    if (earlier !== undefined) this.forget(earlier, earlier.thread !== thread);
    const memory = block.kind === 'disk' ? 0 : block.bytes;
    this.entries.set(key, { plan, partition, block, thread, memory });
    this.options.ledger.addCache(memory);
    const place = block.kind === 'disk' ? 'disk' : 'memory';
    this.options.report({ type: 'block', cacheId: plan.cacheId, partition, place, bytes: block.bytes });
  }

  /** Stores another executor's block, encoded as it came. The driver hears of it even if there is no room. */
  addCopy(plan: CachePlan, partition: number, bytes: Uint8Array | undefined): void {
    if (bytes !== undefined && plan.useMemory && this.makeRoom(bytes.length, plan.cacheId)) {
      this.add(plan, partition, { kind: 'pages', bytes: bytes.length, pages: [joinBytes([bytes], sharedBytes)] });
    } else if (bytes === undefined || !this.writeOut(plan, partition, [bytes])) {
      this.reportGone(plan, partition);
    }
  }

  /** A block's frames, whatever its form. */
  async read(cacheId: number, partition: number): Promise<Uint8Array | undefined> {
    const key = blockKey(cacheId, partition);
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    const pages = entry.block.kind === 'pages' ? entry.block.pages : await entry.thread?.encodeBlock(key);
    if (pages !== undefined) return joinBytes(pages);
    try {
      return readFileSync(cachedBlockPath(this.options.scratchDirectory, cacheId, partition));
    } catch {
      return undefined;
    }
  }

  /** Evicts until `bytes` are free, if that can be done. Blocks of the same RDD stay, or a scan would evict itself. */
  makeRoom(bytes: number, cacheId: number): boolean {
    const { ledger } = this.options;
    const victims = [...this.entries.values()].filter((entry) => entry.memory > 0 && entry.plan.cacheId !== cacheId);
    if (victims.reduce((free, { memory }) => free + memory, ledger.free) < bytes) return false;
    for (const victim of victims) if (ledger.free < bytes) this.evict(victim);
    return true;
  }

  /** Gives running tasks the memory that they have been granted. */
  relievePressure(): void {
    for (const entry of [...this.entries.values()]) {
      if (this.options.ledger.overdraft <= 0) return;
      if (entry.memory > 0) this.evict(entry);
    }
  }

  /** A thread has written out a block of objects, or failed to. */
  evicted(plan: CachePlan, partition: number, bytes: number | undefined): void {
    const entry = this.entries.get(blockKey(plan.cacheId, partition));
    if (entry !== undefined) this.forget(entry, false);
    if (bytes === undefined) this.reportGone(plan, partition);
    else this.add(plan, partition, { kind: 'disk', bytes });
  }

  threadEnded(thread: WorkerThread): void {
    for (const entry of this.entries.values()) {
      if (entry.thread !== thread) continue;
      this.forget(entry, false);
      this.reportGone(entry.plan, entry.partition);
    }
  }

  remove(cacheId: number): void {
    const entries = [...this.entries.values()].filter(({ plan }) => plan.cacheId === cacheId);
    for (const entry of entries) this.forget(entry, true);
    if (entries.some(({ plan }) => plan.useDisk)) removeScratch(cacheDirectory(this.options.scratchDirectory, cacheId));
  }

  private evict(entry: Entry): void {
    const { plan, partition, block, thread } = entry;
    if (thread !== undefined && plan.useDisk) {
      this.options.ledger.addCache(-entry.memory);
      entry.memory = 0;
      thread.post({ type: 'evict', plan, partition, toDisk: true });
      return;
    }
    this.forget(entry, true);
    if (block.kind !== 'pages' || !this.writeOut(plan, partition, block.pages)) this.reportGone(plan, partition);
  }

  private writeOut(plan: CachePlan, partition: number, pages: readonly Uint8Array[]): boolean {
    if (!plan.useDisk) return false;
    const path = cachedBlockPath(this.options.scratchDirectory, plan.cacheId, partition);
    try {
      writeScratchFile(`${path}.partial`, pages);
      renameSync(`${path}.partial`, path);
    } catch (error) {
      log.warn(`A cached block is dropped, as it cannot be written to ${path}: ${(error as Error).message}`);
      return false;
    }
    this.add(plan, partition, { kind: 'disk', bytes: pages.reduce((sum, page) => sum + page.length, 0) });
    return true;
  }

  private forget({ plan, partition, block, thread, memory }: Entry, tellThread: boolean): void {
    this.entries.delete(blockKey(plan.cacheId, partition));
    this.options.ledger.addCache(-memory);
    if (block.kind === 'pages') this.options.sharedMemoryFreed(memory);
    if (tellThread) thread?.post({ type: 'evict', plan, partition, toDisk: false });
  }

  private reportGone({ cacheId }: CachePlan, partition: number): void {
    this.options.report({ type: 'block', cacheId, partition, bytes: 0 });
  }
}
