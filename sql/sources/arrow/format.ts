// The Arrow IPC format, also known as Feather.
import type { Field as ArrowField } from 'apache-arrow';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { mapConcurrently } from '../../../packages/storage/concurrently.ts';
import { readFailure } from '../../../packages/storage/file-errors.ts';
import type { FileStatus, InputFile } from '../../../packages/storage/file-system.ts';
import { withFile } from '../../../packages/storage/file-systems.ts';
import { wholeFile } from '../../../packages/storage/read/splits.ts';
import { CASE_SENSITIVE, sessionTimeZone } from '../../plan/settings.ts';
import { FileCache } from '../file-cache.ts';
import type { FileFormat, FormatSplit } from '../file-format.ts';
import { totalBytes } from '../scan/task-packing.ts';
import { type ArrowScan, type BatchRange, openIpc, readIpc } from './ipc-reader.ts';
import { type ArrowWrite, IpcWriter } from './ipc-writer.ts';
import { sqlFieldOf } from './types.ts';

interface Outline {
  readonly fields: readonly ArrowField[];
  /** 0 for a stream. */
  readonly batchCount: number;
  /** A guess from the first record batch. */
  readonly rowsPerByte: number;
}

const CACHED_FILES = 1024;
const outlines = new FileCache<Outline>(CACHED_FILES);

function outlineOf(file: FileStatus, settings: SettingValues): Promise<Outline> {
  const read = async (input: InputFile): Promise<Outline> => {
    const { fields, batchCount, batches } = await openIpc(input);
    const first = await batches().next();
    return { fields, batchCount, rowsPerByte: first.done ? 0 : first.value.numRows / input.bytesRead };
  };
  return outlines.get([file], '', () =>
    withFile(file, settings, read).catch((error: unknown) => {
      throw readFailure(file.path, error);
    }),
  );
}

async function splitsOf(
  file: FileStatus,
  splitBytes: number,
  settings: SettingValues,
): Promise<FormatSplit<BatchRange>[]> {
  const batchCount = file.size > splitBytes ? (await outlineOf(file, settings)).batchCount : 0;
  if (batchCount === 0) return [wholeFile(file) as FormatSplit<BatchRange>];
  const count = Math.min(batchCount, Math.ceil(file.size / splitBytes));
  const cut = (length: number, index: number): number => Math.floor((length * index) / count);
  return Array.from({ length: count }, (_, index) => ({
    file,
    start: cut(file.size, index),
    end: cut(file.size, index + 1),
    detail: { from: cut(batchCount, index), to: cut(batchCount, index + 1) },
  }));
}

export const format: FileFormat<ArrowScan, BatchRange, ArrowWrite> = {
  options: { supported: [], unsupported: { compression: 'none', mergeSchema: 'false' } },

  async open({ files, schema: given, settings }) {
    const outline = files.length > 0 ? await outlineOf(files[0], settings) : undefined;
    const schema = given ?? (outline as Outline).fields.map(sqlFieldOf);
    const bytes = totalBytes(files);
    return {
      schema,
      statistics: { rowCount: Math.round(bytes * (outline?.rowsPerByte ?? 0)), bytes, columns: [] },
      planScan: async ({ files, ordinals, splitBytes, settings }) => ({
        params: { columns: ordinals.map((ordinal) => schema[ordinal]), caseSensitive: CASE_SENSITIVE.get(settings) },
        splits: (await mapConcurrently(files, (file) => splitsOf(file, splitBytes, settings))).flat(),
      }),
    };
  },

  read: (scan, split, input) => readIpc(scan, split.detail, input),

  planWrite: (fields, _options, settings) => ({
    extension: '.arrow',
    params: { fields, timeZone: sessionTimeZone(settings) },
  }),

  createWriter: async (params, output) => new IpcWriter(params, output),
};
