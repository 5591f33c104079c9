// HDFS, through WebHDFS.
import type { IncomingMessage } from 'node:http';
import { userInfo } from 'node:os';
import type { SettingValues } from '../../settings/setting.ts';
import { fileChanged, fileVanished, readFailure, writeFailure } from '../file-errors.ts';
import type {
  BlockLocation,
  ByteRange,
  FileReference,
  FileStatus,
  FileSystem,
  InputFile,
  OutputFile,
} from '../file-system.ts';
import { writeWholeFile } from '../file-systems.ts';
import { hadoopConfiguration } from '../hadoop-configuration.ts';
import { baseName, draftBeside, joinPath, parentPath, splitPath } from '../paths.ts';
import { RemoteInputFile } from '../read/remote-input-file.ts';
import { HDFS_DELEGATION_TOKEN, REQUEST_TIMEOUT } from '../settings.ts';
import { nameNodeOrigins } from './name-nodes.ts';
import { readTokenFile } from './token-file.ts';
import { isException, type Method, type Parameters, WebHdfsClient } from './webhdfs-client.ts';

interface HdfsStatus {
  readonly pathSuffix: string;
  readonly length: number;
  readonly modificationTime: number;
  readonly fileId?: number;
  readonly type: 'FILE' | 'DIRECTORY' | 'SYMLINK';
}

interface Statuses {
  readonly FileStatuses: { readonly FileStatus: readonly HdfsStatus[] };
}

interface ListingPage {
  readonly DirectoryListing: { readonly partialListing: Statuses; readonly remainingEntries: number };
}

interface FileBlocks {
  readonly BlockLocations: { readonly BlockLocation: readonly { offset: number; length: number; hosts: string[] }[] };
}

interface LocatedBlocks {
  readonly LocatedBlocks: {
    readonly locatedBlocks: readonly {
      startOffset: number;
      block: { numBytes: number };
      locations: { hostName: string }[];
    }[];
  };
}

const statusOf = (path: string, status: HdfsStatus): FileStatus => ({
  path,
  size: status.length,
  modified: status.modificationTime,
  isDirectory: status.type === 'DIRECTORY',
  // The bytes of a file never change: it can only grow, or give way to a file with another number.
  version: String(status.fileId || status.modificationTime),
});

const isMissing = (error: unknown): boolean =>
  isException(error, 'FileNotFoundException') ||
  (isException(error, 'AccessControlException') && (error as Error).message.includes('is not a directory'));

/** How a server that is too old for an operation refuses it. */
const isUnknownOperation = (error: unknown): boolean =>
  isException(error, 'IllegalArgumentException', 'UnsupportedOperationException');

class HdfsFileSystem implements FileSystem {
  private readonly client: WebHdfsClient;

  constructor(client: WebHdfsClient) {
    this.client = client;
  }

  async status(path: string): Promise<FileStatus | null> {
    try {
      return statusOf(path, (await this.get<{ FileStatus: HdfsStatus }>(path, { op: 'GETFILESTATUS' })).FileStatus);
    } catch (error) {
      if (isMissing(error)) return null;
      throw readFailure(path, error);
    }
  }

  async list(directory: string, prefix = ''): Promise<FileStatus[]> {
    try {
      const entries = await this.pagedEntries(directory, prefix).catch(async (error) => {
        if (!isUnknownOperation(error)) throw error;
        return (await this.get<Statuses>(directory, { op: 'LISTSTATUS' })).FileStatuses.FileStatus;
      });
      // A file is listed as one entry without a name.
      return entries
        .filter(({ pathSuffix }) => pathSuffix !== '' && pathSuffix.startsWith(prefix))
        .map((entry) => statusOf(joinPath(directory, entry.pathSuffix), entry));
    } catch (error) {
      if (isMissing(error)) return [];
      throw readFailure(directory, error);
    }
  }

  open(file: FileReference): InputFile {
    return new RemoteInputFile(file.path, file.size, async (range) => {
      try {
        return this.thenVerified(await this.fetchRange(file.path, range), file);
      } catch (error) {
        if (isMissing(error)) throw fileVanished(file.path);
        // A shorter file in its place refuses the offset.
        await this.verify(file);
        throw error;
      }
    });
  }

  async create(path: string): Promise<OutputFile> {
    const fail = (error: unknown): never => {
      throw writeFailure(path, error);
    };
    // A standby would accept the first step, and only the upload would fail. This finds the active NameNode.
    await this.makeDirectory(parentPath(path));
    const dataNode = await this.client
      .send('PUT', splitPath(path).pathname, { op: 'CREATE', overwrite: true })
      .then((answer) => this.client.redirection(answer))
      .catch(fail);
    const upload = this.client.upload(dataNode);
    return { ...upload, write: (bytes) => upload.write(bytes).catch(fail), close: () => upload.close().catch(fail) };
  }

  /** A file shows while it is written, so it gets its name by a rename, which replaces nothing. */
  async createIfAbsent(path: string, bytes: Uint8Array): Promise<boolean> {
    const draft = draftBeside(path);
    try {
      await writeWholeFile(this, draft, bytes);
      if (await this.change('PUT', draft, { op: 'RENAME', destination: splitPath(path).pathname })) return true;
    } catch (error) {
      await this.removeFile(draft).catch(() => {});
      throw error;
    }
    // The only other cause of a refusal is that the draft has gone.
    if (await this.change('DELETE', draft, { op: 'DELETE', recursive: false })) return false;
    throw writeFailure(path, `${baseName(draft)}, its draft, was removed by another program.`);
  }

  async makeDirectory(path: string): Promise<void> {
    if (!(await this.change('PUT', path, { op: 'MKDIRS' }))) throw writeFailure(path, 'the server made no folder.');
  }

  /** A NameNode replaces a file if it is given the option. HttpFS ignores that, and refuses. */
  async rename(from: string, to: string): Promise<void> {
    const parameters = { op: 'RENAME', destination: splitPath(to).pathname, renameoptions: 'OVERWRITE' };
    if (await this.change('PUT', from, parameters)) return;
    const isInTheWay = (await this.status(to)) !== null;
    throw writeFailure(
      to,
      isInTheWay
        ? "the server cannot replace a file in one step, as HttpFS cannot. Use a NameNode's address."
        : `the server refused to move ${from} there.`,
    );
  }

  remove(path: string): Promise<void> {
    return this.delete(path, true);
  }

  removeFile(path: string): Promise<void> {
    return this.delete(path, false);
  }

  async removeIfEmpty(directory: string): Promise<void> {
    try {
      await this.client.json('DELETE', splitPath(directory).pathname, { op: 'DELETE', recursive: false });
    } catch (error) {
      if (!isException(error, 'PathIsNotEmptyDirectoryException')) throw writeFailure(directory, error);
    }
  }

  /** Locations only guide the scheduler, so a server that will not tell them is no fault. */
  async blockLocations({ path }: FileStatus): Promise<BlockLocation[]> {
    try {
      const { BlockLocations } = await this.get<FileBlocks>(path, { op: 'GETFILEBLOCKLOCATIONS' });
      return BlockLocations.BlockLocation.map(({ offset, length, hosts }) => ({
        start: offset,
        end: offset + length,
        hosts,
      }));
    } catch {
      const older = await this.get<LocatedBlocks>(path, { op: 'GET_BLOCK_LOCATIONS' }).catch(() => undefined);
      return (older?.LocatedBlocks?.locatedBlocks ?? []).map(({ startOffset, block, locations }) => ({
        start: startOffset,
        end: startOffset + block.numBytes,
        hosts: locations.map((location) => location.hostName),
      }));
    }
  }

  private get<T>(path: string, parameters: Parameters): Promise<T> {
    return this.client.json('GET', splitPath(path).pathname, parameters);
  }

  /** Gives false where the server reports a failure so, and not by an exception. */
  private async change(method: Method, path: string, parameters: Parameters): Promise<boolean> {
    try {
      const answer = await this.client.json<{ boolean?: boolean }>(method, splitPath(path).pathname, parameters);
      return answer.boolean !== false;
    } catch (error) {
      throw writeFailure(path, error);
    }
  }

  private async delete(path: string, recursive: boolean): Promise<void> {
    if (await this.change('DELETE', path, { op: 'DELETE', recursive })) return;
    if ((await this.status(path)) !== null) throw writeFailure(path, 'the server refused to remove it.');
  }

  private async verify({ path, size, version }: FileReference): Promise<void> {
    if (version === undefined) return;
    const now = await this.status(path);
    if (now === null) throw fileVanished(path);
    if (now.version !== version || now.size < size) throw fileChanged(path);
  }

  /** A read cannot name a version, so that is checked once the bytes have come. */
  private async *thenVerified(bytes: AsyncIterable<Uint8Array>, file: FileReference): AsyncGenerator<Uint8Array> {
    yield* bytes;
    await this.verify(file);
  }

  private async pagedEntries(directory: string, prefix: string): Promise<HdfsStatus[]> {
    const entries: HdfsStatus[] = [];
    // Names come in order.
    for (let after = prefix.slice(0, -1); ; ) {
      const page = await this.get<ListingPage>(directory, {
        op: 'LISTSTATUS_BATCH',
        ...(after && { startafter: after }),
      });
      const { partialListing, remainingEntries } = page.DirectoryListing;
      for (const entry of partialListing.FileStatuses.FileStatus) entries.push(entry);
      const last = entries.at(-1)?.pathSuffix ?? after;
      if (remainingEntries === 0 || (last > prefix && !last.startsWith(prefix))) return entries;
      if (last === after) throw new Error('the server gives the same page of the listing again and again.');
      after = last;
    }
  }

  private async fetchRange(path: string, { start, end }: ByteRange): Promise<IncomingMessage> {
    const parameters = { op: 'OPEN', offset: start, length: end - start };
    const answer = await this.client.send('GET', splitPath(path).pathname, parameters);
    // A gateway serves the bytes itself.
    if (answer.statusCode === 200) return answer;
    return this.client.request('GET', this.client.redirection(answer));
  }
}

/** A token file is read at each request, since a renewer may replace it while a long job runs. */
function identityOf(authority: string, settings: SettingValues): Parameters {
  const tokenFile = process.env.HADOOP_TOKEN_FILE_LOCATION;
  const tokens = tokenFile ? readTokenFile(tokenFile).filter(({ kind }) => /HDFS/.test(kind)) : [];
  const token = tokens.find(({ service }) => `:${service}:`.includes(`:${authority}:`)) ?? tokens[0];
  const delegation = HDFS_DELEGATION_TOKEN.get(settings) ?? token?.encoded;
  return delegation ? { delegation } : { 'user.name': process.env.HADOOP_USER_NAME || userInfo().username };
}

export function connect(scheme: string, authority: string, settings: SettingValues): FileSystem {
  const origins = nameNodeOrigins(scheme, authority, hadoopConfiguration(settings));
  const identity = (): Parameters => identityOf(authority, settings);
  return new HdfsFileSystem(new WebHdfsClient(origins, identity, REQUEST_TIMEOUT.get(settings)));
}
