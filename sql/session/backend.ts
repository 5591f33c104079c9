// What runs a session's plans. DataFrames know only this, so that the same program can run here or on a server.

import type { SparkContext } from '../../packages/core/public.ts';
import type { RDD } from '../../packages/core/rdd/rdd.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { Field } from '../columnar/data-type.ts';
import type { BatchSet } from '../columnar/rows.ts';
import type { Value } from '../columnar/values/value.ts';
import type { ParserOptions } from '../parser/parse.ts';
import type { Command, ExplainMode, Statement } from '../plan/unresolved/command.ts';
import type { UserFunction } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import type { RddSample } from './rows/rdd-sample.ts';

export interface Request {
  /** The session's settings at the moment that the user made the call. */
  readonly settings: SettingValues;
  /** The SQL text or the action's name, for the list of jobs. */
  readonly description: string;
  readonly signal?: AbortSignal;
  /** No rows will be made of the result, which then counts only with its own size. */
  readonly keepsColumns?: boolean;
}

export interface ResultSet {
  readonly schema: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

export const NO_RESULT: ResultSet = { schema: [], rows: [] };

/** The session keeps the settings itself, and hands them over with each request. */
export type BackendCommand = Exclude<Command, { kind: 'set' | 'reset' }>;

/** What only a backend with executors of our own can do. */
export interface RddBridge {
  readonly context: SparkContext;
  toRdd(query: UnresolvedPlan, request: Request): Promise<RDD<unknown>>;
  sample(rdd: RDD<unknown>, count: number, request: Request): Promise<RddSample>;
  /** `sample` is what the schema was inferred from, if it was. */
  fromRdd(rdd: RDD<unknown>, schema: readonly Field[], sample: RddSample | undefined, request: Request): UnresolvedPlan;
  registerFunction(name: string, user: UserFunction): Promise<void>;
}

/** The session makes its calls in program order, and lets a command finish before it makes the next call. */
export interface Backend {
  /** A backend without one throws an error that says so. */
  readonly bridge: RddBridge;
  readonly isStopped: boolean;
  /** Fails the running actions on the RDDs of this backend's frames. */
  cancelRddActions?(error: Error): void;

  parse(sql: string, parameters: ParserOptions['parameters'], settings: SettingValues): Statement;
  /** Fixes what the names in `query` mean, as of now. */
  bind(query: UnresolvedPlan, request: Request): UnresolvedPlan;
  /** A plan that gives these rows. */
  fromRows(data: ResultSet): UnresolvedPlan;
  fromBatches(data: BatchSet): UnresolvedPlan;

  schema(query: UnresolvedPlan, request: Request): Promise<readonly Field[]>;
  /** `asRows` makes rows of them, for those who want rows. */
  collect(query: UnresolvedPlan, request: Request): Promise<BatchSet>;
  /** The rows in parts, each computed when it is asked for. */
  stream(query: UnresolvedPlan, request: Request): AsyncIterable<ResultSet>;
  explain(query: UnresolvedPlan, mode: ExplainMode, request: Request): Promise<string>;
  execute(command: BackendCommand, request: Request): Promise<ResultSet>;

  persist(query: UnresolvedPlan, level: string, request: Request): Promise<void>;
  unpersist(query: UnresolvedPlan, request: Request): Promise<void>;
  /** The name of the level at which it is cached, if it is. */
  storageLevel(query: UnresolvedPlan, request: Request): Promise<string | undefined>;
  /** Computes the rows, and gives a plan that only reads them. */
  checkpoint(query: UnresolvedPlan, request: Request): Promise<UnresolvedPlan>;
  sameSemantics(left: UnresolvedPlan, right: UnresolvedPlan, request: Request): Promise<boolean>;

  /** A backend with the same tables and caches, and temporary views and functions of its own. */
  fork(): Backend;
  /** Frees what only this backend uses. The one that it was forked from goes on. */
  release(): Promise<void>;
  stop(): Promise<void>;
}
