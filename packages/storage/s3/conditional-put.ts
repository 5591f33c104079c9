// Writes an S3 object only if its key is free.
import type { Bucket } from './s3-client.ts';
import { statusCodeOf } from './s3-retries.ts';

export async function createObjectIfAbsent(bucket: Bucket, Key: string, Body: Uint8Array): Promise<boolean> {
  const { client, name: Bucket, takesConditions } = bucket;
  const writer = crypto.randomUUID();
  const head = () =>
    client.headObject({ Bucket, Key }).catch((error) => (statusCodeOf(error) === 404 ? null : Promise.reject(error)));

  if (!takesConditions && (await head()) !== null) return false;
  try {
    await client.putObject({ Bucket, Key, Body, Metadata: { writer }, IfNoneMatch: takesConditions ? '*' : undefined });
    return true;
  } catch (cause) {
    if (statusCodeOf(cause) === 501) {
      const advice = 'If only one program writes at a time, set fs.s3a.create.conditional.enabled to false.';
      throw new Error(`the store has no conditional writes, which keep writers apart. ${advice}`, { cause });
    }
    if (statusCodeOf(cause) !== 412) throw cause;
    // What is in the way may be our own first attempt, whose reply was lost.
    const { attempts = 1 } = (cause as { $metadata: { attempts?: number } }).$metadata;
    return attempts > 1 && (await head())?.Metadata?.writer === writer;
  }
}
