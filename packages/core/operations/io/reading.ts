// RDDs of files: their lines, their whole contents, or the records that were saved in them.

import type { SettingValues } from '../../../settings/setting.ts';
import { contentChunks } from '../../../storage/compression.ts';
import { readFailure, recordTooLong, unreadableFile } from '../../../storage/file-errors.ts';
import type { FileStatus } from '../../../storage/file-system.ts';
import { openFile, readRange, withFile } from '../../../storage/file-systems.ts';
import { listFiles } from '../../../storage/listing.ts';
import { qualifyPath } from '../../../storage/paths.ts';
import { readLines, utf8Only } from '../../../storage/read/lines.ts';
import { type FileSplit, preferredHosts, textSplits, wholeFile } from '../../../storage/read/splits.ts';
import { MAX_RECORD_BYTES } from '../../../storage/settings.ts';
import { type Definition, LineageNode } from '../../lineage/lineage-node.ts';
import { FRAME_HEADER_BYTES, framedLength, padded } from '../../memory/block-frames.ts';
import { invalidArgument } from '../../rdd/arguments.ts';
import { expand } from '../../records/chunks.ts';
import { decodeRecords } from '../../records/codec/decode-records.ts';
import { type CoreOperator, defineCoreOperator } from '../../task/core-operator.ts';
import { splitsFrom } from '../collections.ts';

type FileOperator<Params> = CoreOperator<Params, readonly FileSplit[]>;

const MAX_PACKED_BYTES = 128 * 2 ** 20;

/** A line is a slice of its block's text, all of which one cached line would keep alive. Joining makes V8 copy it. */
const detached = (line: string): string => ` ${line}`.slice(1);

const readText: FileOperator<undefined> = defineCoreOperator('rdd.textFile', (_, { split: [split], task }) =>
  expand(readLines(split, task.settings, task.metrics), (lines) => [lines.map(detached)]),
);

const readWhole: FileOperator<{ asText: boolean }> = defineCoreOperator(
  'rdd.wholeFiles',
  async function* ({ asText }, { split, task }) {
    for (const { file } of split) {
      const content = await withFile(file, task.settings, async (input) => {
        try {
          if (!asText) return Buffer.from((await readRange(input, 0, file.size)).buffer);
          const parts: Uint8Array[] = [];
          const limit = MAX_RECORD_BYTES.get(task.settings);
          let length = 0;
          for await (const part of contentChunks(input)) {
            length += part.length;
            if (length > limit) throw recordTooLong(file.path, limit);
            parts.push(new Uint8Array(part));
          }
          return utf8Only(Buffer.concat(parts), file.path).toString();
        } catch (error) {
          throw readFailure(file.path, error);
        }
      });
      task.metrics.inputBytes += file.size;
      task.metrics.inputRecords++;
      yield [[file.path, content]];
    }
  },
);

const readObjects: FileOperator<undefined> = defineCoreOperator('rdd.objectFile', async function* (_, { split, task }) {
  for (const { file } of split) {
    const input = await openFile(file, task.settings);
    try {
      let header = await readRange(input, 0, Math.min(file.size, FRAME_HEADER_BYTES));
      for (let at = header.length; header.length > 0; ) {
        const length = header.length === FRAME_HEADER_BYTES ? framedLength(header) : undefined;
        if (length === undefined || at + length > file.size) {
          throw unreadableFile(file.path, "it is cut short, or was not written by Kindling's saveAsObjectFile.");
        }
        const bytes = await readRange(input, at, Math.min(file.size, at + padded(length) + FRAME_HEADER_BYTES));
        const records = decodeFrom(file.path, bytes.subarray(0, length));
        header = bytes.slice(padded(length));
        at += bytes.length;
        task.metrics.inputRecords += records.length;
        yield records;
      }
    } finally {
      task.metrics.inputBytes += input.bytesRead;
      input.close();
    }
  }
});

function decodeFrom(path: string, block: Uint8Array): unknown[] {
  try {
    return decodeRecords(block);
  } catch (error) {
    throw unreadableFile(path, (error as Error).message, error);
  }
}

/** Runs of whole files of about equal size: `count` of them if there are that many files, and none too large. */
function packFiles(files: readonly FileStatus[], count: number): FileSplit[][] {
  const target = Math.min(MAX_PACKED_BYTES, files.reduce((sum, { size }) => sum + size + 1, 0) / count);
  const packs: FileSplit[][] = [];
  let room = 0;
  for (const [index, file] of files.entries()) {
    if (room <= 0 || files.length - index <= count - packs.length) {
      packs.push([]);
      room = target;
    }
    packs[packs.length - 1].push(wholeFile(file));
    room -= file.size + 1;
  }
  return packs;
}

async function defineFiles<P>(
  operator: FileOperator<P>,
  params: P,
  tasks: FileSplit[][],
  settings: SettingValues,
): Promise<Definition> {
  const hosts = await preferredHosts(tasks, settings);
  return {
    operator: operator.name,
    params,
    partitions: tasks.length,
    parents: [],
    split: splitsFrom(tasks),
    preferredHosts: hosts,
  };
}

/** Where the size of a split decides their number, that is rounded up to a multiple, so no core idles at the end. */
function balancedSplits(files: readonly FileStatus[], minPartitions: number): FileSplit[] {
  const splits = textSplits(files, minPartitions);
  return files.length === 1 ? textSplits(files, Math.ceil(splits.length / minPartitions) * minPartitions) : splits;
}

/** One partition a file. */
export const defineObjectFiles = (files: readonly FileStatus[], settings: SettingValues): Promise<Definition> =>
  defineFiles(
    readObjects,
    undefined,
    files.map((file) => [wholeFile(file)]),
    settings,
  );

const READERS = {
  textFile: (files, count, settings) =>
    defineFiles(
      readText,
      undefined,
      balancedSplits(files, count).map((split) => [split]),
      settings,
    ),
  wholeTextFiles: (files, count, settings) =>
    defineFiles(readWhole, { asText: true }, packFiles(files, count), settings),
  binaryFiles: (files, count, settings) => defineFiles(readWhole, { asText: false }, packFiles(files, count), settings),
  objectFile: (files, _, settings) => defineObjectFiles(files, settings),
} satisfies Record<
  string,
  (files: FileStatus[], minPartitions: number, settings: SettingValues) => Promise<Definition>
>;

export type FileReader = keyof typeof READERS;

/** Text may name several paths, with commas outside a glob's braces between them. */
export function readFiles(
  reader: FileReader,
  given: string | readonly string[],
  minPartitions: number,
  settings: SettingValues,
): LineageNode {
  const listed = typeof given === 'string' ? given.split(/,(?![^{]*})/) : given;
  if (!Array.isArray(listed) || !listed.every((path) => typeof path === 'string' && path !== '')) {
    throw invalidArgument(reader, 'a path or an array of paths', given);
  }
  const paths = listed.map((path) => qualifyPath(path, settings));
  const define = async (): Promise<Definition> =>
    READERS[reader](await listFiles(paths, settings), minPartitions, settings);
  return new LineageNode(`${reader} ${paths.join(',')}`, { inputs: [], define });
}
