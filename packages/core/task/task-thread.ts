// An executor's worker thread: it runs one task at a time, and holds the objects that its tasks have cached.
import { renameSync } from 'node:fs';
import type { MessagePort } from 'node:worker_threads';
import { prepare, revive } from '../../closure/closure.ts';
import { setLogger, setLogLevel } from '../../diagnostics/log.ts';
import '../accumulator.ts';
import '../task-context.ts';
import { blockKey, cachedBlockPath } from '../executor/scratch.ts';
import type { Assignment, FromThread, ThreadOptions, ThreadRequest, ToThread } from '../executor/thread-messages.ts';
import { FramePages, writeScratchFile } from '../memory/block-frames.ts';
import { GarbageDebt } from '../memory/garbage.ts';
import { MemoryLedger } from '../memory/memory-ledger.ts';
import type { CachePlan, StageCode } from '../messages.ts';
import { findOperator } from '../operator-registry.ts';
import { encodeBorrowed } from '../records/codec/encode-records.ts';
import type { MapOutput } from '../shuffle/map-output.ts';
import '../shuffle/shuffle-reader.ts';
import { describeError } from './error-transfer.ts';
import type { LoadedStage } from './pipeline.ts';
import { runTask } from './run-task.ts';
import { Task } from './task.ts';
import { ThreadBroadcasts } from './thread-broadcasts.ts';

interface KnownStage {
  readonly code: StageCode;
  readonly localOutputs: readonly ReadonlyMap<number, MapOutput>[];
  loading?: Promise<LoadedStage>;
}

export class TaskThread {
  readonly ledger: MemoryLedger;
  readonly broadcasts = new ThreadBroadcasts(this);
  /** The chunks of each partition that is cached as objects here. */
  readonly objects = new Map<string, readonly (readonly unknown[])[]>();

  private readonly stages = new Map<number, KnownStage>();
  private readonly awaited = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private readonly garbage = new GarbageDebt(0);
  private requestCount = 0;
  /** Settles when all that was assigned so far has run. */
  private idle: Promise<unknown>;

  constructor(
    private readonly port: MessagePort,
    readonly options: ThreadOptions,
  ) {
    this.ledger = new MemoryLedger(options.ledger);
    this.idle = Promise.all(options.preloads.map((url) => import(url)));
    port.on('message', (messages: ToThread[]) => {
      for (const message of messages) this.receive(message);
    });
    // The executor's main thread knows the level, and the program's logger.
    setLogLevel('ALL');
    setLogger((record) => this.post({ type: 'log', record }));
    this.forwardOutput('stdout');
    this.forwardOutput('stderr');
  }

  post(message: FromThread): void {
    this.port.postMessage(message);
  }

  /** Asks the executor's main thread. */
  ask<T>(request: ThreadRequest): Promise<T> {
    const id = this.requestCount++;
    this.post({ type: 'request', id, request });
    return new Promise((resolve, reject) => this.awaited.set(id, { resolve, reject }));
  }

  private receive(message: ToThread): void {
    switch (message.type) {
      case 'stage':
        this.stages.set(message.code.key, message);
        break;
      case 'forgetStage':
        this.stages.delete(message.key);
        break;
      case 'run': {
        const stage = this.stages.get(message.task.stageKey) as KnownStage;
        this.idle = this.idle.then(() => this.run(message, stage));
        break;
      }
      case 'reply': {
        const request = this.awaited.get(message.id);
        this.awaited.delete(message.id);
        if (message.error === undefined) request?.resolve(message.value);
        else request?.reject(new Error(message.error));
        break;
      }
      case 'encodeBlock':
        this.post({ type: 'encodedBlock', id: message.id, pages: this.encodeBlock(message.key) });
        break;
      case 'evict':
        this.evict(message.plan, message.partition, message.toDisk);
        break;
      case 'removeBroadcast':
        this.broadcasts.remove(message.broadcastId);
        break;
      case 'garbage':
        this.garbage.add(message.bytes);
        break;
    }
  }

  private async run(assignment: Assignment, stage: KnownStage): Promise<void> {
    const { cell, ticket } = assignment;
    // While it waited here, the task may have been cancelled, or moved to a thread that was idle.
    if (Atomics.compareExchange(this.options.tickets, cell, ticket, -ticket) !== ticket) return;
    stage.loading ??= this.load(stage);
    const end = await runTask(new Task(this, stage.code, assignment), stage.loading);
    try {
      this.post(end);
    } catch (error) {
      this.post({ ...end, outcome: { kind: 'failed', error: describeError(error) } });
    }
  }

  private async load(stage: KnownStage): Promise<LoadedStage> {
    const { code, localOutputs } = stage;
    try {
      const operators: unknown[] = [];
      for (const { operator } of code.nodes) operators.push(await findOperator(operator));
      for (const [name, broadcastId] of code.files) await this.broadcasts.placeFile(name, broadcastId);
      return {
        code,
        operators: operators as LoadedStage['operators'],
        params: await revive(code.params),
        closures: await Promise.all(code.closures.map((captured) => prepare<unknown[]>(captured))),
        inputs: code.inputs.map((locations, input) => ({ ...locations, local: localOutputs[input] })),
      };
    } catch (error) {
      stage.loading = undefined;
      throw error;
    }
  }

  /** Undefined if the block is not here, or holds what cannot be encoded: its reader then computes it. */
  private encodeBlock(key: string): Uint8Array[] | undefined {
    const chunks = this.objects.get(key);
    const pages = new FramePages();
    try {
      for (const chunk of chunks ?? []) pages.append(encodeBorrowed(chunk));
    } catch {
      return undefined;
    }
    return chunks && pages.pages();
  }

  private evict(plan: CachePlan, partition: number, toDisk: boolean): void {
    const key = blockKey(plan.cacheId, partition);
    const pages = toDisk ? this.encodeBlock(key) : undefined;
    this.objects.delete(key);
    if (!toDisk) return;

    const path = cachedBlockPath(this.options.scratchDirectory, plan.cacheId, partition);
    let bytes = pages?.reduce((sum, page) => sum + page.length, 0);
    try {
      if (pages !== undefined) writeScratchFile(`${path}.evicting`, pages);
      renameSync(`${path}.evicting`, path);
    } catch {
      // A block that cannot be written is dropped, and computed again when it is needed.
      bytes = undefined;
    }
    this.post({ type: 'evicted', plan, partition, bytes });
  }

  /** Node's own forwarding lags behind our messages, so the last lines of a task could be lost at exit. */
  private forwardOutput(stream: 'stdout' | 'stderr'): void {
    process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
      this.post({
        type: 'output',
        stream,
        bytes: new Uint8Array(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk),
      });
      const done = rest.at(-1);
      if (typeof done === 'function') process.nextTick(done);
      return true;
    };
  }
}
