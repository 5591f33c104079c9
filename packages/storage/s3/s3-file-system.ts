// S3 as a file system. A directory is a prefix that some object has, so there is nothing to make.
import type { ListObjectsV2CommandOutput } from '@aws-sdk/client-s3';
import type { SettingValues } from '../../settings/setting.ts';
import { mapConcurrently } from '../concurrently.ts';
import { fileVanished, readFailure, writeFailure } from '../file-errors.ts';
import type { FileStatus, FileSystem, InputFile, OutputFile } from '../file-system.ts';
import { joinPath, splitPath } from '../paths.ts';
import { RemoteInputFile } from '../read/remote-input-file.ts';
import { createObject, MultipartUpload } from './multipart-upload.ts';
import { type Bucket, openBucket } from './s3-client.ts';

/** One request copies at most 5 GiB. */
const COPY_PART_BYTES = 2 ** 30;

const keyOf = (path: string): string => splitPath(path).pathname.slice(1);

const prefixOf = (directory: string): string => (keyOf(directory) === '' ? '' : `${keyOf(directory)}/`);

const isMissing = (error: unknown): boolean => ['NotFound', 'NoSuchKey'].includes((error as Error).name);

const directoryAt = (path: string): FileStatus => ({ path, size: 0, modified: 0, isDirectory: true });

/** The answer to a HEAD request has no body, so its error tells nothing but its status. */
function explained(error: unknown): unknown {
  const status = (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
  return status === 403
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
      if (file !== null) return file;
      const found = await this.firstKeys(path, 1);
      return found.length > 0 || keyOf(path) === '' ? directoryAt(path) : null;
    } catch (error) {
      throw readFailure(path, explained(error));
    }
  }

  async list(directory: string): Promise<FileStatus[]> {
    const prefix = prefixOf(directory);
    const pathOf = (key: string): string => joinPath(directory, key.slice(prefix.length));
    const entries: FileStatus[] = [];
    try {
      for await (const { Contents = [], CommonPrefixes = [] } of this.pages(prefix, '/')) {
        for (const { Key = '', Size = 0, LastModified } of Contents) {
          // Some tools mark a directory with an empty object.
          if (Key === prefix || Key.endsWith('_$folder$')) continue;
          entries.push({ path: pathOf(Key), size: Size, modified: LastModified?.getTime() ?? 0, isDirectory: false });
        }
        for (const { Prefix = '' } of CommonPrefixes) {
          if (Prefix !== `${prefix}/`) entries.push(directoryAt(pathOf(Prefix.slice(0, -1))));
        }
      }
    } catch (error) {
      throw readFailure(directory, error);
    }
    return entries;
  }

  open({ path, size }: Pick<FileStatus, 'path' | 'size'>): InputFile {
    let version: string | undefined;
    return new RemoteInputFile(path, size, async ({ start, end }) => {
      try {
        // The ranges of one open file must come from one version of the object.
        const request = { ...this.objectAt(path), Range: `bytes=${start}-${end - 1}`, IfMatch: version };
        const { Body, ETag } = await this.bucket.client.getObject(request);
        version = ETag;
        return Body as AsyncIterable<Uint8Array>;
      } catch (error) {
        throw isMissing(error) ? fileVanished(path) : error;
      }
    });
  }

  async create(path: string): Promise<OutputFile> {
    return createObject(this.bucket, keyOf(path), path);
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
      for await (const { Contents = [] } of this.pages(prefixOf(path))) {
        await mapConcurrently(Contents, ({ Key }) => this.deleteKey(Key as string));
      }
    } catch (error) {
      throw writeFailure(path, error);
    }
  }

  /** An empty directory is at most a marker. */
  async removeIfEmpty(directory: string): Promise<void> {
    try {
      const keys = await this.firstKeys(directory, 2);
      if (keys.length === 1 && keys[0] === prefixOf(directory)) await this.deleteKey(keys[0]);
    } catch (error) {
      throw writeFailure(directory, error);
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
      const { ContentLength = 0, LastModified } = await this.bucket.client.headObject(this.objectAt(path));
      return { path, size: ContentLength, modified: LastModified?.getTime() ?? 0, isDirectory: false };
    } catch (error) {
      if (isMissing(error)) return null;
      throw error;
    }
  }

  private async firstKeys(directory: string, MaxKeys: number): Promise<string[]> {
    const page = await this.bucket.client.listObjectsV2({
      Bucket: this.bucket.name,
      Prefix: prefixOf(directory),
      MaxKeys,
    });
    return (page.Contents ?? []).map(({ Key }) => Key as string);
  }

  private async *pages(Prefix: string, Delimiter?: string): AsyncGenerator<ListObjectsV2CommandOutput> {
    let ContinuationToken: string | undefined;
    do {
      const page = await this.bucket.client.listObjectsV2({
        Bucket: this.bucket.name,
        Prefix,
        Delimiter,
        ContinuationToken,
      });
      yield page;
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken !== undefined);
  }
}

export async function connect(_scheme: string, bucket: string, settings: SettingValues): Promise<FileSystem> {
  return new S3FileSystem(await openBucket(bucket, settings));
}
