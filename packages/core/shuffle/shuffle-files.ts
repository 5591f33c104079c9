// Serves map output to other executors: from an executor, or from the files that one has left.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { BlockSource } from '../cluster-manager.ts';
import { joinBytes } from '../memory/block-frames.ts';
import type { BlockRequest, BlockResponse, ShuffleRequest } from '../messages.ts';
import { type MapOutput, MapOutputReader, mapOutputPath } from './map-output.ts';

const MAX_RESPONSE_BYTES = 64 * 2 ** 20;

const isIndex = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

/** A request comes from the network. Once it holds only whole numbers, it cannot name a path. */
export function checkRequest(request: BlockRequest): void {
  const numbers =
    request?.type === 'cached'
      ? [request.cacheId, request.partition]
      : request?.type === 'shuffle' &&
          Array.isArray(request.mapIds) &&
          Array.isArray(request.cursor) &&
          request.cursor.length === 3
        ? [request.shuffleId, request.to, request.maxBytes, ...request.cursor, ...request.mapIds]
        : [undefined];
  if (!numbers.every(isIndex)) throw new SparkError('INVALID_BLOCK_REQUEST', 'The request does not name a block.');
}

/** The frames that a request covers, by reduce partition and then by map, cut short after `maxBytes`. */
export function answerShuffleRequest(
  { mapIds, cursor, to, maxBytes }: ShuffleRequest,
  outputOf: (mapId: number) => MapOutput | undefined,
): BlockResponse {
  const readers: MapOutputReader[] = [];
  try {
    for (const mapId of mapIds) {
      const output = outputOf(mapId);
      if (output === undefined) return {};
      readers.push(new MapOutputReader(output));
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return {};
    throw error;
  }

  const end = Math.min(
    to,
    readers.reduce((most, reader) => Math.max(most, reader.end), 0),
  );
  const pieces: Uint8Array[] = [];
  let room = Math.max(1, Math.min(maxBytes, MAX_RESPONSE_BYTES));
  let [partition, map, segment] = cursor;
  for (; partition < end; partition++, map = 0) {
    for (; map < readers.length; map++, segment = 0) {
      for (; segment < readers[map].segmentCount; segment++) {
        if (room <= 0) return { bytes: joinBytes(pieces), next: [partition, map, segment] };
        const piece = readers[map].piece(segment, partition);
        if (piece === undefined) continue;
        pieces.push(piece);
        room -= piece.length;
      }
    }
  }
  return { bytes: joinBytes(pieces) };
}

/** The map outputs in an executor's scratch folder, for a shuffle service. */
export function shuffleFilesIn(scratchDirectory: string): BlockSource {
  return {
    async read(request) {
      checkRequest(request);
      if (request.type !== 'shuffle') return {};
      return answerShuffleRequest(request, (mapId) => ({
        memory: [],
        files: [mapOutputPath(scratchDirectory, request.shuffleId, mapId)],
      }));
    },
  };
}
