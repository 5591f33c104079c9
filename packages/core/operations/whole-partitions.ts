// Operations that give a user's function a whole partition, or that wait for it.
import type { Chunks } from '../engine.ts';
import { LineageNode } from '../lineage/lineage-node.ts';
import { chunked, chunkedAsync, drain, isSynchronous, later, opened, slicesOf } from '../records/chunks.ts';
import { synchronous } from '../records/record-buffer.ts';
import { notIterable } from '../records/record-errors.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import type { Task } from '../task/task.ts';
import { closureOf, samePartitionCount } from './narrow.ts';
import { RecordIterator } from './record-iterator.ts';

type PartitionFunction = (...args: never[]) => unknown;

/** How many finished calls of `mapAsync` may wait behind a slow one, for each call that may be under way. */
const RESULTS_A_CALL = 8;

/** Whether a function's text shows that it does nothing with a parameter but `for await` over it. */
function onlyAwaits(f: PartitionFunction, parameter: number): boolean {
  const text = Function.prototype.toString.call(f);
  const [, list, single] = /^async\s*(?:(?:function)?\s*\*?\s*[\w$]*\s*\(([\w$,\s]*)\)|([\w$]+)\s*=>)/.exec(text) ?? [];
  const name = (list ?? single)?.split(',')[parameter]?.trim();
  if (!name || /\b(arguments|eval)\b/.test(text)) return false;
  const uses = text.match(/[\w$]+/g)?.filter((word) => word === name).length;
  const loops = [...text.matchAll(/for\s+await\s*\([^()]*?\bof\s+([\w$]+)\s*\)/g)].filter((loop) => loop[1] === name);
  return uses === loops.length + 1;
}

async function* streamed<T>(chunks: Chunks<T>): AsyncGenerator<T> {
  for await (const chunk of chunks) yield* chunk;
}

/** A function that may read its records synchronously needs a source that waits to be read ahead. Others stream. */
async function recordsFor(
  f: PartitionFunction,
  parameter: number,
  chunks: Chunks<unknown>,
  task: Task,
): Promise<unknown> {
  const open = await opened(chunks);
  if (!isSynchronous(open) && onlyAwaits(f, parameter)) return streamed(open);
  return new RecordIterator(await synchronous(open, task), task);
}

function chunksOfResult(result: unknown): Chunks<unknown> {
  if (Array.isArray(result)) return slicesOf(result);
  const records = Object(result);
  if (Symbol.iterator in records) return chunked(records);
  if (Symbol.asyncIterator in records) return chunkedAsync(records);
  throw notIterable(result);
}

export const mapPartitions = defineCoreOperator<{ withIndex: boolean }, undefined, PartitionFunction>(
  'rdd.mapPartitions',
  ({ withIndex }, { closure: f, parent, parentCount, partition, task }) =>
    later(async () => {
      const args: unknown[] = withIndex ? [partition] : [];
      for (let index = 0; index < parentCount; index++)
        args.push(await recordsFor(f, args.length, parent(index), task));
      return chunksOfResult(await f(...(args as never[])));
    }),
);

export function zipPartitions(inputs: readonly LineageNode[], f: PartitionFunction): LineageNode {
  const label = 'zipPartitions';
  const closure = closureOf(label, f);
  const define = () => ({
    operator: mapPartitions.name,
    params: { withIndex: false },
    closure,
    partitions: samePartitionCount(label, inputs),
    parents: inputs.map((node) => ({ node })),
  });
  return new LineageNode(label, { inputs, closure, define });
}

export const foreachPartition = defineCoreOperator<undefined, undefined, PartitionFunction>(
  'rdd.foreachPartition',
  (_, { closure: f, parent, task }) =>
    later(async () => {
      const result = Object(await f((await recordsFor(f, 0, parent(0), task)) as never));
      // A generator does its work only as it is read.
      if (/^(Async)?Generator$/.test(result[Symbol.toStringTag])) await drain(chunksOfResult(result), () => {});
      return [];
    }),
);

export const foreach = defineCoreOperator<undefined, undefined, (record: never) => unknown>(
  'rdd.foreach',
  (_, { closure: f, parent }) =>
    later(async () => {
      for await (const chunk of parent<never>(0)) {
        for (let i = 0; i < chunk.length; i++) {
          const result = f(chunk[i]) as Partial<PromiseLike<unknown>> | undefined;
          if (typeof result?.then === 'function') await (result as PromiseLike<unknown>);
        }
      }
      return [];
    }),
);

export const glom = defineCoreOperator('rdd.glom', (_, { parent }) =>
  later(async () => {
    const records: unknown[] = [];
    await drain(parent(0), (chunk) => {
      for (const record of chunk) records.push(record);
    });
    return [[records]];
  }),
);

async function* mapInOrder(chunks: Chunks<never>, f: (record: never) => unknown, concurrency: number, task: Task) {
  const results: Promise<unknown>[] = [];
  let running = 0;
  let hasFailed = false;
  let wake = (): void => {};
  const settle = (failed: boolean): void => {
    hasFailed ||= failed;
    running--;
    wake();
  };
  try {
    for await (const chunk of chunks) {
      for (const record of chunk) {
        if (running === concurrency) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
        if (hasFailed) await Promise.all(results);
        task.stopIfKilled();
        const result = (async () => f(record))();
        running++;
        result.then(
          () => settle(false),
          () => settle(true),
        );
        if (results.push(result) > RESULTS_A_CALL * concurrency) yield await results.shift();
      }
    }
    for (const result of results) yield await result;
  } finally {
    // No call may outlive the task.
    await Promise.allSettled(results);
  }
}

export const mapAsync = defineCoreOperator<{ concurrency: number }, undefined, (record: never) => unknown>(
  'rdd.mapAsync',
  ({ concurrency }, { closure, parent, task }) => chunkedAsync(mapInOrder(parent(0), closure, concurrency, task)),
);
