// Reads the pieces of one map task's output: what each of its segments holds for a reduce partition.
import { closeSync, fstatSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { readBytes } from '../memory/block-frames.ts';
import { partitionsOfSegment, type SegmentTable, TABLE_PREFIX_BYTES, tableBytes, tableOfSegment } from './segment.ts';

/** The segments in memory come before those in files. */
export interface MapOutput {
  readonly memory: readonly Uint8Array[];
  readonly files: readonly string[];
}

export const shuffleDirectory = (scratch: string, shuffleId: number): string => join(scratch, `shuffle-${shuffleId}`);

export const mapOutputPath = (scratch: string, shuffleId: number, mapId: number, extension = 'data'): string =>
  join(shuffleDirectory(scratch, shuffleId), `${mapId}.${extension}`);

interface Segment extends SegmentTable {
  read(from: number, to: number): Uint8Array;
}

/** The file is open only during a read, since a task may read from more map outputs than it may have descriptors. */
function withDescriptor<T>(path: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, 'r');
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function segmentsOfFile(path: string): Segment[] {
  return withDescriptor(path, (descriptor) => {
    const { size } = fstatSync(descriptor);
    const segments: Segment[] = [];
    let position = 0;
    // A file without a segment has been cut short, and fails here.
    do {
      const start = position;
      const count = partitionsOfSegment(readBytes(descriptor, start, TABLE_PREFIX_BYTES, path));
      const table = tableOfSegment(readBytes(descriptor, start, tableBytes(count), path));
      const read: Segment['read'] = (from, to) =>
        withDescriptor(path, (again) => readBytes(again, start + from, to - from, path));
      segments.push({ ...table, read });
      position += Math.max(table.offsets[count], tableBytes(count));
    } while (position < size);
    return segments;
  });
}

export class MapOutputReader {
  private readonly segments: readonly Segment[];

  constructor({ memory, files }: MapOutput) {
    this.segments = [
      ...memory.map((bytes): Segment => ({ ...tableOfSegment(bytes), read: (from, to) => bytes.subarray(from, to) })),
      ...files.flatMap(segmentsOfFile),
    ];
  }

  get segmentCount(): number {
    return this.segments.length;
  }

  /** The reduce partitions that it has blocks for. One may come several times. */
  *writtenPartitions(): Generator<number> {
    for (const { partitions } of this.segments) yield* partitions;
  }

  /** One more than the last reduce partition that it has blocks for. */
  get end(): number {
    return this.segments.reduce((end, { partitions }) => Math.max(end, (partitions.at(-1) ?? -1) + 1), 0);
  }

  /** Undefined if the segment has nothing for the partition. */
  piece(segment: number, partition: number): Uint8Array | undefined {
    const { partitions, offsets, read } = this.segments[segment];
    let [low, high] = [0, partitions.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (partitions[middle] < partition) low = middle + 1;
      else high = middle;
    }
    return partitions[low] === partition ? read(offsets[low], offsets[low + 1]) : undefined;
  }
}
