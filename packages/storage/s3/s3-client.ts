// Makes the AWS client from Hadoop's `fs.s3a.*` properties. What they leave open, the client finds in its usual places.
import type * as Sdk from '@aws-sdk/client-s3';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { bytes } from '../../settings/setting-types.ts';
import { hadoopConfiguration } from '../hadoop-configuration.ts';
import { REQUEST_TIMEOUT } from '../settings.ts';
import { identityOf } from './s3-credentials.ts';
import { retryStrategyOf, statusCodeOf } from './s3-retries.ts';

export interface Bucket {
  readonly name: string;
  readonly client: Sdk.S3;
  /** The size of each part of an upload but the last. */
  readonly partBytes: number;
  /** Whether a PUT may ask that its key be absent. */
  readonly takesConditions: boolean;
}

/** The value of `fs.s3a.KEY` for one bucket. */
export type BucketProperty = (key: string) => string | undefined;

const MIN_PART_BYTES = 5 * 2 ** 20;
const DEFAULT_PART_SIZE = '32m';

/** Ignoring one of these would write with the wrong identity, or without the encryption that was asked for. */
const UNSUPPORTED_PROPERTIES = [
  'assumed.role.arn',
  'encryption.algorithm',
  'server-side-encryption-algorithm',
  'acl.default',
];

async function loadSdk(): Promise<typeof Sdk> {
  try {
    return await import('@aws-sdk/client-s3');
  } catch (cause) {
    throw new SparkError('MISSING_DEPENDENCY', 'S3 paths need the AWS client: npm install @aws-sdk/client-s3', {
      cause,
    });
  }
}

/** The region in a name such as `s3.eu-west-1.amazonaws.com` or `bucket.vpce-1a.s3.eu-west-1.vpce.amazonaws.com`. */
export const regionOfEndpoint = (endpoint: string | undefined): string | undefined =>
  /(?:^|[./])s3[.-](?:[a-z]+\.|fips\.dualstack\.)?([a-z]{2}(?:-[a-z]+)+-\d+)\./.exec(endpoint ?? '')?.[1];

/** The bucket's own region, if a refusal says that the request was signed for another. */
function regionInRefusal(error: unknown): string | undefined {
  const { $response, Region } = error as { $response?: { headers?: Record<string, string> }; Region?: string };
  const isMisdirected = [301, 307, 400].includes(statusCodeOf(error) ?? 0);
  return isMisdirected ? ($response?.headers?.['x-amz-bucket-region'] ?? Region) : undefined;
}

export async function openBucket(name: string, settings: SettingValues): Promise<Bucket> {
  if (name === '') throw new SparkError('INVALID_LOCATION', 'An S3 path must name a bucket, as in s3://bucket/key.');
  const configuration = hadoopConfiguration(settings);
  const property: BucketProperty = (key) =>
    configuration.get(`fs.s3a.bucket.${name}.${key}`) || configuration.get(`fs.s3a.${key}`) || undefined;

  const unsupported = UNSUPPORTED_PROPERTIES.find(property);
  if (unsupported !== undefined) {
    const advice = 'Set it on the bucket or in the AWS profile instead.';
    throw new SparkError('UNSUPPORTED_FEATURE.S3_PROPERTY', `fs.s3a.${unsupported} is not supported. ${advice}`);
  }
  const partBytes = bytes().parse(property('multipart.size') ?? DEFAULT_PART_SIZE) ?? 0;
  if (partBytes < MIN_PART_BYTES) {
    throw new SparkError('INVALID_CONF_VALUE.TYPE_MISMATCH', 'fs.s3a.multipart.size must be a size of 5m or more.');
  }

  const endpoint = property('endpoint');
  const protocol = property('connection.ssl.enabled') === 'false' ? 'http' : 'https';
  const timeout = REQUEST_TIMEOUT.get(settings);
  const { S3 } = await loadSdk();
  let region = property('endpoint.region') ?? regionOfEndpoint(endpoint) ?? (process.env.AWS_REGION || 'us-east-1');
  const client = new S3({
    endpoint: endpoint && (endpoint.includes('://') ? endpoint : `${protocol}://${endpoint}`),
    region: async () => region,
    forcePathStyle: property('path.style.access') === 'true',
    ...(await identityOf(property, () => new S3({ region }).config.credentials)),
    retryStrategy: retryStrategyOf(property),
    // Many servers that speak S3 know nothing of the newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: timeout, socketTimeout: timeout },
  });
  // The client's own way to follow a redirect forgets the region after each request.
  client.middlewareStack.add(
    (next) => async (request) => {
      const tried = region;
      return next(request).catch((error) => {
        region = regionInRefusal(error) ?? region;
        return region === tried ? Promise.reject(error) : next(request);
      });
    },
    { step: 'initialize', priority: 'high' },
  );
  return { name, client, partBytes, takesConditions: property('create.conditional.enabled') !== 'false' };
}
