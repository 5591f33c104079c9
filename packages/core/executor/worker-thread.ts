// One worker thread, as the executor's main thread sees it: the task that it runs, and the one that waits behind that.
import type { Worker } from 'node:worker_threads';
import type { TaskDescription } from '../messages.ts';
import { startWorker } from './start-worker.ts';
import type { Assignment, FromThread, ThreadOptions, ToThread } from './thread-messages.ts';

const CELLS = 2;
const LAST_TICKET = 2 ** 30;

export interface ThreadObserver {
  message(thread: WorkerThread, message: FromThread): void;
  /** The thread has ended unasked, or been ended to stop a task. It starts again when it is next used. */
  ended(thread: WorkerThread, error: unknown, blamed: TaskDescription | undefined, waiting: TaskDescription[]): void;
}

export class WorkerThread {
  /** In the order in which the thread runs them. */
  assignments: Assignment[] = [];
  /** The keys of the stages that it has been sent. */
  readonly stages = new Set<number>();
  /** When its present task began, or its last one ended. */
  changedAt = 0;

  private readonly tickets = new Int32Array(new SharedArrayBuffer(4 * CELLS));
  private readonly encoding = new Map<number, (pages: readonly Uint8Array[] | undefined) => void>();
  private readonly unsent: ToThread[] = [];
  private worker?: Worker;
  private resumption?: () => void;
  private ticketCount = 0;
  private keepsAlive = false;

  constructor(
    readonly index: number,
    private readonly options: Omit<ThreadOptions, 'index' | 'tickets'>,
    private readonly size: { readonly memory: number; readonly threads: number },
    private readonly observer: ThreadObserver,
  ) {}

  get hasRoom(): boolean {
    return this.assignments.length < CELLS;
  }

  get isIdle(): boolean {
    return this.assignments.length === 0;
  }

  get isStarted(): boolean {
    return this.worker !== undefined;
  }

  /** Whether its task waits for the reader of its result. */
  get isPaused(): boolean {
    return this.resumption !== undefined;
  }

  get isInterrupted(): boolean {
    return !this.isIdle && Atomics.load(this.tickets, this.assignments[0].cell) === 0;
  }

  /** Settles when the task may go on. */
  pause(): Promise<void> {
    return new Promise((resolve) => {
      this.resumption = resolve;
    });
  }

  resume(taskId: number): void {
    if (this.assignments[0]?.task.taskId !== taskId) return;
    this.resumption?.();
    this.resumption = undefined;
  }

  start(): void {
    if (this.worker !== undefined) return;
    const { index, tickets, size } = this;
    const worker = startWorker({ ...this.options, index, tickets }, size.memory, size.threads);
    let failure: unknown;
    worker.on('message', (message: FromThread) => this.receive(message));
    worker.on('error', (error) => {
      failure ??= error;
    });
    worker.on('exit', (code) => {
      if (this.worker === worker) this.ended(failure ?? new Error(`The task's thread exited with code ${code}.`));
    });
    this.worker = worker;
    this.keepAlive(this.keepsAlive);
  }

  keepAlive(keep: boolean): void {
    this.keepsAlive = keep;
    if (keep) this.worker?.ref();
    else this.worker?.unref();
  }

  post(message: ToThread): void {
    this.postLater(message);
    this.worker?.postMessage(this.unsent.splice(0));
  }

  /** Sends a message along with the next, as waking a thread costs more than most of what it is told. */
  postLater(message: ToThread): void {
    if (this.worker !== undefined) this.unsent.push(message);
  }

  /** Gives a function that answers this run of the thread, and no later one. */
  replier(): (message: ToThread) => void {
    const { worker } = this;
    return (message) => worker?.postMessage([message]);
  }

  assign(task: TaskDescription, pages: Assignment['pages']): void {
    const cell = this.assignments[0]?.cell === 0 ? 1 : 0;
    const ticket = this.nextTicket();
    const assignment: Assignment = { type: 'run', task, cell, ticket, pages };
    Atomics.store(this.tickets, cell, ticket);
    this.post(assignment);
    if (this.isIdle) this.changedAt = performance.now();
    this.assignments.push(assignment);
  }

  /** Takes a task back, if the thread has not begun it. */
  revoke(assignment: Assignment): boolean {
    const { cell, ticket } = assignment;
    if (Atomics.compareExchange(this.tickets, cell, ticket, 0) !== ticket) return false;
    this.assignments = this.assignments.filter((other) => other !== assignment);
    return true;
  }

  /** Asks a task that has begun to stop, and ends the thread if it has not in time. */
  interrupt(assignment: Assignment, timeout: number): void {
    Atomics.store(this.tickets, assignment.cell, 0);
    this.resume(assignment.task.taskId);
    const terminate = (): void => {
      if (this.assignments.includes(assignment)) void this.worker?.terminate();
    };
    // The immediate lets an end that is already on its way arrive first.
    setTimeout(() => setImmediate(terminate), timeout).unref();
  }

  /** The encoding of a block that the thread holds as objects. A busy thread answers when its task next waits. */
  encodeBlock(key: string): Promise<readonly Uint8Array[] | undefined> {
    const id = this.nextTicket();
    this.post({ type: 'encodeBlock', id, key });
    return new Promise((resolve) => this.encoding.set(id, resolve));
  }

  async stop(): Promise<void> {
    const { worker } = this;
    this.reset();
    await worker?.terminate();
  }

  private nextTicket(): number {
    this.ticketCount = (this.ticketCount % LAST_TICKET) + 1;
    return this.ticketCount;
  }

  private receive(message: FromThread): void {
    if (message.type === 'encodedBlock') {
      this.encoding.get(message.id)?.(message.pages);
      this.encoding.delete(message.id);
      return;
    }
    if (message.type === 'taskEnded') {
      this.assignments = this.assignments.filter(({ task }) => task.taskId !== message.taskId);
      this.changedAt = performance.now();
    }
    this.observer.message(this, message);
  }

  private ended(error: unknown): void {
    // The first task takes the blame even if it had not begun, so that a thread that cannot start fails its job.
    const [first, ...rest] = this.assignments.map(({ task }) => task);
    this.reset();
    this.observer.ended(this, error, first, rest);
  }

  private reset(): void {
    this.worker = undefined;
    this.resumption = undefined;
    this.assignments = [];
    this.stages.clear();
    this.unsent.length = 0;
    for (const resolve of this.encoding.values()) resolve(undefined);
    this.encoding.clear();
  }
}
