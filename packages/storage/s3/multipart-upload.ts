// Writes an S3 object in parts. Nothing is visible until the upload is completed.
import type { CompletedPart } from '@aws-sdk/client-s3';
import { writeFailure } from '../file-errors.ts';
import type { OutputFile } from '../file-system.ts';
import type { Bucket } from './s3-client.ts';

export interface PartTarget {
  readonly Bucket: string;
  readonly Key: string;
  readonly UploadId: string | undefined;
  readonly PartNumber: number;
}

export class MultipartUpload {
  private readonly bucket: Bucket;
  private readonly object: { readonly Bucket: string; readonly Key: string };
  private readonly parts: CompletedPart[] = [];
  private uploadId: string | undefined;

  constructor(bucket: Bucket, key: string) {
    this.bucket = bucket;
    this.object = { Bucket: bucket.name, Key: key };
  }

  get isStarted(): boolean {
    return this.uploadId !== undefined;
  }

  /** `send` uploads or copies the part, and gives its ETag. */
  async addPart(send: (target: PartTarget) => Promise<string | undefined>): Promise<void> {
    this.uploadId ??= (await this.bucket.client.createMultipartUpload(this.object)).UploadId;
    const PartNumber = this.parts.length + 1;
    this.parts.push({ PartNumber, ETag: await send({ ...this.object, UploadId: this.uploadId, PartNumber }) });
  }

  async complete(): Promise<void> {
    const request = { ...this.object, UploadId: this.uploadId, MultipartUpload: { Parts: this.parts } };
    await this.bucket.client.completeMultipartUpload(request);
  }

  /** Parts that are left behind are billed for. */
  async abort(): Promise<void> {
    if (!this.isStarted) return;
    await this.bucket.client.abortMultipartUpload({ ...this.object, UploadId: this.uploadId }).catch(() => {});
  }
}

/** A file of less than one part takes a single request. */
export function createObject(bucket: Bucket, key: string, path: string): OutputFile {
  const { client, name, partBytes } = bucket;
  const upload = new MultipartUpload(bucket, key);
  const held: Uint8Array[] = [];
  let heldBytes = 0;

  const takeHeld = (): Buffer => {
    heldBytes = 0;
    return Buffer.concat(held.splice(0));
  };
  const sendPart = (): Promise<void> =>
    upload.addPart(async (target) => (await client.uploadPart({ ...target, Body: takeHeld() })).ETag);
  const finish = async (): Promise<void> => {
    if (!upload.isStarted) return void (await client.putObject({ Bucket: name, Key: key, Body: takeHeld() }));
    if (heldBytes > 0) await sendPart();
    await upload.complete();
  };
  const fail = (error: unknown): never => {
    throw writeFailure(path, error);
  };

  return {
    async write(bytes) {
      for (let from = 0; from < bytes.length; ) {
        const piece = Buffer.from(bytes.subarray(from, from + partBytes - heldBytes));
        held.push(piece);
        heldBytes += piece.length;
        from += piece.length;
        if (heldBytes === partBytes) await sendPart().catch(fail);
      }
    },
    close: () => finish().catch(fail),
    abort: () => upload.abort(),
  };
}
