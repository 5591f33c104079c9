// The Spark Connect client against a server that misbehaves on demand.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { inspect, promisify } from 'node:util';
import { status } from '@grpc/grpc-js';
import { functions as F, SparkSession } from 'kindling';
import { failsWith } from '../api/session-fixture.ts';
import { loopbackCertificate } from '../cluster/certificate.ts';
import { RESPONSES, send, sparkFailure, startFakeServer } from './fake-server.ts';

const ROWS = [{ id: 0 }, { id: 1 }, { id: 2 }];
const UNAVAILABLE = { code: status.UNAVAILABLE, details: 'gone' };

let server: Awaited<ReturnType<typeof startFakeServer>>;
let spark: SparkSession;

async function connect(handlers = {}, parameters = '', tls = undefined) {
  server = await startFakeServer(handlers, tls);
  spark = SparkSession.builder().remote(`${server.url}/;${parameters}`).getOrCreate();
}

afterEach(async () => {
  await spark.stop();
  server.stop();
});

describe('a stream of results', () => {
  test('is released as it is read, and so is the session at the end', async () => {
    await connect();
    expect(await spark.range(3).collect()).toEqual(ROWS);
    await spark.stop();

    const [{ operationId, sessionId, serverSessionId }] = server.callsOf('ExecutePlan');
    expect(serverSessionId).toBe('first');
    expect(server.callsOf('ReleaseExecute')).toMatchObject([
      ...['r1', 'r2', 'r3'].map((text) => ({ until: { text } })),
      { operationId, all: {} },
    ]);
    expect(server.calls.at(-1)).toMatchObject({ method: 'ReleaseSession', sessionId });
  });

  test.each([
    ['ends early', (call) => send(call, 2).end()],
    [
      'breaks',
      (call) => (call.request.lastResponseId === 'r3' ? send(call).end() : send(call, 2).emit('error', UNAVAILABLE)),
    ],
  ])('resumes where it was when it %s', async (_, handler) => {
    await connect({ ExecutePlan: handler, ReattachExecute: handler });
    expect(await spark.range(3).collect()).toEqual(ROWS);
    expect(server.callsOf('ExecutePlan')).toHaveLength(1);
    expect(server.callsOf('ReattachExecute').map((call) => call.lastResponseId)).toEqual(['r1', 'r3']);
  });

  const unknown = (call) => call.emit('error', sparkFailure('INVALID_HANDLE.OPERATION_NOT_FOUND', 'no such'));

  test('is asked for again, under the same id, if the plan never arrived', async () => {
    const ExecutePlan = (call) =>
      server.callsOf('ExecutePlan').length === 1 ? call.emit('error', UNAVAILABLE) : send(call).end();
    await connect({ ExecutePlan, ReattachExecute: unknown });
    expect(await spark.range(3).collect()).toEqual(ROWS);
    const [first, second] = server.callsOf('ExecutePlan');
    expect(second.operationId).toBe(first.operationId);
  });

  test('is never started again once it has given rows', async () => {
    await connect({ ExecutePlan: (call) => send(call, 2).end(), ReattachExecute: unknown });
    await failsWith(spark.range(3).collect(), 'INVALID_HANDLE.OPERATION_NOT_FOUND');
    expect(server.callsOf('ExecutePlan')).toHaveLength(1);
  });

  test('that skips a batch is an error', async () => {
    await connect({
      ExecutePlan: (call) => {
        call.write(RESPONSES[2]);
        call.end();
      },
    });
    await failsWith(spark.range(3).collect(), 'CONNECT_INVALID_RESPONSE');
  });

  test('gives its first rows before it ends, and is released when its reader leaves', async () => {
    await connect({ ExecutePlan: (call) => send(call, 2) });
    for await (const row of spark.range(3).toLocalIterator()) {
      expect(row).toEqual({ id: 0 });
      break;
    }
    await server.called('ReleaseExecute', 2);
    expect(server.calls.at(-1)).toMatchObject({ all: {} });
  });
});

describe('cancellation', () => {
  const firstHangs = (call) => server.callsOf('ExecutePlan').length > 1 && send(call).end();

  test('interrupts the operation, again if the server has not heard of it, and the session goes on', async () => {
    const Interrupt = (_, answer) =>
      answer(null, server.callsOf('Interrupt').length > 1 ? { operationIds: ['it'] } : {});
    await connect({ ExecutePlan: firstHangs, Interrupt });
    const cancelled = failsWith(spark.range(3).collect(), 'SPARK_JOB_CANCELLED');
    await server.called('ExecutePlan');
    spark.interruptAll();
    await cancelled;
    await server.called('ReleaseExecute');

    const [{ operationId }] = server.callsOf('ExecutePlan');
    expect(server.callsOf('Interrupt')).toMatchObject([{ operationId }, { operationId }]);
    expect(await spark.range(3).collect()).toEqual(ROWS);
  });

  test('stop ends a stream that has begun', async () => {
    await connect({ ExecutePlan: (call) => send(call, 2) });
    const reader = spark.range(3).toLocalIterator();
    await reader.next();
    const rest = (async () => {
      for await (const _ of reader);
    })();
    await Promise.all([failsWith(rest, 'SESSION_STOPPED'), spark.stop()]);
  });

  test('stop ends what still runs, in every session', async () => {
    await connect({ ExecutePlan: firstHangs });
    const stopped = failsWith(spark.newSession().range(3).collect(), 'SESSION_STOPPED');
    await server.called('ExecutePlan');
    await spark.stop();
    await stopped;
    expect(server.callsOf('ReleaseSession')).toMatchObject([{ sessionId: server.callsOf('ExecutePlan')[0].sessionId }]);
  });
});

describe('errors', () => {
  test("have the server's condition, words and place", async () => {
    const failure = sparkFailure('SOME.CONDITION', '[SOME.CONDITION] It went wrong; line 2 pos 4');
    await connect({ ExecutePlan: (call) => call.emit('error', failure) });
    await expect(spark.sql('SELECT 1').collect()).rejects.toMatchObject({
      errorClass: 'SOME.CONDITION',
      message: failure.details,
      line: 2,
      column: 5,
    });
  });

  test('name a server that is not there', async () => {
    await connect();
    server.stop();
    await expect(spark.range(3).count()).rejects.toThrow(`No answer from ${server.url.slice('sc://'.length)}`);
  });

  test('JavaScript is refused without asking the server', async () => {
    await connect();
    for (const misuse of [() => spark.sparkContext, () => spark.range(1).rdd, () => spark.udf.register('f', () => 1)])
      expect(misuse).toThrow(/do not run JavaScript/);
    await expect(
      spark
        .range(1)
        .select(F.udf((id) => id)('id'))
        .collect(),
    ).rejects.toThrow(/do not run JavaScript/);
    expect(server.calls).toEqual([]);
  });

  test('a builder is not given a session that runs elsewhere', async () => {
    await connect();
    expect(SparkSession.builder().remote(server.url).getOrCreate()).toBe(spark);
    expect(() => SparkSession.builder().master('local').getOrCreate()).toThrow('SESSION_ALREADY_EXIST');
    expect(() => SparkSession.builder().remote(`${server.url}/;user_id=other`).getOrCreate()).toThrow(
      'SESSION_ALREADY_EXIST',
    );
    await spark.stop();
    expect(() => SparkSession.builder().master('local').remote(server.url).getOrCreate()).toThrow('Keep one');
  });
});

test('a change of settings waits for the queries that were asked before it', async () => {
  const held = [];
  await connect({ ExecutePlan: (call) => (held.push(call) === 1 ? undefined : send(call).end()) });
  const first = spark.range(3).collect();
  spark.conf.set('spark.sql.ansi.enabled', false);
  const second = spark.range(3).collect();
  await server.called('ExecutePlan');
  const keys = () => server.callsOf('Config').map(({ operation }) => operation.set.pairs[0].key);
  expect(keys()).toEqual(['spark.sql.session.timeZone']);

  send(held[0]).end();
  await Promise.all([first, second]);
  expect(keys()).toEqual(['spark.sql.session.timeZone', 'spark.sql.ansi.enabled']);
});

describe('a token', () => {
  test('goes with every call, beside the user and the headers', async () => {
    await connect({}, 'token=s3cret%3B;user_id=ada;x-cluster=blue');
    await spark.range(3).collect();
    await spark.stop();
    const expected = { user: { id: 'ada' }, headers: { authorization: 'Bearer s3cret;', 'x-cluster': 'blue' } };
    expect(server.calls).toMatchObject(Array(7).fill(expected));
  });

  test('is in no setting and no error', async () => {
    await connect(
      { Config: (_, answer) => answer({ code: status.UNAUTHENTICATED, details: 'bad s3cret' }) },
      'token=s3cret',
    );
    const error = await spark
      .range(3)
      .collect()
      .catch((error) => error);
    expect(error.errorClass).toBe('CONNECT_ACCESS_DENIED');
    expect(inspect([error, spark.conf.getAll()], { depth: null })).not.toContain('s3cret');
  });

  test('is not sent to a server whose certificate is not trusted', async () => {
    await connect({}, 'use_ssl=true;token=s3cret', loopbackCertificate());
    await expect(spark.range(3).collect()).rejects.toThrow(/self.signed certificate/);
    expect(server.calls).toEqual([]);
  });
});

describe('a script', () => {
  const COUNT = 'console.log((await SparkSession.builder().getOrCreate().range(3).collect()).length)';
  let folder: string;

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'kindling-connect-'));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  function run(flags: string[], env: Record<string, string>) {
    const script = join(folder, 'script.mjs');
    writeFileSync(script, `import { SparkSession } from ${JSON.stringify(resolve('dist/index.js'))};\n${COUNT}`);
    return promisify(execFile)(process.execPath, [...flags, script], { env: { ...process.env, ...env } });
  }

  test('reads SPARK_REMOTE, talks TLS, and exits without stop()', async () => {
    const tls = loopbackCertificate();
    await connect({}, '', tls);
    const { stdout } = await run([], {
      SPARK_REMOTE: `${server.url}/;use_ssl=true;token=s3cret`,
      GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: '',
      NODE_EXTRA_CA_CERTS: tls.certificate,
    });
    expect(stdout).toBe('3\n');
    expect(server.calls[0].headers.authorization).toBe('Bearer s3cret');
  });

  test('without gRPC is told what to install', async () => {
    await connect();
    const hooks = join(folder, 'hooks.mjs');
    writeFileSync(
      hooks,
      "export const resolve = (name, context, next) => next(name.replace('@grpc/', './absent/'), context);",
    );
    await expect(run(['--no-warnings', '--loader', hooks], { SPARK_REMOTE: server.url })).rejects.toThrow(
      'npm install @grpc/grpc-js protobufjs',
    );
  });
});
