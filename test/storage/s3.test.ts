// The S3 client, against a server that answers as each test says.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileSystemOf, readRange } from '../../packages/storage/file-systems.ts';
import { regionOfEndpoint } from '../../packages/storage/s3/s3-client.ts';
import { identityOf } from '../../packages/storage/s3/s3-credentials.ts';

const servers = [];
beforeEach(() =>
  jest.replaceProperty(process, 'env', {
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  }),
);
afterEach(() => jest.restoreAllMocks());
afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

const refusal = (status, code, more = '') => [status, `<Error><Code>${code}</Code>${more}</Error>`];
const listing = (...parts) => [200, `<ListBucketResult>${parts.join('')}</ListBucketResult>`];
const object = (key, size) => `<Contents><Key>${key}</Key><Size>${size}</Size></Contents>`;
const truncated = (token) => `<IsTruncated>true</IsTruncated><NextContinuationToken>${token}</NextContinuationToken>`;

/** `answer` gives a status, a body and headers for a request and its number. */
async function bucket(answer, properties = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    const [status, body, headers] = answer(request.resume(), requests.push(request) - 1);
    response.writeHead(status, headers).end(body);
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const all = { endpoint, 'path.style.access': 'true', 'access.key': 'k', 'secret.key': 's', ...properties };
  const settings = Object.entries(all).map(([key, value]) => [`spark.hadoop.fs.s3a.${key}`, value]);
  return { files: await fileSystemOf('s3://b', Object.fromEntries(settings)), requests };
}

test('a listing goes past empty pages, ends at an empty token, and has no markers', async () => {
  const prefix = '<CommonPrefixes><Prefix>d/k=1/</Prefix></CommonPrefixes>';
  const pages = [
    listing(truncated('1')),
    listing(object('d/', 0), object('d/a', 1), object('d/k=1', 0), object('d/k=1_$folder$', 0), truncated('2')),
    listing(prefix, '<NextContinuationToken/>'),
  ];
  const { files } = await bucket((_, at) => pages[at]);
  expect(await files.list('s3://b/d')).toMatchObject([
    { path: 's3://b/d/a', isDirectory: false },
    { path: 's3://b/d/k=1', isDirectory: true },
  ]);
});

test.each(['', 'same'])('a listing that is cut short with the token %j is an error', async (token) => {
  const { files } = await bucket(() => listing(truncated(token)));
  await expect(files.list('s3://b/d')).rejects.toThrow(/b\/d.*cut the listing short/);
});

test('throttling is outlasted, up to its own limit', async () => {
  const limits = { 'retry.limit': '0', 'retry.throttle.limit': '3' };
  const { files } = await bucket((_, at) => (at === 3 ? [200, '', { 'content-length': 7 }] : [503]), limits);
  expect(await files.status('s3://b/a')).toMatchObject({ size: 7 });
  await expect(files.status('s3://b/a')).rejects.toThrow(/s3:\/\/b\/a/);
});

test.each([
  [[...refusal(301, 'PermanentRedirect'), { 'x-amz-bucket-region': 'eu-north-1' }]],
  [refusal(400, 'AuthorizationHeaderMalformed', '<Region>eu-north-1</Region>')],
])("the bucket's region is learnt once, from %j", async (misdirected) => {
  const { files, requests } = await bucket(({ headers }) =>
    headers.authorization.includes('/eu-north-1/') ? listing() : misdirected,
  );
  for (const _ of [1, 2]) await files.list('s3://b/d');
  expect(requests).toHaveLength(3);
});

test.each([
  ['s3.eu-west-1.amazonaws.com', 'eu-west-1'],
  ['https://s3-us-gov-west-1.amazonaws.com', 'us-gov-west-1'],
  ['s3.dualstack.ap-southeast-2.amazonaws.com', 'ap-southeast-2'],
  ['https://bucket.vpce-1a2b.s3.us-east-2.vpce.amazonaws.com', 'us-east-2'],
  ['s3.amazonaws.com', undefined],
])('the endpoint %s is in the region %s', (endpoint, region) => expect(regionOfEndpoint(endpoint)).toBe(region));

test('a conditional write knows its own first attempt from that of another', async () => {
  for (const isOurs of [true, false]) {
    const { files, requests } = await bucket((_, at) => {
      const writer = isOurs ? requests[0].headers['x-amz-meta-writer'] : 'other';
      return [[500], refusal(412, 'PreconditionFailed'), [200, '', { 'x-amz-meta-writer': writer }]][at];
    });
    expect(await files.createIfAbsent('s3://b/a', Uint8Array.of(1))).toBe(isOurs);
    expect(requests[0].headers['if-none-match']).toBe('*');
  }
});

test('a store without conditional writes is refused, unless a property allows it', async () => {
  const answer = ({ method, headers }) =>
    method === 'HEAD' ? [404] : headers['if-none-match'] ? refusal(501, 'NotImplemented') : [200];
  const create = async (properties) =>
    (await bucket(answer, properties)).files.createIfAbsent('s3://b/a', Uint8Array.of(1));
  await expect(create({})).rejects.toThrow(/create\.conditional\.enabled/);
  expect(await create({ 'create.conditional.enabled': 'false' })).toBe(true);
});

test.each([[refusal(412, 'PreconditionFailed')], [[206, 'x', { etag: '"2"' }]]])(
  'an object that is replaced after it was listed is not read: %j',
  async (answer) => {
    const { files } = await bucket(() => answer);
    const input = files.open({ path: 's3://b/a', size: 1, version: '"1"' });
    await expect(readRange(input, 0, 1)).rejects.toThrow(/b\/a was replaced/);
  },
);

describe('credentials', () => {
  const [SIMPLE, ANONYMOUS] = ['Simple', 'Anonymous'].map(
    (name) => `org.apache.hadoop.fs.s3a.${name}AWSCredentialsProvider`,
  );
  const ENVIRONMENT = 'com.amazonaws.auth.EnvironmentVariableCredentialsProvider';
  const PROFILE = 'software.amazon.awssdk.auth.credentials.ProfileCredentialsProvider';
  const KEYS = { 'access.key': 'given', 'secret.key': 's' };

  async function keyFrom(providers, keys) {
    const properties = { 'aws.credentials.provider': providers.join(',\n  '), ...keys };
    const noProfile = () => () => Promise.reject(new Error('none'));
    return (await identityOf((key) => properties[key], noProfile)).credentials.accessKeyId;
  }

  test('come from the first provider that has any', async () => {
    expect(await keyFrom([SIMPLE, ANONYMOUS], KEYS)).toBe('given');
    expect(await keyFrom([ANONYMOUS, SIMPLE], KEYS)).toBe('');
    expect(await keyFrom([SIMPLE, ENVIRONMENT, PROFILE, ANONYMOUS], {})).toBe('');
    Object.assign(process.env, { AWS_ACCESS_KEY_ID: 'environment', AWS_SECRET_ACCESS_KEY: 's' });
    expect(await keyFrom([ENVIRONMENT, SIMPLE], KEYS)).toBe('environment');
  });

  test.each([
    [[SIMPLE], {}, /None of the providers/],
    [['com.example.VaultProvider', SIMPLE], KEYS, /VaultProvider, which only a JVM/],
    [[], { 'access.key': 'given' }, /Give both/],
  ])('from %j with %j are refused', (providers, keys, message) =>
    expect(keyFrom(providers, keys)).rejects.toThrow(message),
  );
});
