// Runs one task to its end, and says how that went.
import type { Chunks, ShuffleBlock } from '../engine.ts';
import type { TaskEnd } from '../executor/thread-messages.ts';
import { estimateSize } from '../memory/estimate-size.ts';
import type { TaskOutcome, TaskSuccess } from '../messages.ts';
import { cursorOver, drain } from '../records/chunks.ts';
import { encodeRecords } from '../records/codec/encode-records.ts';
import { ship } from '../records/codec/shipped.ts';
import { ShuffleWriter } from '../shuffle/shuffle-writer.ts';
import { setCurrentTask } from './current-task.ts';
import { describeError, resultTooLarge } from './error-transfer.ts';
import { type LoadedStage, Pipeline } from './pipeline.ts';
import type { Task } from './task.ts';

/** A streaming task waits for its reader each time that it has sent this much. */
const STREAM_WINDOW = 4 * 2 ** 20;

type Delivery = Pick<TaskSuccess, 'mapStatus' | 'result'> & Pick<TaskEnd, 'mapOutput'>;

async function writeShuffle(
  chunks: Chunks<ShuffleBlock>,
  shuffleId: number,
  partitions: number,
  task: Task,
): Promise<Delivery> {
  const writer = new ShuffleWriter(shuffleId, partitions, task);
  await drain(chunks, (blocks) => {
    task.stopIfKilled();
    for (const block of blocks) writer.write(block);
  });
  const { status, output } = writer.finish();
  return { mapStatus: status, mapOutput: { shuffleId, output } };
}

async function gatherResult(chunks: Chunks<unknown>, encode: boolean, limit: number, task: Task): Promise<Delivery> {
  const result: unknown[] = [];
  await drain(chunks, (chunk) => {
    task.stopIfKilled();
    const added = encode ? [encodeRecords(chunk)] : chunk;
    for (const item of added) result.push(item);
    // Records are counted as the objects that the driver will make of them.
    task.metrics.resultSize += estimateSize(chunk);
    if (task.metrics.resultSize > limit) throw resultTooLarge(limit);
  });
  return { result: ship(result, task.thread.options.isLocal) };
}

async function streamResult(chunks: Chunks<unknown>, encode: boolean, task: Task): Promise<Delivery> {
  const { thread, taskAttemptId: taskId } = task;
  let count = 0;
  let unread = 0;
  for await (const chunk of cursorOver(chunks)) {
    for (const bytes of encode ? [encodeRecords(chunk)] : (chunk as readonly Uint8Array[])) {
      unread += bytes.length;
      const block = { type: 'resultBlock', taskId, index: count++, bytes, pauses: unread >= STREAM_WINDOW } as const;
      if (block.pauses) {
        await thread.ask(block);
        unread = 0;
      } else thread.post(block);
      task.stopIfKilled();
    }
  }
  return { result: { value: [count] } };
}

async function deliver(task: Task, loading: Promise<LoadedStage>): Promise<Delivery> {
  const stage = await loading;
  const { output, broadcasts } = stage.code;
  for (const broadcastId of broadcasts) await task.thread.broadcasts.preload(broadcastId, task.broadcasts);

  const chunks = new Pipeline(stage, task).result();
  if (output.kind === 'shuffle')
    return writeShuffle(chunks as Chunks<ShuffleBlock>, output.shuffleId, output.partitions, task);
  const encode = output.kind === 'records';
  return output.isStreamed ? streamResult(chunks, encode, task) : gatherResult(chunks, encode, output.maxBytes, task);
}

export async function runTask(task: Task, stage: Promise<LoadedStage>): Promise<TaskEnd> {
  const start = performance.now();
  let outcome: TaskOutcome;
  let mapOutput: TaskEnd['mapOutput'];
  setCurrentTask(task);
  try {
    const delivery = await deliver(task, stage);
    await task.complete();
    const accumulators = task.accumulators.size === 0 ? undefined : encodeRecords([...task.accumulators]);
    const { mapStatus, result } = delivery;
    outcome = { kind: 'success', mapStatus, result, accumulators, counters: [...task.counters] };
    mapOutput = delivery.mapOutput;
  } catch (error) {
    // The first error is the one to report.
    await task.complete().catch(() => {});
    outcome = { kind: 'failed', error: describeError(error) };
  }
  setCurrentTask(undefined);

  task.metrics.executorRunTime = performance.now() - start;
  const overruled: TaskOutcome | undefined = task.isKilled ? { kind: 'killed' } : task.fetchFailure;
  return {
    type: 'taskEnded',
    taskId: task.taskAttemptId,
    outcome: overruled ?? outcome,
    metrics: task.metrics,
    mapOutput: overruled === undefined ? mapOutput : undefined,
  };
}
