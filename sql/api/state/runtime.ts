// What a session and its DataFrames share: the backend, the settings, and the order in which calls take effect.

import { underSignal } from '../../../packages/core/driver/cancellation.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Command } from '../../plan/unresolved/command.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Backend, Request, ResultSet } from '../../session/backend.ts';
import { SharedResult } from '../../session/shared-result.ts';
import { type Outcome, ProgramOrder } from './program-order.ts';
import { RunningQueries, type Signals } from './running-queries.ts';
import type { SessionSettings } from './session-settings.ts';

const DESCRIPTION_LENGTH = 1000;

function removesData(command: Command): boolean {
  if (command.kind === 'sqlText') return command.parsed === undefined || removesData(command.parsed);
  if (command.kind === 'insert') return command.overwrite;
  if (command.kind === 'insertMany') return command.inserts.some(removesData);
  if (command.kind === 'saveAsTable' || command.kind === 'writeFiles') return command.mode === 'overwrite';
  if (command.kind === 'createTable') return command.ifExists === 'replace';
  return ['drop', 'dropDatabase', 'truncate', 'alter'].includes(command.kind);
}

/** Plans are walked by recursion, so one that is thousands of levels deep runs out of stack. */
function explainOverflow(error: unknown): never {
  const { name, message } = Object(error) as Partial<Error>;
  if (name !== 'RangeError' || !message?.includes('call stack')) throw error;
  const advice =
    'The query is nested too deeply to plan. Shorten its longest chain of operators, or cut it with localCheckpoint().';
  throw new SparkError('PLAN_TOO_DEEP', advice, { cause: error });
}

type Run<T> = (request: Request) => T | Promise<T>;

export class SessionRuntime {
  private readonly order: ProgramOrder;
  private readonly running = new RunningQueries();
  private readonly isFork: boolean;
  private isReleased = false;

  /** `after` is the place in its parent's program at which a fork is made. */
  constructor(
    readonly backend: Backend,
    readonly settings: SessionSettings,
    after?: Promise<unknown>,
  ) {
    this.order = new ProgramOrder(after);
    this.isFork = after !== undefined;
  }

  fork(): SessionRuntime {
    return new SessionRuntime(this.backend.fork(), this.settings.fork(), this.order.turn);
  }

  action<T>(description: string, run: Run<T>, ...signals: Signals): Promise<T> {
    return this.reserve(description, run)(...signals);
  }

  /** An action that takes its place in the program now, and runs only if the function that it gives is called. */
  reserve<T>(description: string, run: Run<T>): (...signals: Signals) => Promise<T> {
    const [request, { turn }] = [this.request(description), this.order];
    return (...signals) => {
      const { signal, end } = this.running.begin(this.settings.values, signals);
      return this.order.action(() => this.start(run, { ...request, signal }), turn, signal).finally(end);
    };
  }

  /** An action whose result comes in parts. It can be cancelled until its reader has left it. */
  async *stream<T>(
    description: string,
    open: (request: Request) => AsyncIterable<T>,
    ...signals: Signals
  ): AsyncGenerator<T> {
    const { signal, end } = this.running.begin(this.settings.values, signals);
    const request = { ...this.request(description), signal };
    let parts: AsyncIterator<T> | undefined;
    try {
      const opened = await this.order.action(() => this.start(open, request), undefined, signal);
      const iterator = opened[Symbol.asyncIterator]();
      parts = iterator;
      for (;;) {
        const part = await this.start(() => iterator.next(), request);
        if (part.done) return;
        yield part.value;
      }
    } finally {
      end();
      await parts?.return?.();
    }
  }

  command<T>(description: string, run: Run<T>, removes = false, ...signals: Signals): Outcome<T> {
    const { signal, end } = this.running.begin(this.settings.values, signals);
    const request = { ...this.request(description), signal };
    const outcome = this.order.command(() => this.start(run, request), removes, signal);
    outcome.unobserved.then(end, end);
    return outcome;
  }

  /** Runs `change` now, and reports how it ended as a command would. */
  atOnce<T>(change: () => T): Outcome<T> {
    try {
      const result = change();
      return this.order.command(() => result);
    } catch (error) {
      return this.order.command(() => Promise.reject(error));
    }
  }

  execute(command: Command, description: string, ...signals: Signals): Outcome<ResultSet> {
    if (command.kind === 'set' || command.kind === 'reset') return this.atOnce(() => this.settings.execute(command));
    return this.command(
      description,
      (request) => this.backend.execute(command, request),
      removesData(command),
      ...signals,
    );
  }

  /** For API calls that give nothing back. The command is made in its turn, so its bad arguments reject. */
  perform(
    description: string,
    command: () => Exclude<Command, { kind: 'set' | 'reset' }>,
    removes = false,
    signal?: AbortSignal,
  ): Promise<void> {
    return this.command(
      description,
      async (request) => void (await this.backend.execute(command(), request)),
      removes,
      signal,
    );
  }

  /** The names in `query` will mean what they mean after the commands so far, whatever later commands do. */
  bind(query: UnresolvedPlan): UnresolvedPlan {
    const request = this.request('bind');
    const bound = this.order.turn.then(() => this.backend.bind(query, request));
    return { kind: 'deferred', build: () => bound };
  }

  /** A plan that is built when it is first needed, which is inside an action or a command and so in its turn. */
  defer(description: string, build: (request: Request) => Promise<UnresolvedPlan>): UnresolvedPlan {
    const { values: settings } = this.settings;
    const built = new SharedResult<UnresolvedPlan>();
    return {
      kind: 'deferred',
      build: () => built.get((signal) => build({ ...this.request(description), settings, signal }), {}),
    };
  }

  interrupt(error = new SparkError('SPARK_JOB_CANCELLED', 'The query was cancelled by interruptAll().')): void {
    this.running.abortAll(error);
    this.backend.cancelRddActions?.(error);
  }

  /** A fork ends alone if `alone`. */
  async stop(alone = false): Promise<void> {
    try {
      await this.order.action(() => {});
    } finally {
      await (alone && this.isFork ? this.release() : this.backend.stop());
    }
  }

  request(description: string): Request {
    return {
      settings: this.settings.values,
      description: description.trim().slice(0, DESCRIPTION_LENGTH),
    };
  }

  private release(): Promise<void> {
    this.isReleased = true;
    this.interrupt(new SparkError('SPARK_JOB_CANCELLED', 'The query was cancelled: its session was closed.'));
    return this.backend.release();
  }

  private async start<T>(run: Run<T>, request: Request): Promise<T> {
    request.signal?.throwIfAborted();
    if (this.isReleased || this.backend.isStopped)
      throw new SparkError(
        'SESSION_STOPPED',
        'The session has been stopped. Start another with SparkSession.builder().',
      );
    return underSignal(request.signal, async () => run(request)).catch(explainOverflow);
  }
}
