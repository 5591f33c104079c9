// Reads reduce partitions, in the same order wherever the map outputs are.

import { MAX_BYTES_IN_FLIGHT } from '../conf/settings.ts';
import type { Chunks, ShuffleSlice } from '../engine.ts';
import { aligned } from '../memory/block-frames.ts';
import type { BlockResponse, FetchFailure, ShuffleCursor } from '../messages.ts';
import { defineCoreOperator } from '../task/core-operator.ts';
import type { Task } from '../task/task.ts';
import { LocalOutputs, type ShuffleInput } from './local-outputs.ts';
import { type Frame, framesOf } from './segment.ts';

const SMALLEST_REQUEST = 32 * 1024;

/** Notes the failure on the task too, so that it reaches the scheduler even if user code catches the error. */
function fetchFailed(task: Task, { shuffleId, mapIds }: ShuffleInput, mapIndex: number, why: string): Error {
  const reason = `The output of map task ${mapIndex} of shuffle ${shuffleId} cannot be read: ${why}`;
  const failure: FetchFailure = { kind: 'fetchFailed', shuffleId, mapIndex, mapId: mapIds[mapIndex], reason };
  task.fetchFailure ??= failure;
  return new Error(reason);
}

/** The frames that one other executor holds of a slice. It has one request under way while the last answer is read. */
class RemoteFrames {
  private frames: Frame[] = [];
  private at = 0;
  private response?: Promise<BlockResponse | Error>;

  constructor(
    cursor: ShuffleCursor,
    private readonly request: (cursor: ShuffleCursor) => Promise<BlockResponse>,
    private readonly failure: (why: string) => Error,
  ) {
    this.ask(cursor);
  }

  /** The next frames, if they are of this partition and map task. */
  async take(partition: number, mapIndex: number): Promise<Frame[]> {
    while (this.at === this.frames.length && this.response !== undefined) {
      const response = await this.response;
      if ('message' in response) throw this.failure(response.message);
      if (response.bytes == null) throw this.failure('its executor no longer has it');
      this.frames = framesOf(aligned(response.bytes));
      this.at = 0;
      this.ask(response.next);
    }
    const { frames, at: start } = this;
    while (frames[this.at]?.partition === partition && frames[this.at].mapIndex === mapIndex) this.at++;
    return frames.slice(start, this.at);
  }

  private ask(cursor: ShuffleCursor | undefined): void {
    this.response = cursor == null ? undefined : this.request(cursor).catch((error: Error) => error);
  }
}

class SliceReader {
  private readonly outputs: LocalOutputs;
  private readonly maps: readonly [from: number, to: number];
  /** The map partitions that are elsewhere, by the index of their address. */
  private readonly remoteMaps = new Map<number, number[]>();

  constructor(
    private readonly input: ShuffleInput,
    private readonly slice: ShuffleSlice,
    private readonly task: Task,
  ) {
    this.outputs = LocalOutputs.of(input);
    this.maps = slice.maps ?? [0, input.mapIds.length];
    for (const mapIndex of this.wanted(this.outputs.elsewhere)) {
      const mapId = input.mapIds[mapIndex];
      if (mapId < 0 || task.thread.options.isLocal) throw fetchFailed(task, input, mapIndex, 'it is gone');
      const addressIndex = input.addressIndexes[mapIndex];
      const maps = this.remoteMaps.get(addressIndex) ?? [];
      this.remoteMaps.set(addressIndex, maps);
      maps.push(mapIndex);
    }
  }

  get isLocal(): boolean {
    return this.remoteMaps.size === 0;
  }

  *localChunks(): Generator<Uint8Array[]> {
    const [from, to] = this.slice.partitions;
    for (let partition = from; partition < to; partition++) {
      for (const mapIndex of this.wanted(this.outputs.mapsOf(partition))) yield* this.localPieces(partition, mapIndex);
    }
  }

  async *chunks(): AsyncGenerator<Uint8Array[]> {
    const [from, to] = this.slice.partitions;
    const remotes = this.startFetching();
    for (let partition = from; partition < to; partition++) {
      for (let mapIndex = this.maps[0]; mapIndex < this.maps[1]; mapIndex++) {
        const remote = remotes.get(mapIndex);
        if (remote === undefined) {
          yield* this.localPieces(partition, mapIndex);
          continue;
        }
        for (;;) {
          const frames = await remote.take(partition, mapIndex);
          if (frames.length === 0) break;
          yield this.blocksOf(frames);
        }
      }
    }
  }

  private wanted(maps: readonly number[]): number[] {
    const [from, to] = this.maps;
    return maps.filter((mapIndex) => mapIndex >= from && mapIndex < to);
  }

  private startFetching(): Map<number, RemoteFrames> {
    const { input, task } = this;
    const [from, to] = this.slice.partitions;
    const maxBytes = Math.max(
      SMALLEST_REQUEST,
      Math.floor(MAX_BYTES_IN_FLIGHT.get(task.settings) / (2 * this.remoteMaps.size)),
    );
    const remotes = new Map<number, RemoteFrames>();
    for (const [addressIndex, maps] of this.remoteMaps) {
      const address = input.addresses[addressIndex];
      const mapIds = maps.map((mapIndex) => input.mapIds[mapIndex]);
      const remote = new RemoteFrames(
        [from, 0, 0],
        (cursor) =>
          task.thread.ask({
            type: 'fetch',
            address,
            request: { type: 'shuffle', shuffleId: input.shuffleId, mapIds, cursor, to, maxBytes },
          }),
        (why) => fetchFailed(task, input, maps[0], why),
      );
      for (const mapIndex of maps) remotes.set(mapIndex, remote);
    }
    return remotes;
  }

  private *localPieces(partition: number, mapIndex: number): Generator<Uint8Array[]> {
    const { input, outputs } = this;
    for (let segment = 0; ; segment++) {
      let piece: Uint8Array | undefined;
      try {
        const reader = outputs.readerOf(mapIndex);
        if (segment === reader.segmentCount) return;
        piece = reader.piece(segment, partition);
      } catch (error) {
        throw fetchFailed(this.task, input, mapIndex, (error as Error).message);
      }
      if (piece !== undefined) yield this.blocksOf(framesOf(piece));
    }
  }

  private blocksOf(frames: readonly Frame[]): Uint8Array[] {
    const { task } = this;
    task.stopIfKilled();
    return frames.map(({ bytes, records }) => {
      task.metrics.shuffleReadBytes += bytes.length;
      task.metrics.shuffleReadRecords += records;
      return bytes;
    });
  }
}

function* readLocal(readers: readonly SliceReader[]): Generator<Uint8Array[]> {
  for (const reader of readers) yield* reader.localChunks();
}

async function* readAnywhere(readers: readonly SliceReader[]): AsyncGenerator<Uint8Array[]> {
  for (const reader of readers) yield* reader.chunks();
}

/** Its split is a list of slices. Without one, it reads the reduce partition of its own index. */
export const readShuffle = defineCoreOperator<undefined, readonly ShuffleSlice[] | undefined>(
  'core.readShuffle',
  (_, { split, partition, task, shuffle }): Chunks<Uint8Array> => {
    const slices = split ?? [{ partitions: [partition, partition + 1] }];
    const readers = slices.map((slice) => new SliceReader(shuffle as ShuffleInput, slice, task));
    return readers.every((reader) => reader.isLocal) ? readLocal(readers) : readAnywhere(readers);
  },
);
