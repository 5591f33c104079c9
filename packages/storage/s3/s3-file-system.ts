// S3 as a file system. A directory is a prefix that some object has, so there is nothing to make.
import type { Readable } from 'node:stream';
import type { _Object, ListObjectsV2CommandOutput, ListObjectsV2Request } from '@aws-sdk/client-s3';
import type { SettingValues } from '../../settings/setting.ts';
import { mapConcurrently } from '../concurrently.ts';
import { fileChanged, fileVanished, readFailure, writeFailure } from '../file-errors.ts';
import type { FileReference, FileStatus, FileSystem, InputFile, OutputFile } from '../file-system.ts';
import { joinPath, splitPath } from '../paths.ts';
import { RemoteInputFile } from '../read/remote-input-file.ts';
import { createObjectIfAbsent } from './conditional-put.ts';
import { createObject, MultipartUpload } from './multipart-upload.ts';
import { type Bucket, openBucket } from './s3-client.ts';
import { statusCodeOf } from './s3-retries.ts';

/** One request copies at most 5 GiB. */
const COPY_PART_BYTES = 2 ** 30;

const FOLDER_SUFFIX = '_$folder$';

const keyOf = (path: string): string => splitPath(path).pathname.slice(1);

const prefixOf = (directory: string): string => (keyOf(directory) === '' ? '' : `${keyOf(directory)}/`);

const isMissing = (error: unknown): boolean => ['NotFound', 'NoSuchKey'].includes((error as Error).name);

const directoryAt = (path: string): FileStatus => ({ path, size: 0, modified: 0, isDirectory: true });

/** A listing may give milliseconds, which a header lacks. */
const fileAt = (path: string, { Size = 0, LastModified, ETag }: _Object): FileStatus => ({
  path,
  size: Size,
  modified: Math.floor((LastModified?.getTime() ?? 0) / 1000) * 1000,
  isDirectory: false,
  version: ETag,
});

/** The answer to a HEAD request has no body, so its error tells nothing but its status. */
function explained(error: unknown): unknown {
  return statusCodeOf(error) === 403
    ? new Error('S3 denies access. Check the credentials and their rights.', { cause: error })
    : error;
}

class S3FileSystem implements FileSystem {
  private readonly bucket: Bucket;

  constructor(bucket: Bucket) {
    this.bucket = bucket;
  }

  async status(path: string): Promise<FileStatus | null> {
    try {
      const file = keyOf(path) === '' ? null : await this.objectStatus(path);
      if (file !== null && file.size > 0) return file;
      // An empty object beside a prefix of its name is some tool's mark of a folder.
      const found = await this.firstKeys(path, 1);
      return found.length > 0 || keyOf(path) === '' ? directoryAt(path) : file;
    } catch (error) {
      throw readFailure(path, explained(error));
    }
  }

  async list(directory: string, namePrefix = ''): Promise<FileStatus[]> {
    const prefix = prefixOf(directory);
    const pathOf = (key: string): string => joinPath(directory, key.slice(prefix.length));
    const files: FileStatus[] = [];
    const folders = new Set<string>();
    try {
      for await (const page of this.pages({ Prefix: prefix + namePrefix, Delimiter: '/' })) {
        for (const { Key = '', ...object } of page.Contents ?? []) {
          if (Key === prefix || Key.endsWith(FOLDER_SUFFIX)) continue;
          if (Key.endsWith('/')) folders.add(pathOf(Key.slice(0, -1)));
          else files.push(fileAt(pathOf(Key), object));
        }
        for (const { Prefix = '' } of page.CommonPrefixes ?? []) {
          if (Prefix !== `${prefix}/`) folders.add(pathOf(Prefix.slice(0, -1)));
        }
      }
    } catch (error) {
      throw readFailure(directory, explained(error));
    }
    return [...files.filter(({ path, size }) => size > 0 || !folders.has(path)), ...[...folders].map(directoryAt)];
  }

  open({ path, size, version }: FileReference): InputFile {
    const bare = (tag: string | undefined): string | undefined => tag?.replace(/^W\/|"/g, '');
    return new RemoteInputFile(path, size, async ({ start, end }) => {
      try {
        const request = { ...this.objectAt(path), Range: `bytes=${start}-${end - 1}`, IfMatch: version };
        const { Body, ETag } = await this.bucket.client.getObject(request);
        version ??= ETag;
        // Not every store honours the condition.
        if (ETag === undefined || bare(ETag) === bare(version)) return Body as Readable;
        (Body as Readable).destroy();
        throw fileChanged(path);
      } catch (error) {
        if (statusCodeOf(error) === 412 || statusCodeOf(error) === 416) throw fileChanged(path);
        throw isMissing(error) ? fileVanished(path) : error;
      }
    });
  }

  async create(path: string): Promise<OutputFile> {
    return createObject(this.bucket, keyOf(path), path);
  }

  createIfAbsent(path: string, bytes: Uint8Array): Promise<boolean> {
    return createObjectIfAbsent(this.bucket, keyOf(path), bytes).catch((error) => {
      throw writeFailure(path, explained(error));
    });
  }

  async makeDirectory(): Promise<void> {}

  /** A copy within the server, and a deletion. */
  async rename(from: string, to: string): Promise<void> {
    const { client, name } = this.bucket;
    const CopySource = `${name}/${keyOf(from)}`.split('/').map(encodeURIComponent).join('/');
    const upload = new MultipartUpload(this.bucket, keyOf(to));
    try {
      const size = (await client.headObject(this.objectAt(from))).ContentLength ?? 0;
      if (size <= COPY_PART_BYTES) await client.copyObject({ ...this.objectAt(to), CopySource });
      else {
        for (let start = 0; start < size; start += COPY_PART_BYTES) {
          const source = {
            CopySource,
            CopySourceRange: `bytes=${start}-${Math.min(size, start + COPY_PART_BYTES) - 1}`,
          };
          await upload.addPart(
            async (part) => (await client.uploadPartCopy({ ...part, ...source })).CopyPartResult?.ETag,
          );
        }
        await upload.complete();
      }
      await client.deleteObject(this.objectAt(from));
    } catch (error) {
      await upload.abort();
      throw writeFailure(to, explained(error));
    }
  }

  async remove(path: string): Promise<void> {
    try {
      await this.deleteKey(keyOf(path));
      for await (const { Contents = [] } of this.pages({ Prefix: prefixOf(path) })) {
        await mapConcurrently(Contents, ({ Key }) => this.deleteKey(Key as string));
      }
    } catch (error) {
      throw writeFailure(path, explained(error));
    }
  }

  async removeFile(path: string): Promise<void> {
    await this.deleteKey(keyOf(path)).catch((error) => Promise.reject(writeFailure(path, explained(error))));
  }

  /** An empty directory is at most its markers. */
  async removeIfEmpty(directory: string): Promise<void> {
    try {
      const keys = await this.firstKeys(directory, 2);
      if (keyOf(directory) === '' || keys.some((key) => key !== prefixOf(directory))) return;
      if (keys.length > 0) await this.deleteKey(prefixOf(directory));
      if ((await this.objectStatus(directory))?.size === 0) await this.deleteKey(keyOf(directory));
    } catch (error) {
      throw writeFailure(directory, explained(error));
    }
  }

  private objectAt(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket.name, Key: keyOf(path) };
  }

  private deleteKey(Key: string): Promise<unknown> {
    return this.bucket.client.deleteObject({ Bucket: this.bucket.name, Key });
  }

  private async objectStatus(path: string): Promise<FileStatus | null> {
    try {
      const head = await this.bucket.client.headObject(this.objectAt(path));
      const isMarker = !head.ContentLength && head.ContentType?.startsWith('application/x-directory');
      return isMarker ? directoryAt(path) : fileAt(path, { ...head, Size: head.ContentLength });
    } catch (error) {
      if (isMissing(error)) return null;
      throw error;
    }
  }

  private async firstKeys(directory: string, MaxKeys: number): Promise<string[]> {
    const keys: string[] = [];
    for await (const { Contents = [] } of this.pages({ Prefix: prefixOf(directory), MaxKeys })) {
      for (const { Key } of Contents) keys.push(Key as string);
      if (keys.length >= MaxKeys) break;
    }
    return keys;
  }

  /** Any page may be empty. The last has no token, or an empty one. */
  private async *pages(query: Omit<ListObjectsV2Request, 'Bucket'>): AsyncGenerator<ListObjectsV2CommandOutput> {
    for (let ContinuationToken: string | undefined; ; ) {
      const page = await this.bucket.client.listObjectsV2({ ...query, Bucket: this.bucket.name, ContinuationToken });
      yield page;
      const next = page.NextContinuationToken;
      if (!(page.IsTruncated ?? next)) return;
      if (!next || next === ContinuationToken)
        throw new Error('the server cut the listing short, with no way to go on.');
      ContinuationToken = next;
    }
  }
}

export async function connect(_scheme: string, bucket: string, settings: SettingValues): Promise<FileSystem> {
  return new S3FileSystem(await openBucket(bucket, settings));
}
