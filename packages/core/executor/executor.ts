// An executor's main thread. It runs no user code, so heartbeats and block serving go on while tasks are busy.
import { deliverLog } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { BlockSource, ExecutorOptions } from '../cluster-manager.ts';
import { HEARTBEAT_INTERVAL, NETWORK_TIMEOUT, TASK_KILL_TIMEOUT } from '../conf/settings.ts';
import { emptyMetrics } from '../events/task-metrics.ts';
import { GarbageDebt } from '../memory/garbage.ts';
import { executorMemory, MemoryLedger, newLedgerState } from '../memory/memory-ledger.ts';
import type {
  BlockRequest,
  BlockResponse,
  CachedBlockLocation,
  ResultBlock,
  TaskDescription,
  TaskOutcome,
  ToDriver,
  ToExecutor,
} from '../messages.ts';
import { answerShuffleRequest, checkRequest } from '../shuffle/shuffle-files.ts';
import { describeError } from '../task/error-transfer.ts';
import { BlockStore } from './block-store.ts';
import { ExecutorBroadcasts } from './executor-broadcasts.ts';
import { ExtraThreads, extraThreadCount, MAX_PAUSED_TASKS } from './extra-threads.ts';
import { MapOutputStore } from './map-output-store.ts';
import { removeScratch, spillDirectory } from './scratch.ts';
import { hasSpareThread } from './start-worker.ts';
import { TaskDispatcher } from './task-dispatcher.ts';
import type { FromThread, TaskEnd, ThreadRequest } from './thread-messages.ts';
import { type ThreadObserver, WorkerThread } from './worker-thread.ts';

const MOST_UNCOLLECTED_BYTES = 512 * 2 ** 20;

export class Executor implements BlockSource {
  /** Settles with the reason once the executor has stopped, and cleaned up. */
  readonly stopped: Promise<string>;

  private readonly ledger: MemoryLedger;
  private readonly threads: WorkerThread[];
  private readonly extra: ExtraThreads;
  private readonly blocks: BlockStore;
  private readonly dispatcher: TaskDispatcher;
  private readonly broadcasts = new ExecutorBroadcasts((broadcastId) =>
    this.send({ type: 'wantBroadcast', broadcastId }),
  );
  private readonly shuffles: MapOutputStore;
  private readonly garbage = new GarbageDebt(0);
  private keepsAlive = false;
  private uncollectedBytes = 0;
  private readonly heartbeats?: NodeJS.Timeout;
  private stopping?: Promise<void>;
  private reportStopped: (reason: string) => void = () => {};

  constructor(private readonly options: ExecutorOptions) {
    const { executorId, host, cores, settings, scratchDirectory, driver, network } = options;
    const isLocal = network === undefined;
    const memory = executorMemory(settings, isLocal);
    const extraThreads = extraThreadCount(settings, memory);
    const ledger = newLedgerState(memory, cores, settings, extraThreads + MAX_PAUSED_TASKS);
    const shuffleToFiles = network?.shuffleServiceAddress !== undefined;
    const preloads = options.threadPreloads ?? [];
    const observer: ThreadObserver = {
      message: (thread, message) => this.hearThread(thread, message),
      ended: (thread, error, blamed, waiting) => this.threadEnded(thread, error, blamed, waiting),
    };
    const shared = { settings, scratchDirectory, isLocal, shuffleToFiles, preloads, ledger };

    this.ledger = new MemoryLedger(ledger);
    const create = (index: number): WorkerThread => {
      // An extra thread gets the smallest young heap.
      const threads = index < cores ? cores : Infinity;
      const thread = new WorkerThread(index, shared, { memory, threads }, observer);
      thread.keepAlive(this.keepsAlive);
      return thread;
    };
    this.threads = Array.from({ length: cores }, (_, index) => create(index));
    this.extra = new ExtraThreads({
      threads: this.threads,
      cores,
      most: extraThreads,
      create,
      holdsObjects: (thread) => this.blocks.holdsObjects(thread),
      askAgain: () => this.dispatcher.dispatch(),
    });
    this.shuffles = new MapOutputStore(this.ledger, scratchDirectory, (bytes) => this.sharedMemoryFreed(bytes));
    this.blocks = new BlockStore({
      ledger: this.ledger,
      scratchDirectory,
      report: (update) => this.send(update),
      sharedMemoryFreed: (bytes) => this.sharedMemoryFreed(bytes),
    });
    this.dispatcher = new TaskDispatcher({
      threads: this.threads,
      cores,
      extra: this.extra,
      blocks: this.blocks,
      killTimeout: TASK_KILL_TIMEOUT.get(settings),
      localOutputs: (shuffleId) => this.shuffles.outputsOf(shuffleId),
      neverRan: (taskId, outcome) => this.reportEnd(taskId, outcome),
    });
    this.stopped = new Promise((resolve) => {
      this.reportStopped = resolve;
    });

    this.keepAlive(!isLocal);
    // A command that has a spare thread may never need the others. They start with their first task.
    for (const thread of hasSpareThread() ? this.threads.slice(0, 1) : this.threads) thread.start();
    driver.listen(
      (message) => this.hearDriver(message),
      (reason) => void this.stop(reason),
    );
    const address = network?.address ?? '';
    this.send({
      type: 'register',
      executorId,
      host,
      cores,
      extraThreads,
      address,
      shuffleAddress: network?.shuffleServiceAddress ?? address,
    });
    if (!isLocal) {
      const interval = Math.min(HEARTBEAT_INTERVAL.get(settings), NETWORK_TIMEOUT.get(settings) / 4);
      this.heartbeats = setInterval(() => this.send({ type: 'heartbeat' }), interval);
    }
  }

  async read(request: BlockRequest): Promise<BlockResponse> {
    checkRequest(request);
    if (request.type === 'cached') return { bytes: await this.blocks.read(request.cacheId, request.partition) };
    return answerShuffleRequest(request, (mapId) => this.shuffles.outputsOf(request.shuffleId).get(mapId));
  }

  /** Says whether the threads keep the process alive. */
  keepAlive(keep: boolean): void {
    this.keepsAlive = keep;
    for (const thread of this.threads) thread.keepAlive(keep);
  }

  stop(reason = 'it was stopped'): Promise<void> {
    this.stopping ??= (async () => {
      const { network, scratchDirectory, driver } = this.options;
      clearInterval(this.heartbeats);
      this.extra.stop();
      await Promise.all(this.threads.map((thread) => thread.stop()));
      driver.close(reason);
      this.shuffles.clear();
      if (network?.shuffleServiceAddress === undefined) removeScratch(scratchDirectory);
      this.reportStopped(reason);
    })();
    return this.stopping;
  }

  private send(message: ToDriver): void {
    if (this.stopping === undefined) this.options.driver.send(message);
  }

  private hearDriver(message: ToExecutor): void {
    if (this.stopping !== undefined) return;
    switch (message.type) {
      case 'stage':
        this.dispatcher.addStage(message.stage);
        break;
      case 'forgetStage':
        this.dispatcher.forgetStage(message.key);
        break;
      case 'launch':
        this.dispatcher.add([message.task]);
        break;
      case 'kill':
        this.dispatcher.kill(message.taskId);
        break;
      case 'resume':
        for (const thread of this.threads) thread.resume(message.taskId);
        break;
      case 'broadcast':
        this.ledger.addBroadcast(this.broadcasts.arrived(message.broadcastId, message.content));
        break;
      case 'removeBroadcast': {
        const bytes = this.broadcasts.remove(message.broadcastId);
        if (bytes === undefined) break;
        this.ledger.addBroadcast(-bytes);
        for (const thread of this.threads) thread.postLater(message);
        this.sharedMemoryFreed(bytes);
        break;
      }
      case 'removeShuffle':
        this.shuffles.remove(message.shuffleId);
        break;
      case 'removeCache':
        this.blocks.remove(message.cacheId);
        break;
      case 'replicate': {
        const { cache, partition, from } = message;
        const copy = this.readCached({ cacheId: cache.cacheId, partition, addresses: [from] });
        void copy.then((bytes) => this.stopping ?? this.blocks.addCopy(cache, partition, bytes));
        break;
      }
      case 'stop':
        void this.stop(message.reason);
        break;
    }
  }

  private hearThread(thread: WorkerThread, message: FromThread): void {
    if (message.type === 'output') process[message.stream].write(Buffer.from(message.bytes));
    if (message.type === 'log') deliverLog(message.record);
    if (this.stopping !== undefined) return;
    switch (message.type) {
      case 'taskEnded':
        this.taskEnded(message);
        break;
      case 'resultBlock':
        this.send(message);
        break;
      case 'request': {
        const { id, request } = message;
        const reply = thread.replier();
        this.answer(thread, request)
          .then((value) => reply({ type: 'reply', id, value }))
          .catch((error: Error) => reply({ type: 'reply', id, error: String(error?.message ?? error) }));
        break;
      }
      case 'evicted':
        this.blocks.evicted(message.plan, message.partition, message.bytes);
        break;
      case 'pressure':
        this.blocks.relievePressure();
        break;
    }
  }

  private async answer(thread: WorkerThread, request: ThreadRequest): Promise<unknown> {
    switch (request.type) {
      case 'broadcast':
        return this.broadcasts.get(request.broadcastId);
      case 'fetch':
        return this.options.network?.client.fetch(request.address, request.request);
      case 'readCached':
        return this.readCached(request.location);
      case 'makeRoom':
        this.shuffles.makeRoom(request.bytes);
        return this.blocks.makeRoom(request.bytes, request.cacheId);
      case 'stored':
        return this.blocks.add(request.plan, request.partition, request.block, thread);
      case 'resultBlock':
        return this.pause(thread, request);
    }
  }

  /** When too many tasks wait already, this one runs on, and the driver holds what it sends. */
  private pause(thread: WorkerThread, block: ResultBlock): Promise<void> | undefined {
    const pauses = this.threads.filter(({ isPaused }) => isPaused).length < MAX_PAUSED_TASKS;
    this.send({ ...block, pauses });
    if (!pauses || thread.isInterrupted) return undefined;
    const resumed = thread.pause();
    this.dispatcher.dispatch();
    return resumed;
  }

  /** A block that cannot be had is computed again, so a peer that fails is no error. */
  private async readCached({ cacheId, partition, addresses }: CachedBlockLocation): Promise<Uint8Array | undefined> {
    const { network } = this.options;
    let bytes = await this.blocks.read(cacheId, partition);
    for (const address of addresses) {
      if (bytes != null || network === undefined || address === network.address) continue;
      bytes = (await network.client.fetch(address, { type: 'cached', cacheId, partition }).catch(() => undefined))
        ?.bytes;
    }
    return bytes ?? undefined;
  }

  private taskEnded({ taskId, outcome, metrics, mapOutput }: TaskEnd): void {
    if (mapOutput !== undefined) this.shuffles.add(mapOutput.shuffleId, taskId, mapOutput.output);
    this.send({ type: 'taskEnded', taskId, outcome, metrics });
    this.dispatcher.dispatch();
  }

  private threadEnded(
    thread: WorkerThread,
    error: unknown,
    blamed: TaskDescription | undefined,
    waiting: TaskDescription[],
  ): void {
    this.ledger.setHeld(thread.index, 0);
    this.blocks.threadEnded(thread);
    removeScratch(spillDirectory(this.options.scratchDirectory, thread.index));
    const outOfMemory = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY';
    const advice = 'Hold less at once, use more partitions, or raise spark.executor.memory.';
    const cause = outOfMemory ? new SparkError('TASK_OUT_OF_MEMORY', `A task ran out of memory. ${advice}`) : error;
    if (blamed !== undefined) this.reportEnd(blamed.taskId, { kind: 'failed', error: describeError(cause) });
    this.dispatcher.add(waiting);
  }

  private reportEnd(taskId: number, outcome: TaskOutcome): void {
    this.send({ type: 'taskEnded', taskId, outcome, metrics: emptyMetrics() });
  }

  private sharedMemoryFreed(freed: number): void {
    this.uncollectedBytes += freed;
    const bytes = this.uncollectedBytes;
    if (bytes < Math.min(MOST_UNCOLLECTED_BYTES, this.ledger.budget / 4)) return;
    this.uncollectedBytes = 0;
    for (const thread of this.threads) thread.post({ type: 'garbage', bytes });
    // By then the caller has let go of the memory too.
    setImmediate(() => this.garbage.add(bytes)).unref();
  }
}
