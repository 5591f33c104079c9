// Runs a session's plans on an Apache Spark cluster, through Spark Connect.
import { onAbort } from '../../../packages/core/driver/cancellation.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { Field } from '../../columnar/data-type.ts';
import { asBatches, asRows, type BatchSet } from '../../columnar/rows.ts';
import type { ConnectClient, ServerRequest } from '../../connect/connect-client.ts';
import { javaScriptRefusal } from '../../connect/refusals.ts';
import { sourceOnServer } from '../../connect/server-plan.ts';
import { SessionNames } from '../../connect/session-names.ts';
import { statementForServer } from '../../connect/statements.ts';
import type { ParserOptions } from '../../parser/parse.ts';
import type { ExplainMode, Statement } from '../../plan/unresolved/command.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Backend, BackendCommand, Request, ResultSet } from '../../session/backend.ts';
import { DEFAULT_FORMAT } from '../../session/settings.ts';
import { parserOptionsOf } from '../../session/syntax.ts';
import type { Connection } from './connection.ts';

/** The result of a command is already here, and need not go to the server and back. */
async function rowsAtHand(query: UnresolvedPlan): Promise<BatchSet | undefined> {
  if (query.kind !== 'deferred' || sourceOnServer(query) !== undefined) return undefined;
  const built = await query.build();
  return built.kind === 'localRows' ? asBatches(built) : undefined;
}

type Question<T> = (client: ConnectClient, call: ServerRequest) => Promise<T>;

export class RemoteBackend implements Backend {
  private client: Promise<ConnectClient> | undefined;
  private names = new SessionNames();
  private readonly pending = new Set<Promise<unknown>>();

  constructor(
    readonly connection: Connection,
    private readonly sessionId?: string,
  ) {}

  get bridge(): never {
    throw javaScriptRefusal('An RDD or a JavaScript function');
  }

  get isStopped(): boolean {
    return this.connection.signal.aborted;
  }

  parse(sql: string, parameters: ParserOptions['parameters'], settings: SettingValues): Statement {
    return statementForServer(sql, { ...parserOptionsOf(settings), parameters });
  }

  bind(query: UnresolvedPlan): UnresolvedPlan {
    return { kind: 'bound', child: query, catalog: this.names };
  }

  fromRows({ schema, rows }: ResultSet): UnresolvedPlan {
    return { kind: 'localRows', schema, rows };
  }

  /** A plan that goes to a server holds its own rows. */
  fromBatches(data: BatchSet): UnresolvedPlan {
    return this.fromRows(asRows(data));
  }

  schema(query: UnresolvedPlan, request: Request): Promise<readonly Field[]> {
    return this.ask(request, (client, call) => client.schema(query, call));
  }

  collect(query: UnresolvedPlan, request: Request): Promise<BatchSet> {
    return this.ask(request, async (client, call) => (await rowsAtHand(query)) ?? client.collect(query, call));
  }

  async *stream(query: UnresolvedPlan, request: Request): AsyncGenerator<ResultSet> {
    const { signal, unlink } = this.linkedSignal(request);
    let parts: AsyncGenerator<ResultSet> | undefined;
    try {
      const [rest, first] = await this.askUnder(signal, request, async (client, call) => {
        const stream = client.stream(query, call);
        return [stream, await stream.next()] as const;
      });
      parts = rest;
      if (!first.done) yield first.value;
      yield* parts;
    } finally {
      unlink();
      await parts?.return(undefined);
    }
  }

  explain(query: UnresolvedPlan, mode: ExplainMode, request: Request): Promise<string> {
    return this.ask(request, (client, call) => client.explain(query, mode, call));
  }

  async execute(given: BackendCommand, request: Request): Promise<ResultSet> {
    // Without a format, the server might make a Hive table.
    const command =
      given.kind === 'createTable' ? { ...given, format: given.format ?? DEFAULT_FORMAT.get(request.settings) } : given;
    const changesNames = this.names.after(command) !== this.names;
    // The server may not yet have looked up the names in earlier queries.
    if (changesNames) await Promise.allSettled(this.pending);
    const result = await this.ask(request, (client, call) => client.execute(command, call));
    this.names = this.names.after(command);
    return result;
  }

  persist(query: UnresolvedPlan, level: string, request: Request): Promise<void> {
    return this.ask(request, (client, call) => client.persist(query, level, call));
  }

  unpersist(query: UnresolvedPlan, request: Request): Promise<void> {
    return this.ask(request, (client, call) => client.unpersist(query, call));
  }

  storageLevel(query: UnresolvedPlan, request: Request): Promise<string | undefined> {
    return this.ask(request, (client, call) => client.storageLevel(query, call));
  }

  checkpoint(query: UnresolvedPlan, request: Request): Promise<UnresolvedPlan> {
    return this.ask(request, (client, call) => client.checkpoint(query, call));
  }

  sameSemantics(left: UnresolvedPlan, right: UnresolvedPlan, request: Request): Promise<boolean> {
    return this.ask(request, (client, call) => client.sameSemantics(left, right, call));
  }

  fork(): RemoteBackend {
    return new RemoteBackend(this.connection);
  }

  async release(): Promise<void> {
    await Promise.allSettled(this.pending);
    const client = await this.client?.catch(() => undefined);
    if (client !== undefined) await this.connection.closeSession(client);
  }

  stop(): Promise<void> {
    return this.connection.close();
  }

  /** Aborts with the request or the connection. `AbortSignal.any` would leave a trace on the connection for each call. */
  private linkedSignal(request: Request): { signal: AbortSignal; unlink(): void } {
    const controller = new AbortController();
    const links = [request.signal, this.connection.signal].map((signal) =>
      onAbort(signal, () => controller.abort(signal?.reason)),
    );
    const unlink = (): void => {
      for (const forget of links) forget();
    };
    return { signal: controller.signal, unlink };
  }

  private ask<T>(request: Request, run: Question<T>): Promise<T> {
    const { signal, unlink } = this.linkedSignal(request);
    return this.askUnder(signal, request, run).finally(unlink);
  }

  private askUnder<T>(signal: AbortSignal, request: Request, run: Question<T>): Promise<T> {
    const { connection, names } = this;
    this.client ??= connection.openSession(this.sessionId);
    const answer = this.client.then((client) => run(client, { settings: request.settings, names, signal }));
    this.pending.add(answer);
    return answer.finally(() => this.pending.delete(answer));
  }
}
