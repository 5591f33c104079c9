// When an S3 request is sent again: as often as Hadoop would, which is far more often than the AWS client does.
import type { S3ClientConfig } from '@aws-sdk/client-s3';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { BucketProperty } from './s3-client.ts';

type RetryStrategy = Extract<S3ClientConfig['retryStrategy'], { acquireInitialRetryToken: unknown }>;

const FIRST_PAUSE_MS = 100;
const MAX_PAUSE_MS = 10_000;

export const statusCodeOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;

function limitOf(property: BucketProperty, key: string, usual: number): number {
  const limit = Number(property(key) ?? usual);
  if (Number.isInteger(limit) && limit >= 0) return limit;
  throw new SparkError('INVALID_CONF_VALUE.TYPE_MISMATCH', `fs.s3a.${key} must be a whole number, 0 or more.`);
}

/** The pauses double, and are spread so that tasks that were throttled together do not come back together. */
const tokenAfter = (retries: number) => ({
  getRetryCount: () => retries,
  getRetryDelay: () => Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (retries - 1)) * (0.5 + Math.random() / 2),
});

export function retryStrategyOf(property: BucketProperty): RetryStrategy {
  const whenThrottled = limitOf(property, 'retry.throttle.limit', 20);
  const whenFailed = limitOf(property, 'retry.limit', 7);
  return {
    acquireInitialRetryToken: async () => tokenAfter(0),
    async refreshRetryTokenForRetry(token, { error, errorType }) {
      // The answer to a HEAD request has only its status to say so.
      const isThrottled = errorType === 'THROTTLING' || statusCodeOf(error) === 503;
      const mayPass = errorType === 'TRANSIENT' || error?.name === 'ConditionalRequestConflict';
      if (token.getRetryCount() >= (isThrottled ? whenThrottled : mayPass ? whenFailed : 0)) throw error;
      return tokenAfter(token.getRetryCount() + 1);
    },
    recordSuccess() {},
  };
}
