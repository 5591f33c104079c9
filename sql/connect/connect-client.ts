// Runs plans and commands in one session of a Spark server. Import it on first use: Arrow is slow to load.
import { StorageLevel, storageLevelOf } from '../../packages/core/storage-level.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { Field } from '../columnar/data-type.ts';
import { asRows, type BatchSet } from '../columnar/rows.ts';
import type { Command, ExplainMode } from '../plan/unresolved/command.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { Operation } from './client/operation.ts';
import { gathered, partsOf, type Rows } from './client/results.ts';
import { ServerSettings } from './client/server-settings.ts';
import type { ServerSession } from './client/session.ts';
import { commandMessage } from './encode/commands.ts';
import { fieldsOfMessage } from './encode/data-types.ts';
import { RelationEncoder } from './encode/relations.ts';
import type { Message } from './messages/message.ts';
import { refusal } from './refusals.ts';
import { serverPlan } from './server-plan.ts';
import type { SessionNames } from './session-names.ts';

export interface ServerRequest {
  readonly settings: SettingValues;
  readonly names: SessionNames;
  readonly signal: AbortSignal;
}

type Response = Message<'ExecutePlanResponse'>;

const EXPLAIN_MODES = { simple: 1, extended: 2, codegen: 3, cost: 4, formatted: 5 };

const encode = (query: UnresolvedPlan, { names }: ServerRequest): Promise<Message<'Relation'>> =>
  new RelationEncoder(names).encode(query);

export class ConnectClient {
  private readonly settings: ServerSettings;

  constructor(private readonly session: ServerSession) {
    this.settings = new ServerSettings(session);
  }

  async *stream(query: UnresolvedPlan, request: ServerRequest): AsyncGenerator<Rows> {
    for await (const part of partsOf(this.run({ root: await encode(query, request) }, request))) yield asRows(part);
  }

  async collect(query: UnresolvedPlan, request: ServerRequest): Promise<BatchSet> {
    return gathered(partsOf(this.run({ root: await encode(query, request) }, request)));
  }

  /** A SQL command answers with a relation, which is then read like any other. */
  async execute(command: Command, request: ServerRequest): Promise<Rows> {
    const { sqlResult } = await this.perform(
      await commandMessage(command, new RelationEncoder(request.names)),
      request,
    );
    if (sqlResult === undefined) return { schema: [], rows: [] };
    return asRows(await gathered(partsOf(this.run({ encodedRoot: sqlResult.encodedRelation }, request))));
  }

  async checkpoint(query: UnresolvedPlan, request: ServerRequest): Promise<UnresolvedPlan> {
    const command = { checkpoint: { query: await encode(query, request), local: true, eager: true } };
    const { checkpoint } = await this.perform(command, request);
    return serverPlan({ checkpointId: checkpoint?.relation?.text ?? '' });
  }

  async schema(query: UnresolvedPlan, request: ServerRequest): Promise<Field[]> {
    const { schema } = await this.analyze({ schema: { plan: { root: await encode(query, request) } } }, request);
    return fieldsOfMessage(schema?.type ?? {});
  }

  async explain(query: UnresolvedPlan, mode: ExplainMode, request: ServerRequest): Promise<string> {
    if (mode === 'analyze') throw refusal("explain('analyze')", "Spark's own UI has the metrics of each query.");
    const plan = { root: await encode(query, request) };
    return (await this.analyze({ explain: { plan, mode: EXPLAIN_MODES[mode] } }, request)).explain?.text ?? '';
  }

  async sameSemantics(first: UnresolvedPlan, second: UnresolvedPlan, request: ServerRequest): Promise<boolean> {
    const [left, right] = [{ root: await encode(first, request) }, { root: await encode(second, request) }];
    return (await this.analyze({ sameSemantics: { left, right } }, request)).sameSemantics?.value ?? false;
  }

  async persist(query: UnresolvedPlan, levelName: string, request: ServerRequest): Promise<void> {
    const { useDisk, useMemory, deserialized, replication } = storageLevelOf(levelName);
    const level = { useDisk, useMemory, deserialized, replication };
    await this.analyze({ persist: { relation: await encode(query, request), level } }, request);
  }

  async unpersist(query: UnresolvedPlan, request: ServerRequest): Promise<void> {
    await this.analyze({ unpersist: { relation: await encode(query, request) } }, request);
  }

  async storageLevel(query: UnresolvedPlan, request: ServerRequest): Promise<string | undefined> {
    const { storageLevel } = await this.analyze({ storageLevel: { relation: await encode(query, request) } }, request);
    const { useDisk = false, useMemory = false, deserialized = false, replication } = storageLevel?.level ?? {};
    if (!useDisk && !useMemory) return undefined;
    const alike = Object.values(StorageLevel).filter(
      (level) => level.useDisk === useDisk && level.useMemory === useMemory,
    );
    const same = alike.find((level) => level.deserialized === deserialized && level.replication === replication);
    return (same ?? alike[0]).name;
  }

  private async analyze(
    question: Message<'AnalyzePlanRequest'>,
    { settings, signal }: ServerRequest,
  ): Promise<Message<'AnalyzePlanResponse'>> {
    const release = await this.settings.hold(settings, signal);
    return this.session.call('AnalyzePlan', question, signal).finally(release);
  }

  /** What all the responses to `command` say together. */
  private async perform(command: Message<'Command'>, request: ServerRequest): Promise<Response> {
    const answer: Response = {};
    for await (const response of this.run({ command }, request)) Object.assign(answer, response);
    return answer;
  }

  /** The settings are held only until rows arrive, since their reader may pause to run another query. */
  private async *run(plan: Message<'Plan'>, { settings, signal }: ServerRequest): AsyncGenerator<Response> {
    const release = await this.settings.hold(settings, signal);
    try {
      for await (const response of new Operation(this.session, plan, signal).responses()) {
        if (response.batch !== undefined) release();
        yield response;
      }
    } finally {
      release();
    }
  }
}
