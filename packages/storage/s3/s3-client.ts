// Makes the AWS client from Hadoop's `fs.s3a.*` properties. What they leave open, the client finds in its usual places.
import type * as Sdk from '@aws-sdk/client-s3';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { bytes } from '../../settings/setting-types.ts';
import { hadoopConfiguration } from '../hadoop-configuration.ts';
import { REQUEST_TIMEOUT } from '../settings.ts';

export interface Bucket {
  readonly name: string;
  readonly client: Sdk.S3;
  /** The size of each part of an upload but the last. */
  readonly partBytes: number;
}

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

export async function openBucket(name: string, settings: SettingValues): Promise<Bucket> {
  if (name === '') throw new SparkError('INVALID_LOCATION', 'An S3 path must name a bucket, as in s3://bucket/key.');
  const configuration = hadoopConfiguration(settings);
  const property = (key: string): string | undefined =>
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
  const [accessKeyId, secretAccessKey] = [property('access.key'), property('secret.key')];
  const isAnonymous = property('aws.credentials.provider')?.endsWith('AnonymousAWSCredentialsProvider');
  const timeout = REQUEST_TIMEOUT.get(settings);
  const client = new (await loadSdk()).S3({
    endpoint: endpoint && (endpoint.includes('://') ? endpoint : `${protocol}://${endpoint}`),
    region: property('endpoint.region') ?? process.env.AWS_REGION ?? 'us-east-1',
    followRegionRedirects: true,
    forcePathStyle: property('path.style.access') === 'true',
    ...(accessKeyId &&
      secretAccessKey && { credentials: { accessKeyId, secretAccessKey, sessionToken: property('session.token') } }),
    ...(isAnonymous && {
      credentials: { accessKeyId: '', secretAccessKey: '' },
      signer: { sign: async (request) => request },
    }),
    // Many servers that speak S3 know nothing of the newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: timeout, socketTimeout: timeout },
  });
  return { name, client, partBytes };
}
