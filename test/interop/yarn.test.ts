// Applications on a real ResourceManager and NodeManager, with real HDFS.
import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { confFlags, eventually, isAlive, kindling, stopAll } from '../cluster/processes.ts';
import { startHadoop } from './servers/hadoop.ts';

/** It also covers the time to unpack and start an ApplicationMaster. */
const EXPIRY = 20_000;
let hadoop: Awaited<ReturnType<typeof startHadoop>>;

const get = async (url) => (await fetch(url, { headers: { accept: 'application/json' } })).json();
const cluster = (path) => get(`${hadoop.resourceManager}/ws/v1/cluster/${path}`);
const reportOf = async (name) => (await cluster('apps')).apps?.app?.find((app) => app.name === name);

function submit(name, flags, program, ...parameters) {
  const common = [
    '--master',
    'yarn',
    '--name',
    name,
    '--executor-memory',
    '256m',
    ...confFlags({ 'spark.yarn.stagingDir': '/staging' }),
  ];
  const env = { HADOOP_CONF_DIR: hadoop.confDir };
  return kindling(['submit', ...common, ...flags, `test/cluster/fixtures/${program}`, ...parameters], { env });
}

/** Waits for the application's end, and for its containers and staged files to go. */
async function finalReport(name) {
  await eventually(async () => ['FINISHED', 'FAILED', 'KILLED'].includes((await reportOf(name)).state));
  await eventually(async () => (await cluster('metrics')).clusterMetrics.containersAllocated === 0);
  const staged = await get(
    `${hadoop.webhdfs.replace('webhdfs', 'http')}/webhdfs/v1/staging/.sparkStaging?op=LISTSTATUS`,
  );
  expect(staged.FileStatuses.FileStatus).toEqual([]);
  return reportOf(name);
}

const pidsAfter = async (driver, word) =>
  (await driver.printed(new RegExp(`${word} (\\S+)`)))[1].split(',').map(Number);

beforeAll(async () => {
  const properties = {
    'yarn.am.liveness-monitor.expiry-interval-ms': EXPIRY,
    'yarn.scheduler.capacity.root.queues': 'default,etl',
    'yarn.scheduler.capacity.root.default.capacity': 50,
    'yarn.scheduler.capacity.root.default.user-limit-factor': 2,
    'yarn.scheduler.capacity.root.etl.capacity': 50,
    'yarn.scheduler.capacity.root.etl.user-limit-factor': 2,
  };
  hadoop = await startHadoop({ yarn: true, properties });
});
afterEach(stopAll);
afterAll(() => hadoop?.stop());

test('client mode: jobs on HDFS outlive the expiry interval and a killed container', async () => {
  const driver = submit('survivor', ['--queue', 'etl'], 'survivor.mjs', 2, 2, `${hadoop.hdfs}/out`);
  const executors = await pidsAfter(driver, 'executors');
  await driver.printed(/midway/);
  expect(await reportOf('survivor')).toMatchObject({ runningContainers: 3, allocatedMB: 256 + 2 * (256 + 384) });
  process.kill(executors[0], 'SIGKILL');
  await sleep(1.5 * EXPIRY);
  driver.write('go on\n');

  const survivors = await pidsAfter(driver, 'survivors');
  expect(survivors).toContain(executors[1]);
  expect(await driver.ended).toMatchObject({ code: 0 });
  expect(await finalReport('survivor')).toMatchObject({
    finalStatus: 'SUCCEEDED',
    queue: expect.stringMatching(/etl$/),
  });
  await eventually(() => !survivors.some(isAlive));
});

test('client mode: a lost ApplicationMaster is replaced', async () => {
  const driver = submit('second attempt', [], 'survivor.mjs', 2, 2);
  await driver.printed(/midway/);
  const { id } = await reportOf('second attempt');
  const [{ containerId }] = (await cluster(`apps/${id}/appattempts`)).appAttempts.appAttempt;
  await fetch(
    `${hadoop.resourceManager}/ws/v1/cluster/containers/${containerId}/signal/FORCEFUL_SHUTDOWN?user.name=${userInfo().username}`,
    { method: 'POST' },
  );
  await eventually(async () => (await cluster(`apps/${id}/appattempts`)).appAttempts.appAttempt.length === 2);
  driver.write('go on\n');
  expect(await driver.ended).toMatchObject({ code: 0 });
  expect(await finalReport('second attempt')).toMatchObject({ finalStatus: 'SUCCEEDED' });
});

test('dynamic allocation takes containers and gives them back', async () => {
  const settings = {
    'spark.dynamicAllocation.enabled': true,
    'spark.dynamicAllocation.maxExecutors': 2,
    'spark.dynamicAllocation.executorIdleTimeout': '2s',
  };
  const driver = submit('elastic', confFlags(settings), 'elastic.mjs');
  await driver.printed(/executors/);
  await eventually(async () => (await reportOf('elastic')).runningContainers === 1);
  driver.write('go on\n');
  expect(await driver.ended).toMatchObject({ code: 0, stdout: expect.stringMatching(/later \d+/) });
  expect(await finalReport('elastic')).toMatchObject({ finalStatus: 'SUCCEEDED' });
});

test.each([
  ['client', 'forget', 0, 'SUCCEEDED', /^$/],
  ['client', 'throw', 1, 'FAILED', /exited with code 1/],
  ['cluster', 'stop', 0, 'SUCCEEDED', /^$/],
  ['cluster', 'throw', 1, 'FAILED', /the program gave up/],
])('%s mode: a program that ends by %s gives %i and %s', async (mode, ending, code, finalStatus, diagnostics) => {
  const name = `${mode} ${ending}`;
  const flags = ['--deploy-mode', mode, '--num-executors', 1, '--driver-memory', '256m'];
  expect(await submit(name, flags, 'brief.mjs', ending).ended).toMatchObject({ code });
  expect(await finalReport(name)).toMatchObject({ finalStatus, diagnostics: expect.stringMatching(diagnostics) });
});

test('a killed driver leaves no container', async () => {
  const driver = submit('killed', [], 'elastic.mjs');
  const executors = await pidsAfter(driver, 'executors');
  driver.kill();
  await eventually(() => !executors.some(isAlive), 15_000);
  expect(await finalReport('killed')).toMatchObject({ finalStatus: 'FAILED' });
});

test.each([
  [['--executor-memory', '900g'], /An executor needs \d+ MB.*at most/],
  [['--queue', 'absent'], /absent/],
])('%j is explained', async (flags, message) => {
  expect(await submit('refused', flags, 'brief.mjs').ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});
