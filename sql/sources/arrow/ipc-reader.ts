// Opens an Arrow IPC file or stream on any file system, and reads its record batches as ours.
import type { FileHandle } from 'node:fs/promises';
import {
  type Field as ArrowField,
  type AsyncRecordBatchFileReader,
  type RecordBatch,
  RecordBatchReader,
} from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { readRange } from '../../../packages/storage/file-systems.ts';
import { BATCH_ROWS, Batch, type ColumnLoader } from '../../columnar/batch.ts';
import { type DataType, type Field, NULL, sameType, typeName } from '../../columnar/data-type.ts';
import type { Vector } from '../../columnar/vector.ts';
import { registerLz4, registerZstd } from './compression.ts';
import { columnOf } from './from-arrow.ts';
import { sqlFieldOf } from './types.ts';
import { verifyFile, verifyMessage, verifyStream } from './verify-metadata.ts';

export interface ArrowScan {
  readonly columns: readonly Field[];
  readonly caseSensitive: boolean;
}

/** Record batches `[from, to)` of a file. A stream has no index of its batches, and is read whole. */
export interface BatchRange {
  readonly from: number;
  readonly to: number;
}

export interface Ipc {
  readonly fields: readonly ArrowField[];
  /** 0 for a stream. */
  readonly batchCount: number;
  /** All of them, without a range. */
  batches(range?: BatchRange): AsyncGenerator<RecordBatch>;
}

const FILE_MAGIC = 'ARROW1';
const STREAM_MARK = '\xff\xff\xff\xff';

/** As much of a `FileHandle` as the library uses. */
function handleOf(input: InputFile): FileHandle {
  const read = async (buffer: Uint8Array, offset: number, length: number, position: number): Promise<object> => {
    await input.read(buffer.subarray(offset, offset + length), position);
    return { buffer, bytesRead: length };
  };
  return { fd: 0, stat: async () => ({ size: input.size }), read, close: async () => {} } as unknown as FileHandle;
}

function rethrowAsDamage(cause: Error): never {
  throw cause instanceof SparkError
    ? cause
    : new Error(`it is damaged, or uses what apache-arrow lacks (${cause.message}).`, { cause });
}

export async function openIpc(input: InputFile): Promise<Ipc> {
  const textAt = async (start: number): Promise<string> =>
    Buffer.from(await readRange(input, start, start + FILE_MAGIC.length)).toString('latin1');
  const head = input.size < 2 * FILE_MAGIC.length ? '' : await textAt(0);
  if (head !== FILE_MAGIC && !head.startsWith(STREAM_MARK)) throw new Error('it is not an Arrow IPC file or stream.');
  const footerEnd = input.size - FILE_MAGIC.length;
  if (head === FILE_MAGIC && (await textAt(footerEnd)) !== FILE_MAGIC) throw new Error('it is cut short.');
  const positions = head === FILE_MAGIC ? await verifyFile(input, footerEnd) : await verifyStream(input);

  registerLz4();
  await registerZstd();
  const reader = await (await RecordBatchReader.from(handleOf(input)))
    .open({ autoDestroy: false })
    .catch(rethrowAsDamage);
  if (!reader.schema) throw new Error('it has no schema.');

  const batchCount = positions?.length ?? 0;
  async function* batches({ from, to }: BatchRange = { from: 0, to: batchCount }): AsyncGenerator<RecordBatch> {
    if (positions === undefined) return yield* reader;
    for (let index = from; index < to; index++) {
      await verifyMessage(input, positions[index]);
      const batch = await (reader as AsyncRecordBatchFileReader).readRecordBatch(index).catch(rethrowAsDamage);
      if (batch === null) throw new Error(`its record batch ${index} is damaged.`);
      yield batch;
    }
  }
  return { fields: reader.schema.fields, batchCount, batches };
}

/** Where each wanted column is in the file, or -1. */
function ordinalsIn({ fields }: Ipc, { columns, caseSensitive }: ArrowScan): number[] {
  const keyOf = (name: string): string => (caseSensitive ? name : name.toLowerCase());
  const keys = fields.map(({ name }) => keyOf(name ?? ''));
  return columns.map(({ name, type }) => {
    const ordinal = keys.indexOf(keyOf(name));
    if (ordinal !== keys.lastIndexOf(keyOf(name))) throw new Error(`it has more than one column named \`${name}\`.`);
    const stored = ordinal < 0 ? NULL : sqlFieldOf(fields[ordinal]).type;
    if (stored.kind === 'null' || sameType(stored, type)) return ordinal;
    throw new Error(`its column \`${name}\` is ${typeName(stored)}, and not ${typeName(type)}.`);
  });
}

/** Loaders run inside the operator that wants the column, so they must name the file themselves. */
function columnLoaders(
  record: RecordBatch,
  ordinal: number,
  type: DataType,
  path: string,
): (from: number, to: number) => ColumnLoader {
  let vector: Vector | undefined;
  return (from, to) => () => {
    try {
      vector ??= columnOf(record, ordinal, type);
      return vector.slice(from, to);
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
  const ipc = await openIpc(input);
  const ordinals = ordinalsIn(ipc, scan);
  for await (const record of ipc.batches(range)) {
    const loaders = scan.columns.map(({ type }, at) => columnLoaders(record, ordinals[at], type, input.path));
    for (let from = 0; from < record.numRows; from += BATCH_ROWS) {
      const to = Math.min(record.numRows, from + BATCH_ROWS);
      yield Batch.of(
        loaders.map((loaderOf) => loaderOf(from, to)),
        to - from,
      );
    }
  }
}
