// Finds the file system of a path by its scheme. Remote ones load on first use.
import { SparkError } from '../diagnostics/spark-error.ts';
import type { SettingValues } from '../settings/setting.ts';
import { isOutdatedListing } from './file-errors.ts';
import type { FileReference, FileSystem, InputFile } from './file-system.ts';
import { localFileSystem } from './local/local-file-system.ts';
import { splitPath } from './paths.ts';

interface RemoteStorage {
  connect(scheme: string, authority: string, settings: SettingValues): FileSystem | Promise<FileSystem>;
}

const hdfs = (): Promise<RemoteStorage> => import('./hdfs/hdfs-file-system.ts');
const s3 = (): Promise<RemoteStorage> => import('./s3/s3-file-system.ts');

const REMOTE_SCHEMES = new Map(Object.entries({ hdfs, webhdfs: hdfs, swebhdfs: hdfs, s3, s3a: s3 }));

const MAX_REREADS = 20;

const connections = new Map<string, FileSystem>();

/** Those of the settings that storage reads. A session's may differ from the application's, so they go with tasks. */
export const storageSettings = (settings: SettingValues): SettingValues =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => /^spark\.(hadoop|kindling\.(files|hdfs))\./.test(key)));

export async function fileSystemOf(path: string, settings: SettingValues): Promise<FileSystem> {
  const { scheme, authority } = splitPath(path);
  if (scheme === 'file') return localFileSystem;
  const load = REMOTE_SCHEMES.get(scheme);
  if (load === undefined) {
    const known = ['file', ...REMOTE_SCHEMES.keys()].join(', ');
    throw new SparkError('UNSUPPORTED_FILE_SYSTEM', `Cannot use ${path}: the schemes that can be used are ${known}.`);
  }
  const key = JSON.stringify([scheme, authority, process.env.HADOOP_CONF_DIR, storageSettings(settings)]);
  if (!connections.has(key)) connections.set(key, await (await load()).connect(scheme, authority, settings));
  return connections.get(key) as FileSystem;
}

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

/** One version of a small file that may be replaced meanwhile, or null if there is none. */
export async function readWholeFile(fileSystem: FileSystem, path: string): Promise<Buffer | null> {
  for (let attempt = 1; ; attempt++) {
    const status = await fileSystem.status(path);
    if (status === null) return null;
    const input = fileSystem.open(status);
    try {
      return Buffer.from((await readRange(input, 0, status.size)).buffer);
    } catch (error) {
      if (!isOutdatedListing(error) || attempt === MAX_REREADS) throw error;
    } finally {
      input.close();
    }
  }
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
