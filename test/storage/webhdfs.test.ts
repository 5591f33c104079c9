// The WebHDFS client.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileSystemOf } from '../../packages/storage/file-systems.ts';
import { scratchFolder } from './scratch.ts';

const scratch = scratchFolder();
const servers = [];
afterEach(() => jest.restoreAllMocks());
afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

const FILE = { pathSuffix: 'a', length: 3, modificationTime: 1, type: 'FILE' };
const refusal = (exception) => [403, { RemoteException: { exception, message: 'refused' } }];

/** A NameNode whose `answer` gives a status and a body for a request's parameters, or nothing to stay silent. */
async function nameNode(answer) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(Object.fromEntries(new URL(request.url, 'http://node').searchParams));
    const [status, body] = answer(requests.at(-1)) ?? [];
    if (status !== undefined) response.writeHead(status).end(JSON.stringify(body));
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${server.address().port}`, requests };
}

const statusAt = async (root, settings = {}) => (await fileSystemOf(root, settings)).status(`${root}/a`);

test('a standby is passed over, and not asked again', async () => {
  const [standby, active] = [
    await nameNode(() => refusal('StandbyException')),
    await nameNode(() => [200, { FileStatus: FILE }]),
  ];
  const settings = {
    'spark.hadoop.dfs.ha.namenodes.pair': 'x,y',
    'spark.hadoop.dfs.namenode.http-address.pair.x': standby.address,
    'spark.hadoop.dfs.namenode.http-address.pair.y': active.address,
  };
  for (const _ of [1, 2]) expect(await statusAt('hdfs://pair', settings)).toMatchObject({ size: 3 });
  expect(standby.requests).toHaveLength(1);
});

test("a delegation token takes the user's place, and stays out of errors", async () => {
  const { address, requests } = await nameNode(() => refusal('AccessControlException'));
  const error = await statusAt(`webhdfs://${address}`, { 'spark.kindling.hdfs.delegationToken': 'secret' }).catch(
    (thrown) => thrown,
  );
  expect(error.message).toMatch(/\/a: AccessControlException: refused$/);

  const field = (text) => [text.length, ...Buffer.from(text)];
  const token = (kind) => Buffer.from(['id', 'key', kind, address].flatMap(field));
  const entries = ['YARN_AM_RM_TOKEN', 'HDFS_DELEGATION_TOKEN'].flatMap((kind) => [...field('alias'), ...token(kind)]);
  const tokenFile = scratch.file('token', Buffer.from([...Buffer.from('HDTS'), 0, 2, ...entries, 0]));
  jest.replaceProperty(process, 'env', { HADOOP_TOKEN_FILE_LOCATION: tokenFile });
  await expect(statusAt(`webhdfs://${address}`)).rejects.toThrow('refused');

  const sent = ['secret', token('HDFS_DELEGATION_TOKEN').toString('base64url')];
  expect(requests).toEqual(sent.map((delegation) => ({ op: 'GETFILESTATUS', delegation })));
});

test('an old server is listed in one request, and one that repeats a page is an error', async () => {
  const statuses = { FileStatuses: { FileStatus: [FILE] } };
  const old = await nameNode(({ op }) => (op === 'LISTSTATUS' ? [200, statuses] : refusal('IllegalArgumentException')));
  const stuck = await nameNode(() => [200, { DirectoryListing: { partialListing: statuses, remainingEntries: 1 } }]);
  const list = async ({ address }) => (await fileSystemOf(`webhdfs://${address}`, {})).list(`webhdfs://${address}/d`);
  expect(await list(old)).toMatchObject([{ path: `webhdfs://${old.address}/d/a` }]);
  await expect(list(stuck)).rejects.toThrow(/same page/);
});

test('a silent server is given up on', async () => {
  const { address } = await nameNode(() => undefined);
  await expect(statusAt(`webhdfs://${address}`, { 'spark.kindling.files.requestTimeout': '50ms' })).rejects.toThrow(
    /silent for 50 ms/,
  );
});

test("a gateway's answer of false is a failure", async () => {
  const { address } = await nameNode(({ op }) => [
    200,
    op === 'GETFILESTATUS' ? { FileStatus: FILE } : { boolean: false },
  ]);
  const root = `webhdfs://${address}`;
  const files = await fileSystemOf(root, {});
  await expect(files.rename(`${root}/b`, `${root}/a`)).rejects.toThrow(/\/a: the server cannot replace a file/);
  await expect(files.removeFile(`${root}/a`)).rejects.toThrow(/refused to remove/);
  await expect(files.makeDirectory(`${root}/c`)).rejects.toThrow(/no folder/);
});
