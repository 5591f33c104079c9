// What a session and its DataFrames share: the backend, the settings, and the order in which calls take effect.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Command } from '../../plan/unresolved/command.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Backend, Request, ResultSet } from '../../session/backend.ts';
import { SharedResult } from '../../session/shared-result.ts';
import { type Outcome, ProgramOrder } from './program-order.ts';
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

export class SessionRuntime {
  private readonly order: ProgramOrder;
  private running = new AbortController();

  constructor(
    readonly backend: Backend,
    readonly settings: SessionSettings,
    after?: Promise<unknown>,
  ) {
    this.order = new ProgramOrder(after);
  }

  fork(): SessionRuntime {
    return new SessionRuntime(this.backend.fork(), this.settings.fork(), this.order.turn);
  }

  action<T>(description: string, run: (request: Request) => T | Promise<T>): Promise<T> {
    return this.order.action(this.prepared(description, run));
  }

  /** An action that takes its place in the program now, and runs only if the function that it gives is called. */
  reserve<T>(description: string, run: (request: Request) => Promise<T>): () => Promise<T> {
    const [start, { turn }] = [this.prepared(description, run), this.order];
    return () => this.order.action(start, turn);
  }

  command<T>(description: string, run: (request: Request) => T | Promise<T>, removes = false): Outcome<T> {
    return this.order.command(this.prepared(description, run), removes);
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

  execute(command: Command, description: string): Outcome<ResultSet> {
    if (command.kind === 'set' || command.kind === 'reset') return this.atOnce(() => this.settings.execute(command));
    return this.command(description, (request) => this.backend.execute(command, request), removesData(command));
  }

  /** For API calls that give nothing back. The command is made in its turn, so its bad arguments reject. */
  perform(
    description: string,
    command: () => Exclude<Command, { kind: 'set' | 'reset' }>,
    removes = false,
  ): Promise<void> {
    return this.command(description, async (request) => void (await this.backend.execute(command(), request)), removes);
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
      build: () => {
        const request = { ...this.request(description), settings };
        return built.get(() => build(request), request);
      },
    };
  }

  interrupt(): void {
    this.running.abort(new SparkError('SPARK_JOB_CANCELLED', 'The query was cancelled by interruptAll().'));
    this.running = new AbortController();
  }

  async stop(): Promise<void> {
    try {
      await this.order.action(() => {});
    } finally {
      await this.backend.stop();
    }
  }

  request(description: string): Request {
    return {
      settings: this.settings.values,
      description: description.trim().slice(0, DESCRIPTION_LENGTH),
      signal: this.running.signal,
    };
  }

  private prepared<T>(description: string, run: (request: Request) => T | Promise<T>): () => Promise<T> {
    const request = this.request(description);
    const start = async (): Promise<T> => {
      if (this.backend.isStopped)
        throw new SparkError(
          'SESSION_STOPPED',
          'The session has been stopped. Start another with SparkSession.builder().',
        );
      request.signal?.throwIfAborted();
      return run(request);
    };
    return () => start().catch(explainOverflow);
  }
}
