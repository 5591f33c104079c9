// Who S3 requests are made as: the first of Hadoop's list of credential providers that has credentials.
import type { S3, S3ClientConfig } from '@aws-sdk/client-s3';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { BucketProperty } from './s3-client.ts';

type Identity = Pick<S3ClientConfig, 'credentials' | 'signer'>;

type Source = 'properties' | 'environment' | 'client' | 'anonymous';

const PROVIDERS = 'aws.credentials.provider';

/** By the start of a class's simple name, which differs a little between Hadoop and the versions of the Java SDK. */
const SOURCES: readonly (readonly [RegExp, Source])[] = [
  [/^(Simple|Temporary)AWS/, 'properties'],
  [/^EnvironmentVariable/, 'environment'],
  [/^Anonymous/, 'anonymous'],
  [/^(Default|Profile|IAMInstance|InstanceProfile|(EC2)?Container|WebIdentityToken)/, 'client'],
];

const ANONYMOUS: Identity = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};

function sourceOf(provider: string): Source {
  const source = SOURCES.find(([name]) => name.test(provider.slice(provider.lastIndexOf('.') + 1)))?.[1];
  if (source !== undefined) return source;
  throw new SparkError(
    'UNSUPPORTED_FEATURE.S3_PROPERTY',
    `fs.s3a.${PROVIDERS} names ${provider}, which only a JVM can run. Give keys, or use an AWS profile.`,
  );
}

const keys = (accessKeyId?: string, secretAccessKey?: string, sessionToken?: string): Identity | undefined =>
  accessKeyId && secretAccessKey ? { credentials: { accessKeyId, secretAccessKey, sessionToken } } : undefined;

/** `clientChain` gives the AWS client's own search: the environment, profiles, and the machine's role. */
export async function identityOf(
  property: BucketProperty,
  clientChain: () => S3['config']['credentials'],
): Promise<Identity> {
  if ((property('access.key') === undefined) !== (property('secret.key') === undefined)) {
    throw new SparkError(
      'INVALID_CONF_VALUE.MISSING',
      'Give both fs.s3a.access.key and fs.s3a.secret.key, or neither.',
    );
  }
  const { env } = process;
  const find: Record<Source, (isLast: boolean) => Identity | undefined | Promise<Identity | undefined>> = {
    properties: () => keys(property('access.key'), property('secret.key'), property('session.token')),
    environment: () => keys(env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN),
    anonymous: () => ANONYMOUS,
    client(isLast) {
      if (isLast) return {};
      const credentials = clientChain();
      return credentials().then(
        () => ({ credentials }),
        () => undefined,
      );
    },
  };

  const listed = property(PROVIDERS)?.match(/[^\s,]+/g) ?? ['SimpleAWSCredentialsProvider', 'Default'];
  for (const [at, provider] of listed.entries()) {
    const identity = await find[sourceOf(provider)](at === listed.length - 1);
    if (identity !== undefined) return identity;
  }
  throw new SparkError(
    'INVALID_CONF_VALUE.MISSING',
    `None of the providers in fs.s3a.${PROVIDERS} has credentials: ${listed.join(', ')}.`,
  );
}
