// Messages arrive whole, and only callers that belong to the cluster get in.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { WebSocket } from 'ws';
import { PooledBlockClient, serveBlocks } from '../../packages/cluster/transport/block-transfer.ts';
import { decode, encode } from '../../packages/cluster/transport/codec.ts';
import { MAX_FRAME_BYTES } from '../../packages/cluster/transport/connection.ts';
import { dial } from '../../packages/cluster/transport/dial.ts';
import { thisVersion } from '../../packages/cluster/transport/handshake.ts';
import { securityFrom } from '../../packages/cluster/transport/security.ts';
import { serve } from '../../packages/cluster/transport/server.ts';
import { setLogLevel } from '../../packages/diagnostics/log.ts';
import { loopbackCertificate } from './certificate.ts';
import { stopAll } from './processes.ts';

const timeout = 30_000;
const servers = [];

async function echoServer(security = {}) {
  const accept = (connection) =>
    connection.listen(
      (message) => connection.send(message),
      () => {},
    );
  servers.push(await serve({ host: '127.0.0.1', port: 0, security, timeout, accept }));
  return `127.0.0.1:${servers.at(-1).port}`;
}

async function echo(address, security, message = 'hello') {
  const connection = await dial(address, {}, { peer: 'the echo', security, timeout });
  connection.send(message);
  return connection.next().finally(() => connection.close('done'));
}

/** Relays to `address`, recording what passes. */
async function relay(address) {
  const tap = { heard: '', isOpen: true };
  const server = createServer((caller) => {
    const callee = connect(Number(address.split(':')[1]), '127.0.0.1');
    for (const [from, to] of [
      [caller, callee],
      [callee, caller],
    ]) {
      from.on('error', () => {}).on('close', () => to.destroy());
      from.on('data', (bytes) => {
        tap.heard += bytes.toString('latin1');
        if (tap.isOpen) to.write(bytes);
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  servers.push({ close: () => server.close() });
  return Object.assign(tap, { address: `127.0.0.1:${server.address().port}` });
}

beforeAll(() => setLogLevel('OFF'));
afterAll(() => {
  for (const server of servers) server.close('done');
  return stopAll();
});

describe('messages', () => {
  test('any plain data survives encoding', () => {
    const leaves = [fc.double(), fc.maxSafeInteger(), fc.string({ unit: 'binary' }), fc.boolean(), fc.uint8Array()];
    const data = fc.anything({ values: [...leaves, fc.constantFrom(null, undefined)] });
    fc.assert(
      fc.property(data, (message) => expect(fc.stringify(decode(encode(message)))).toBe(fc.stringify(message))),
      { seed: 3, numRuns: 1000 },
    );
  });

  test('awkward values survive encoding', () => {
    const message = [
      -0,
      2n ** 70n,
      new Map([[1, new Date(2)]]),
      Float64Array.of(0.5),
      'half \ud83d of a pair',
      JSON.parse('{"__proto__": 1, "toJSON": 2, "constructor": 3}'),
    ];
    expect(inspect(decode(encode(message)))).toBe(inspect(message));
  });

  test('one larger than a frame arrives with aligned binaries, and shared memory stays shared', async () => {
    const large = Uint8Array.from({ length: 3 * MAX_FRAME_BYTES + 1 }, (_, i) => i % 251);
    const shared = new SharedArrayBuffer(3);
    new Uint8Array(shared).set([1, 2, 3]);
    const reply = await echo(await echoServer(), {}, { odd: Uint8Array.of(1), large, shared: [shared] });
    expect([Buffer.compare(reply.large, large), reply.large.byteOffset]).toEqual([0, 0]);
    expect(`${reply.shared[0]} ${new Uint8Array(reply.shared[0])}`).toBe('[object SharedArrayBuffer] 1,2,3');
  });

  test('a silent peer is given up', async () => {
    const tap = await relay(await echoServer());
    const connection = await dial(tap.address, {}, { peer: 'the echo', security: {}, timeout });
    connection.setTimeout(200);
    tap.isOpen = false;
    expect(await connection.closed).toBe('no answer for 0.2 s');
  });
});

describe('admission', () => {
  const secret = 'a secret that must never be seen';

  test('the secret is proven, not sent', async () => {
    const tap = await relay(await echoServer({ secret }));
    expect(await echo(tap.address, { secret })).toBe('hello');
    expect(tap.heard).toContain('hello');
    for (const form of ['latin1', 'hex', 'base64']) expect(tap.heard).not.toContain(Buffer.from(secret).toString(form));
  });

  test.each([
    [secret, 'another', /The two secrets differ/],
    [secret, undefined, /requires a secret, and the caller has none/],
    [undefined, secret, /the server has none/],
  ])('a server with %s refuses a caller with %s', async (theirs, ours, message) => {
    const attempt = echo(await echoServer({ secret: theirs }), { secret: ours });
    await expect(attempt).rejects.toMatchObject({
      errorClass: 'AUTHENTICATION_FAILED',
      message: expect.stringMatching(message),
    });
  });

  test('only loopback goes without a secret', async () => {
    const listening = serve({ host: '0.0.0.0', port: 0, security: {}, timeout, accept() {} });
    await expect(listening).rejects.toThrow(/listening on 0\.0\.0\.0 needs a secret/);
    expect(() => securityFrom({ 'spark.authenticate.secret': '' })).toThrow(/empty/);
  });

  test('a browser is refused', async () => {
    const [error] = await once(new WebSocket(`ws://${await echoServer()}`, { origin: 'https://example.org' }), 'error');
    expect(error.message).toMatch(/403/);
  });

  test('another version is refused by name', async () => {
    const socket = new WebSocket(`ws://${await echoServer()}`);
    await once(socket, 'open');
    socket.send(JSON.stringify({ version: '0.0.0 (protocol 0)', nonce: '0'.repeat(32) }));
    const { refused } = JSON.parse((await once(socket, 'message'))[0]);
    expect(refused).toContain(`The server runs Kindling ${thisVersion()}, and the caller 0.0.0 (protocol 0)`);
  });

  test.each([
    ['an oversized frame', Buffer.alloc(MAX_FRAME_BYTES + 1)],
    ['noise', 'not JSON'],
  ])('%s ends only its own connection', async (_, frame) => {
    const address = await echoServer();
    const socket = new WebSocket(`ws://${address}`).on('error', () => {});
    await once(socket, 'open');
    socket.send(frame);
    await new Promise((done) => socket.once('close', done));
    expect(await echo(address, {})).toBe('hello');
  });

  test('TLS hides the traffic, and an unknown certificate is refused', async () => {
    const tls = loopbackCertificate();
    const tap = await relay(await echoServer({ tls }));
    expect(await echo(tap.address, { tls })).toBe('hello');
    expect(tap.heard).not.toContain('hello');
    await expect(echo(tap.address, { tls: loopbackCertificate() })).rejects.toThrow(/AUTHENTICATION_FAILED/);
    await expect(echo(tap.address, {})).rejects.toThrow(/spark\.ssl\.rpc\.enabled/);
  });
});

test('blocks are served only with the secret, only for a known owner, and fail when the server goes', async () => {
  const security = { secret: 'shared' };
  const source = {
    read: ({ type }) => (type === 'stuck' ? new Promise(() => {}) : Promise.resolve({ bytes: Uint8Array.of(7) })),
  };
  const server = await serveBlocks({ host: '127.0.0.1', port: 0, security, timeout }, (owner) =>
    owner === 'app/1' ? source : undefined,
  );
  const client = new PooledBlockClient(security, timeout);
  const at = (owner) => `127.0.0.1:${server.port}/${owner}`;

  const stuck = client.fetch(at('app/1'), { type: 'stuck' });
  expect([...(await client.fetch(at('app/1'), { type: 'any' })).bytes]).toEqual([7]);
  await expect(client.fetch(at('app/../app/1'), { type: 'any' })).rejects.toThrow(/not known there/);
  await expect(new PooledBlockClient({}, timeout).fetch(at('app/1'), { type: 'any' })).rejects.toThrow(/secret/);
  server.close('shut down');
  await expect(stuck).rejects.toThrow(/shut down/);
});
