// Applications against a stand-in API server, through the official client, with pods that are real processes.
import { resolve } from 'node:path';
import { confFlags, eventually, isAlive, kindling, stopAll } from '../cluster/processes.ts';
import { startKubernetes } from './servers/kubernetes.ts';

let api: Awaited<ReturnType<typeof startKubernetes>>;

function submit(flags, program, ...parameters) {
  const settings = {
    'spark.kubernetes.container.image': 'kindling:test',
    'spark.kindling.kubernetes.home': resolve('.'),
  };
  const common = ['--master', `k8s://${api.url}`, '--executor-memory', '256m', ...confFlags(settings)];
  const env = { KUBECONFIG: api.kubeconfig };
  return kindling(['submit', ...common, ...flags, `test/cluster/fixtures/${program}`, ...parameters], { env });
}

const pidsAfter = async (driver, word) =>
  (await driver.printed(new RegExp(`${word} (\\S+)`)))[1].split(',').map(Number);

beforeEach(async () => {
  api = await startKubernetes();
});
afterEach(async () => {
  await stopAll();
  api.stop();
});

test('client mode: jobs survive a deleted pod, and another that goes while the watch has expired', async () => {
  const settings = { 'spark.kubernetes.executor.limit.cores': '1500m', 'spark.kubernetes.executor.label.team': 'data' };
  const driver = submit(confFlags(settings), 'survivor.mjs', 2, 2);
  const executors = await pidsAfter(driver, 'executors');
  await driver.printed(/midway/);

  const [first, second] = api.pods();
  const [{ data }] = api.secrets();
  expect(first.metadata.labels).toMatchObject({ 'spark-role': 'executor', team: 'data' });
  expect(first.spec).toMatchObject({
    restartPolicy: 'Never',
    containers: [{ resources: { requests: { cpu: '1', memory: '640Mi' }, limits: { cpu: '1500m', memory: '640Mi' } } }],
  });
  const launch = Buffer.from(first.spec.containers[0].env[0].value, 'base64url');
  expect(JSON.stringify(first) + launch).not.toContain(Buffer.from(data.secret, 'base64').toString());

  api.deletePod(first);
  await eventually(() => api.created().length === 3);
  api.expireWatchesAround(() => api.deletePod(second));
  await eventually(() => api.created().length === 4 && api.watchCount() === 1, 10_000);
  driver.write('go on\n');

  const survivors = await pidsAfter(driver, 'survivors');
  expect(survivors.filter((pid) => executors.includes(pid))).toEqual([]);
  expect(await driver.ended).toMatchObject({ code: 0 });
  expect([api.pods(), api.secrets(), api.created().length]).toEqual([[], [], 4]);
  await eventually(() => !survivors.some(isAlive));
});

test('dynamic allocation creates pods and deletes them', async () => {
  const settings = {
    'spark.dynamicAllocation.enabled': true,
    'spark.dynamicAllocation.maxExecutors': 2,
    'spark.dynamicAllocation.executorIdleTimeout': '2s',
  };
  const driver = submit(confFlags(settings), 'elastic.mjs');
  await driver.printed(/executors/);
  await eventually(() => api.pods().length === 0);
  driver.write('go on\n');
  expect(await driver.ended).toMatchObject({ code: 0, stdout: expect.stringMatching(/later \d+/) });
});

test('a program that forgets stop() exits and tidies up', async () => {
  expect(await submit([], 'brief.mjs', 'forget').ended).toEqual({ code: 0, stdout: 'right\n', stderr: '' });
  expect([api.pods(), api.secrets()]).toEqual([[], []]);
});

test.each([
  ['stop', 0, /kubectl logs/],
  ['throw', 1, /the program gave up/],
])(
  "cluster mode: a program that ends by %s gives %i, and the driver's pod owns the rest",
  async (ending, code, said) => {
    const result = await submit(['--deploy-mode', 'cluster'], 'brief.mjs', ending).ended;
    expect(result).toMatchObject({ code, stderr: expect.stringMatching(said) });
    const [driver, ...executors] = api.created();
    expect(api.processOf(driver).stdout).toBe('right\n');
    expect(executors.map(({ metadata }) => metadata.ownerReferences[0].uid)).toEqual([
      driver.metadata.uid,
      driver.metadata.uid,
    ]);
    api.deletePod(driver);
    expect([api.pods(), api.secrets()]).toEqual([[], []]);
  },
);

test.each([
  [
    { 'spark.kubernetes.namespace': 'elsewhere' },
    /Cannot create a Secret in namespace elsewhere: secrets is forbidden/,
  ],
  [{ 'spark.kubernetes.container.image': 'not a name' }, /executors in a row failed to start.*InvalidImageName/],
  [{ 'spark.kubernetes.context': 'absent' }, /no context 'absent'/],
])('%j is explained', async (settings, message) => {
  expect(await submit(confFlags(settings), 'brief.mjs').ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});
