// HDFS, through WebHDFS.
import type { IncomingMessage } from 'node:http';
import { userInfo } from 'node:os';
import type { SettingValues } from '../../settings/setting.ts';
import { fileVanished, readFailure, writeFailure } from '../file-errors.ts';
import type { BlockLocation, ByteRange, FileStatus, FileSystem, InputFile, OutputFile } from '../file-system.ts';
import { hadoopConfiguration } from '../hadoop-configuration.ts';
import { joinPath, parentPath, splitPath } from '../paths.ts';
import { RemoteInputFile } from '../read/remote-input-file.ts';
import { HDFS_DELEGATION_TOKEN, REQUEST_TIMEOUT } from '../settings.ts';
import { nameNodeOrigins } from './name-nodes.ts';
import { readTokenFile } from './token-file.ts';
import { isException, type Method, type Parameters, WebHdfsClient } from './webhdfs-client.ts';

interface HdfsStatus {
  readonly pathSuffix: string;
  readonly length: number;
  readonly modificationTime: number;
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

  async list(directory: string): Promise<FileStatus[]> {
    try {
      const entries = await this.pagedEntries(directory).catch(async (error) => {
        if (!isUnknownOperation(error)) throw error;
        return (await this.get<Statuses>(directory, { op: 'LISTSTATUS' })).FileStatuses.FileStatus;
      });
      return entries.map((entry) => statusOf(joinPath(directory, entry.pathSuffix), entry));
    } catch (error) {
      if (isMissing(error)) return [];
      throw readFailure(directory, error);
    }
  }

  open({ path, size }: Pick<FileStatus, 'path' | 'size'>): InputFile {
    return new RemoteInputFile(path, size, (range) =>
      this.fetchRange(path, range).catch((error) => {
        throw isMissing(error) ? fileVanished(path) : error;
      }),
    );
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

  makeDirectory(path: string): Promise<void> {
    return this.change('PUT', path, { op: 'MKDIRS' });
  }

  /** Without the option, a failure would be an answer of `false`, and a file that is there would not be replaced. */
  rename(from: string, to: string): Promise<void> {
    return this.change('PUT', from, { op: 'RENAME', destination: splitPath(to).pathname, renameoptions: 'OVERWRITE' });
  }

  remove(path: string): Promise<void> {
    return this.change('DELETE', path, { op: 'DELETE', recursive: true });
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

  private async change(method: Method, path: string, parameters: Parameters): Promise<void> {
    try {
      await this.client.json(method, splitPath(path).pathname, parameters);
    } catch (error) {
      throw writeFailure(path, error);
    }
  }

  private async pagedEntries(directory: string): Promise<HdfsStatus[]> {
    const entries: HdfsStatus[] = [];
    for (let after = ''; ; ) {
      const page = await this.get<ListingPage>(directory, {
        op: 'LISTSTATUS_BATCH',
        ...(after && { startafter: after }),
      });
      const { partialListing, remainingEntries } = page.DirectoryListing;
      for (const entry of partialListing.FileStatuses.FileStatus) entries.push(entry);
      if (remainingEntries === 0) return entries;
      const last = entries.at(-1)?.pathSuffix ?? '';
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
