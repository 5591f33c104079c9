// Tells a watcher, such as the web UI, of each execution of a query. A plan is put into words only if it asks.
import type { Engine } from '../../packages/core/engine.ts';
import { rowsCounter, timeCounter } from '../execution/pipeline.ts';
import type { PhysicalNode } from './physical-node.ts';

/** An operator as plain data. Its figures are absent until tasks have reported them, and for those that do no work. */
export interface OperatorReport {
  readonly name: string;
  readonly detail: string;
  /** Places in the list of the plan's operators. A subplan that is read twice is listed once. */
  readonly children: readonly number[];
  /** The RDD of the pipeline that it is part of. */
  readonly rddId?: number;
  readonly rows?: number;
  /** Milliseconds, summed over tasks. */
  readonly time?: number;
}

export interface QueryWatcher {
  started(report: QueryReport): void;
  ended(report: QueryReport): void;
}

const DETAIL_LENGTH = 2000;

const watchers = new WeakMap<Engine, { watcher: QueryWatcher; count: number }>();

export function watchQueries(engine: Engine, watcher: QueryWatcher): void {
  watchers.set(engine, { watcher, count: 0 });
}

/** A slice alone would keep the whole text in memory. */
const shortened = (text: string): string =>
  text.length <= DETAIL_LENGTH ? text : `${Buffer.from(text.slice(0, DETAIL_LENGTH))}…`;

/** It keeps the query's plan and data alive, so a watcher should not hold it for long after its end. */
export class QueryReport {
  readonly counters = new Map<string, number>();
  /** What has been planned so far: stages run before the operators above them are chosen. */
  private root?: PhysicalNode;
  private readonly rddIds = new Map<number | undefined, number>();
  error?: string;

  private constructor(
    readonly executionId: number,
    readonly description: string,
    private readonly watcher: QueryWatcher,
  ) {}

  /** Gives nothing if nobody watches. */
  static begin(engine: Engine, description = 'query'): QueryReport | undefined {
    const watch = watchers.get(engine);
    if (watch === undefined) return undefined;
    const report = new QueryReport(watch.count++, description, watch.watcher);
    watch.watcher.started(report);
    return report;
  }

  /** Subplans are finished before the plans that read them, so the last one is the whole. */
  planned<T extends { readonly node: PhysicalNode }>(stream: T): T {
    this.root = stream.node;
    return stream;
  }

  sealed(nodeIds: readonly (number | undefined)[], rddId: number): void {
    for (const id of nodeIds) this.rddIds.set(id, rddId);
  }

  fail(error: unknown): void {
    this.error = error instanceof Error ? error.message : String(error);
  }

  end(): void {
    this.watcher.ended(this);
  }

  /** The root is first. */
  operators(): OperatorReport[] {
    const places = new Map(this.root === undefined ? [] : [[this.root, 0]]);
    for (const node of places.keys()) {
      for (const child of node.children) if (!places.has(child)) places.set(child, places.size);
    }
    return Array.from(places.keys(), (node) => ({
      name: node.name,
      detail: shortened(node.detail()),
      children: node.children.map((child) => places.get(child) as number),
      rddId: this.rddIds.get(node.id),
      rows: this.counters.get(rowsCounter(node.id)),
      time: this.counters.get(timeCounter(node.id)),
    }));
  }
}
