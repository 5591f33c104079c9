// The layout of map output.
//
// A map task writes segments, in memory while the budget allows and then into one file. A segment is a table of 32-bit
// words (the version, how many reduce partitions it has blocks for, these in order, where each begins, and where the
// last ends) and then each partition's frames. A frame is four words (the block's length, its reduce partition, the map
// partition, and its count of records) and the block, padded to 8 bytes. So frames explain themselves, and can be sent on
// as they are.
import type { ShuffleBlock } from '../engine.ts';
import { padded } from '../memory/block-frames.ts';

const SEGMENT_VERSION = 0x02_53_48_4b;
const FRAME_WORDS = 4;
const FRAME_BYTES = 4 * FRAME_WORDS;

export const TABLE_PREFIX_BYTES = 8;

export const tableBytes = (partitions: number): number => padded(TABLE_PREFIX_BYTES + 4 * (2 * partitions + 1));

/** Blocks in the order of their partitions. Those of one partition keep their order. */
export interface SegmentPlan {
  readonly blocks: readonly ShuffleBlock[];
  readonly partitions: number;
  readonly bytes: number;
}

export function planSegment(given: readonly ShuffleBlock[]): SegmentPlan {
  const blocks = [...given].sort((a, b) => a.partition - b.partition);
  const partitions = blocks.filter(({ partition }, at) => at === 0 || partition !== blocks[at - 1].partition).length;
  const bytes = blocks.reduce((sum, block) => sum + FRAME_BYTES + padded(block.bytes.length), tableBytes(partitions));
  return { blocks, partitions, bytes };
}

/** Fills `segment`, which is aligned and as long as the plan says. */
export function writeSegment(segment: Uint8Array, plan: SegmentPlan, mapIndex: number): void {
  const words = new Uint32Array(segment.buffer, segment.byteOffset, segment.length / 4);
  words[0] = SEGMENT_VERSION;
  words[1] = plan.partitions;
  const { partitions, offsets } = tableOfSegment(segment);
  offsets[plan.partitions] = plan.bytes;

  let start = tableBytes(plan.partitions);
  let listed = 0;
  for (const { partition, bytes, records } of plan.blocks) {
    if (listed === 0 || partitions[listed - 1] !== partition) {
      partitions[listed] = partition;
      offsets[listed++] = start;
    }
    const word = start / 4;
    words[word] = bytes.length;
    words[word + 1] = partition;
    words[word + 2] = mapIndex;
    words[word + 3] = records;
    segment.set(bytes, start + FRAME_BYTES);
    start += FRAME_BYTES + padded(bytes.length);
  }
}

/** The number of partitions in its table, from the first bytes of a segment. */
export function partitionsOfSegment(prefix: Uint8Array): number {
  const [version, partitions] = new Uint32Array(prefix.buffer, prefix.byteOffset, 2);
  if (version !== SEGMENT_VERSION) throw new Error('the map output is damaged, or of another version of Kindling');
  return partitions;
}

export interface SegmentTable {
  /** The reduce partitions that the segment has blocks for, in order. */
  readonly partitions: Uint32Array;
  /** Where each of them begins, and last the segment's length. */
  readonly offsets: Uint32Array;
}

export function tableOfSegment(table: Uint8Array): SegmentTable {
  const count = partitionsOfSegment(table);
  const words = new Uint32Array(table.buffer, table.byteOffset + TABLE_PREFIX_BYTES, 2 * count + 1);
  return { partitions: words.subarray(0, count), offsets: words.subarray(count) };
}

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
