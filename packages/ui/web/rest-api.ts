// The routes and parameters of Spark's REST API, under /api/v1.
import manifest from '../../../package.json' with { type: 'json' };
import type { ApplicationInfo } from '../status/application-status.ts';
import { isAlive } from '../status/executor-records.ts';
import type { Snapshot, Stage, Task } from '../status/snapshot.ts';
import * as shapes from './rest-shapes.ts';
import { BadRequest, findById, jsonReply, type Reply, type SiteRequest } from './site.ts';

export interface Applications {
  /** Oldest first. */
  list(): Promise<readonly ApplicationInfo[]>;
  open(id: string): Promise<Snapshot | undefined>;
}

/** The release of Spark whose API this follows. */
const SPARK_VERSION = '4.3.0';
const PAGE_LENGTH = 20;

const TASK_ORDERS = new Map<string, (a: Task, b: Task) => number>([
  ['id', (a, b) => a.taskId - b.taskId],
  ['runtime', (a, b) => a.executorRunTime - b.executorRunTime],
  ['-runtime', (a, b) => b.executorRunTime - a.executorRunTime],
]);

function choice(name: string, given: string, allowed: readonly string[]): string {
  if (allowed.includes(given.toLowerCase())) return given.toLowerCase();
  throw new BadRequest(`${name} must be one of ${allowed.join(', ')}.`);
}

const flag = (query: URLSearchParams, name: string, otherwise: boolean): boolean =>
  choice(name, query.get(name) ?? `${otherwise}`, ['true', 'false']) === 'true';

function wholeNumber(query: URLSearchParams, name: string, otherwise: number): number {
  const given = query.get(name);
  if (given !== null && !/^\d+$/.test(given)) throw new BadRequest(`${name} must be a whole number.`);
  return given === null ? otherwise : Number(given);
}

function moment(query: URLSearchParams, name: string, otherwise: number): number {
  const given = query.get(name);
  const time = given === null ? otherwise : Date.parse(given.replace(/GMT$/, 'Z'));
  if (Number.isNaN(time)) throw new BadRequest(`${name} must be like 2026-02-10 or 2026-02-10T16:42:40.000GMT.`);
  return time;
}

function withStatus<T extends { status: string }>(items: readonly T[], query: URLSearchParams, allowed: string[]): T[] {
  const wanted = query.getAll('status').map((given) => choice('status', given, allowed));
  return items.filter(({ status }) => wanted.length === 0 || wanted.includes(status.toLowerCase()));
}

function paged<T>(items: readonly T[], query: URLSearchParams): T[] {
  const offset = wholeNumber(query, 'offset', 0);
  return items.slice(offset, offset + wholeNumber(query, 'length', PAGE_LENGTH));
}

function taskList({ tasks }: Stage, query: URLSearchParams): object[] {
  const order = TASK_ORDERS.get(choice('sortBy', query.get('sortBy') ?? 'id', [...TASK_ORDERS.keys()]));
  const chosen = withStatus(tasks, query, ['running', 'success', 'killed', 'failed', 'unknown']);
  return paged(chosen.sort(order), query).map(shapes.taskJson);
}

function taskSummary(stage: Stage, query: URLSearchParams): object {
  const quantiles = (query.get('quantiles') ?? '0.05,0.25,0.5,0.75,0.95').split(',').map(Number);
  if (quantiles.every((share) => share >= 0 && share <= 1)) return shapes.taskSummaryJson(stage, quantiles);
  throw new BadRequest('quantiles must be numbers from 0 to 1, separated by commas.');
}

function stagesAt([id, attemptId, part]: readonly string[], query: URLSearchParams, { stages }: Snapshot): unknown {
  const describe = (stage: Stage): object => shapes.stageJson(stage, flag(query, 'details', id !== undefined));
  if (id === undefined)
    return withStatus(stages, query, ['active', 'complete', 'pending', 'failed', 'skipped']).reverse().map(describe);

  const attempts = stages.filter((stage) => `${stage.stageId}` === id);
  if (attemptId === undefined) return attempts.length === 0 ? undefined : attempts.map(describe);
  const stage = findById(attempts, attemptId, (one) => one.attemptId);
  if (stage === undefined || part === undefined) return stage && describe(stage);
  if (part === 'taskList') return taskList(stage, query);
  return part === 'taskSummary' ? taskSummary(stage, query) : undefined;
}

function resourceAt(path: readonly string[], query: URLSearchParams, snapshot: Snapshot): unknown {
  const { jobs, queries, executors, cached } = snapshot;
  const id = path.at(-1) ?? '';
  const shown = { details: flag(query, 'details', true), plan: flag(query, 'planDescription', true) };
  if (path[0] === 'stages') return path.length > 4 ? undefined : stagesAt(path.slice(1), query, snapshot);

  switch (path.join('/').replace(/\d+$/, '<id>')) {
    case '':
      return shapes.applicationJson(snapshot.info);
    case 'jobs':
      return withStatus(jobs, query, ['running', 'succeeded', 'failed', 'unknown']).reverse().map(shapes.jobJson);
    case 'jobs/<id>': {
      const job = findById(jobs, id, (one) => one.jobId);
      return job && shapes.jobJson(job);
    }
    case 'executors':
      return executors.filter(isAlive).map(shapes.executorJson);
    case 'allexecutors':
      return executors.map(shapes.executorJson);
    case 'storage/rdd':
      return cached.map((rdd) => shapes.rddJson(rdd, false));
    case 'storage/rdd/<id>': {
      const rdd = findById(cached, id, (one) => one.id);
      return rdd && shapes.rddJson(rdd, true);
    }
    case 'environment':
      return shapes.environmentJson(snapshot);
    case 'sql':
      return paged(queries, query).map((one) => shapes.queryJson(one, shown));
    case 'sql/<id>': {
      const found = findById(queries, id, (one) => one.id);
      return found && shapes.queryJson(found, shown);
    }
    default:
      return undefined;
  }
}

function applicationList(infos: readonly ApplicationInfo[], query: URLSearchParams): object[] {
  const within = (time: number, least: string, most: string): boolean =>
    time >= moment(query, least, -Infinity) && time <= moment(query, most, Infinity);
  const known = infos
    .filter(({ startTime }) => within(startTime, 'minDate', 'maxDate'))
    .filter(({ endTime = Infinity }) => within(endTime, 'minEndDate', 'maxEndDate'))
    .map((info) => ({ ...info, status: info.endTime === undefined ? 'running' : 'completed' }));
  const newestFirst = withStatus(known, query, ['running', 'completed']).reverse();
  return newestFirst.slice(0, wholeNumber(query, 'limit', Infinity)).map(shapes.applicationJson);
}

export async function restApi({ path, query }: SiteRequest, applications: Applications): Promise<Reply | undefined> {
  const [, version, collection, appId, ...rest] = path;
  if (version !== 'v1') return undefined;
  if (collection === 'version') return jsonReply({ spark: SPARK_VERSION, kindling: manifest.version });
  if (collection !== 'applications') return undefined;
  if (appId === undefined) return jsonReply(applicationList(await applications.list(), query));
  const snapshot = await applications.open(appId);
  return snapshot && jsonReply(resourceAt(rest, query, snapshot));
}
