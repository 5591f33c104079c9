// The layout of map output.
//
// A map task writes segments, in memory while the budget allows and then into one file. A segment is a table of 32-bit
// words (the version, the number of reduce partitions, where each begins, and where the last ends) and then each
// partition's frames. A frame is four words (the block's length, its reduce partition, the map partition, and its
// count of records) and the block, padded to 8 bytes. So frames explain themselves, and can be sent on as they are.
import type { ShuffleBlock } from '../engine.ts';
import { padded } from '../memory/block-frames.ts';

const SEGMENT_VERSION = 0x01_53_48_4b;
const FRAME_WORDS = 4;
const FRAME_BYTES = 4 * FRAME_WORDS;

export const TABLE_PREFIX_BYTES = 8;

export const tableBytes = (partitions: number): number => padded(TABLE_PREFIX_BYTES + 4 * (partitions + 1));

export const segmentBytes = (blocks: readonly ShuffleBlock[], partitions: number): number =>
  blocks.reduce((sum, { bytes }) => sum + FRAME_BYTES + padded(bytes.length), tableBytes(partitions));

/** Fills `segment`, which is aligned and `segmentBytes` long. The blocks of a partition keep their order. */
export function writeSegment(
  segment: Uint8Array,
  blocks: readonly ShuffleBlock[],
  partitions: number,
  mapIndex: number,
): void {
  const words = new Uint32Array(segment.buffer, segment.byteOffset, segment.length / 4);
  const next = new Uint32Array(partitions + 1);
  next[0] = tableBytes(partitions);
  for (const { partition, bytes } of blocks) next[partition + 1] += FRAME_BYTES + padded(bytes.length);
  for (let partition = 0; partition < partitions; partition++) next[partition + 1] += next[partition];
  words[0] = SEGMENT_VERSION;
  words[1] = partitions;
  words.set(next, TABLE_PREFIX_BYTES / 4);

  for (const { partition, bytes, records } of blocks) {
    const start = next[partition];
    const word = start / 4;
    words[word] = bytes.length;
    words[word + 1] = partition;
    words[word + 2] = mapIndex;
    words[word + 3] = records;
    segment.set(bytes, start + FRAME_BYTES);
    next[partition] = start + FRAME_BYTES + padded(bytes.length);
  }
}

/** The number of reduce partitions, from the first bytes of a segment. */
export function partitionsOfSegment(prefix: Uint8Array): number {
  const [version, partitions] = new Uint32Array(prefix.buffer, prefix.byteOffset, 2);
  if (version !== SEGMENT_VERSION) throw new Error('the map output is damaged, or of another version of Kindling');
  return partitions;
}

/** Where each reduce partition begins within a segment, and last the segment's length. */
export const offsetsOfSegment = (table: Uint8Array): Uint32Array =>
  new Uint32Array(table.buffer, table.byteOffset + TABLE_PREFIX_BYTES, partitionsOfSegment(table) + 1);

export interface Frame extends ShuffleBlock {
  readonly mapIndex: number;
}

/** `piece` is aligned, and holds whole frames. */
export function framesOf(piece: Uint8Array): Frame[] {
  const words = new Uint32Array(piece.buffer, piece.byteOffset, piece.length / 4);
  const frames: Frame[] = [];
  for (let word = 0; word < words.length; word += FRAME_WORDS + padded(words[word]) / 4) {
    const start = 4 * word + FRAME_BYTES;
    const bytes = piece.subarray(start, start + words[word]);
    frames.push({ bytes, partition: words[word + 1], mapIndex: words[word + 2], records: words[word + 3] });
  }
  return frames;
}
