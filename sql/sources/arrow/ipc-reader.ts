// Opens an Arrow IPC file or stream on any file system, and reads its record batches as ours.
import type { FileHandle } from 'node:fs/promises';
import {
  type AsyncRecordBatchFileReader,
  type AsyncRecordBatchStreamReader,
  type Data,
  type RecordBatch,
  RecordBatchReader,
} from 'apache-arrow';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { readRange } from '../../../packages/storage/file-systems.ts';
import { BATCH_ROWS, Batch, type ColumnLoader } from '../../columnar/batch.ts';
import { type DataType, type Field, NULL, sameType, typeName } from '../../columnar/data-type.ts';
import { VectorWriter } from '../../columnar/vector-writer.ts';
import { registerLz4, registerZstd } from './compression.ts';
import { type ValueReader, valueReader } from './from-arrow.ts';
import { sqlFieldOf } from './types.ts';

export interface ArrowScan {
  readonly columns: readonly Field[];
  readonly caseSensitive: boolean;
}

/** Record batches `[from, to)` of a file. A stream has no index of its batches, and is read whole. */
export interface BatchRange {
  readonly from: number;
  readonly to: number;
}

type IpcReader = AsyncRecordBatchFileReader | AsyncRecordBatchStreamReader;

const FILE_MAGIC = 'ARROW1';
const STREAM_MARK = '\xff\xff\xff\xff';
/** What the footer holds for each record batch. */
const BLOCK_BYTES = 24;

/** As much of a `FileHandle` as the library uses. */
function handleOf(input: InputFile): FileHandle {
  const read = async (buffer: Uint8Array, offset: number, length: number, position: number): Promise<object> => {
    await input.read(buffer.subarray(offset, offset + length), position);
    return { buffer, bytesRead: length };
  };
  return { fd: 0, stat: async () => ({ size: input.size }), read, close: async () => {} } as unknown as FileHandle;
}

export async function openIpc(input: InputFile): Promise<IpcReader> {
  const textAt = async (start: number): Promise<string> =>
    Buffer.from(await readRange(input, start, start + FILE_MAGIC.length)).toString('latin1');
  const head = input.size < 2 * FILE_MAGIC.length ? '' : await textAt(0);
  if (head !== FILE_MAGIC && !head.startsWith(STREAM_MARK)) throw new Error('it is not an Arrow IPC file or stream.');
  if (head === FILE_MAGIC && (await textAt(input.size - FILE_MAGIC.length)) !== FILE_MAGIC)
    throw new Error('it is cut short.');

  registerLz4();
  await registerZstd();
  const reader = await (await RecordBatchReader.from(handleOf(input))).open({ autoDestroy: false });
  if (!reader.schema || reader.numRecordBatches * BLOCK_BYTES > input.size)
    throw new Error('its schema or footer is damaged.');
  return reader;
}

export async function* recordBatches(reader: IpcReader, range: BatchRange | undefined): AsyncGenerator<RecordBatch> {
  if (range === undefined) {
    yield* reader;
    return;
  }
  for (let index = range.from; index < range.to; index++) {
    const batch = await (reader as AsyncRecordBatchFileReader).readRecordBatch(index);
    if (batch === null) throw new Error(`its record batch ${index} is damaged.`);
    yield batch;
  }
}

/** Where each wanted column is in the file, or -1. */
function ordinalsIn({ schema }: IpcReader, { columns, caseSensitive }: ArrowScan): number[] {
  const keyOf = (name: string): string => (caseSensitive ? name : name.toLowerCase());
  const keys = schema.fields.map(({ name }) => keyOf(name));
  return columns.map(({ name, type }) => {
    const ordinal = keys.indexOf(keyOf(name));
    if (ordinal !== keys.lastIndexOf(keyOf(name))) throw new Error(`it has more than one column named \`${name}\`.`);
    const stored = ordinal < 0 ? NULL : sqlFieldOf(schema.fields[ordinal]).type;
    if (stored.kind === 'null' || sameType(stored, type)) return ordinal;
    throw new Error(`its column \`${name}\` is ${typeName(stored)}, and not ${typeName(type)}.`);
  });
}

/** Loaders run inside the operator that wants the column, so they must name the file themselves. */
function columnLoaders(type: DataType, data: Data | undefined, path: string): (start: number) => ColumnLoader {
  let writer: VectorWriter | undefined;
  let read: ValueReader | undefined;
  return (start) => (rows, count) => {
    try {
      read ??= data === undefined ? () => null : valueReader(data);
      writer ??= new VectorWriter(type, BATCH_ROWS);
      writer.reset();
      for (let at = 0; at < count; at++) writer.set(rows[at], read(start + rows[at]));
      return writer.finish();
    } catch (error) {
      throw unreadableFile(path, (error as Error).message, error);
    }
  };
}

export async function* readIpc(
  scan: ArrowScan,
  range: BatchRange | undefined,
  input: InputFile,
): AsyncGenerator<Batch> {
  const reader = await openIpc(input);
  const ordinals = ordinalsIn(reader, scan);
  for await (const { data, numRows } of recordBatches(reader, range)) {
    const loaders = scan.columns.map(({ type }, at) => columnLoaders(type, data.children[ordinals[at]], input.path));
    for (let start = 0; start < numRows; start += BATCH_ROWS) {
      yield Batch.of(
        loaders.map((loaderAt) => loaderAt(start)),
        Math.min(BATCH_ROWS, numRows - start),
      );
    }
  }
}
