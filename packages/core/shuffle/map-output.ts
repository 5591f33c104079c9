// Reads the pieces of one map task's output: what each of its segments holds for a reduce partition.
import { closeSync, fstatSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { readBytes } from '../memory/block-frames.ts';
import { offsetsOfSegment, partitionsOfSegment, TABLE_PREFIX_BYTES, tableBytes } from './segment.ts';

/** The segments in memory come before those in files. */
export interface MapOutput {
  readonly memory: readonly Uint8Array[];
  readonly files: readonly string[];
}

export const shuffleDirectory = (scratch: string, shuffleId: number): string => join(scratch, `shuffle-${shuffleId}`);

export const mapOutputPath = (scratch: string, shuffleId: number, mapId: number, extension = 'data'): string =>
  join(shuffleDirectory(scratch, shuffleId), `${mapId}.${extension}`);

interface Segment {
  readonly offsets: Uint32Array;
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
    const partitions = partitionsOfSegment(readBytes(descriptor, 0, TABLE_PREFIX_BYTES, path));
    const segments: Segment[] = [];
    for (let position = 0; position < size; ) {
      const start = position;
      const offsets = offsetsOfSegment(readBytes(descriptor, start, tableBytes(partitions), path));
      const read: Segment['read'] = (from, to) =>
        withDescriptor(path, (again) => readBytes(again, start + from, to - from, path));
      segments.push({ offsets, read });
      position += Math.max(offsets[partitions], tableBytes(partitions));
    }
    return segments;
  });
}

export class MapOutputReader {
  private readonly segments: readonly Segment[];

  constructor({ memory, files }: MapOutput) {
    this.segments = [
      ...memory.map(
        (bytes): Segment => ({ offsets: offsetsOfSegment(bytes), read: (from, to) => bytes.subarray(from, to) }),
      ),
      ...files.flatMap(segmentsOfFile),
    ];
  }

  get segmentCount(): number {
    return this.segments.length;
  }

  get partitions(): number {
    return (this.segments[0]?.offsets.length ?? 1) - 1;
  }

  /** Undefined if the segment has nothing for the partition. */
  piece(segment: number, partition: number): Uint8Array | undefined {
    const { offsets, read } = this.segments[segment];
    return offsets[partition] < offsets[partition + 1] ? read(offsets[partition], offsets[partition + 1]) : undefined;
  }
}
