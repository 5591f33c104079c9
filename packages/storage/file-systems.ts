// Finds the file system of a path by its scheme. Remote ones load on first use.
import { SparkError } from '../diagnostics/spark-error.ts';
import type { SettingValues } from '../settings/setting.ts';
import type { FileStatus, FileSystem, InputFile } from './file-system.ts';
import { localFileSystem } from './local-file-system.ts';
import { splitPath } from './paths.ts';

export async function fileSystemOf(path: string, _settings: SettingValues): Promise<FileSystem> {
  const { scheme } = splitPath(path);
  if (scheme === 'file') return localFileSystem;
  throw new SparkError('UNSUPPORTED_FILE_SYSTEM', `Cannot use ${path}: there is no file system for ${scheme}://.`);
}

export type FileReference = Pick<FileStatus, 'path' | 'size'>;

export async function openFile(file: FileReference, settings: SettingValues): Promise<InputFile> {
  return (await fileSystemOf(file.path, settings)).open(file);
}

/** Opens a file for as long as `use` runs. */
export async function withFile<T>(
  file: FileReference,
  settings: SettingValues,
  use: (input: InputFile) => Promise<T>,
): Promise<T> {
  const input = await openFile(file, settings);
  try {
    return await use(input);
  } finally {
    input.close();
  }
}

export async function readRange(input: InputFile, start: number, end: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  await input.read(bytes, start);
  return bytes;
}

export async function writeWholeFile(fileSystem: FileSystem, path: string, bytes: Uint8Array): Promise<void> {
  const output = await fileSystem.create(path);
  try {
    await output.write(bytes);
    await output.close();
  } catch (error) {
    await output.abort();
    throw error;
  }
}
