// A job across three network namespaces. The workers cannot see the driver's files, and one is cut off midway.
// Everything runs in a user namespace of its own, so it needs no privileges and touches no real interface.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { CLI, confFlags, eventually, isAlive, start, stopAll, temporaryFolder } from '../cluster/processes.ts';

const env = { KINDLING_SECRET: 'three namespaces' };
const timeouts = confFlags({
  'spark.worker.timeout': '4s',
  'spark.network.timeout': '4s',
  'spark.executor.heartbeatInterval': '500ms',
});

const within = ({ pid }, ...command) => [
  'nsenter',
  '--target',
  pid,
  '--user',
  '--preserve-credentials',
  '--net',
  '--mount',
  ...command,
];

async function run(command) {
  const { code, stderr } = await start(command).ended;
  if (code !== 0) throw new Error(`${command.join(' ')}: ${stderr}`);
}

const ip = (machine, words) => run(within(machine, 'ip', ...words.split(' ')));

/** A process that holds new namespaces open. */
async function machine(unshare) {
  const holder = start([...unshare, '--net', '--mount', 'sh', '-c', 'echo ready; exec cat']);
  await holder.printed(/ready/);
  await ip(holder, 'link set lo up');
  return holder;
}

function makeProject() {
  const project = temporaryFolder();
  cpSync('test/cluster/fixtures', project, { recursive: true });
  cpSync('test/closure/fixtures/packages', `${project}/node_modules`, { recursive: true });
  symlinkSync(resolve('.'), `${project}/node_modules/kindling`);
  writeFileSync(`${project}/package.json`, '{ "type": "module" }');
  const check = `
    const { Meter } = await import('esm-package');
    const { existsSync } = await import('node:fs');
    const probe = (x) => [new Meter(x).feet(), existsSync(${JSON.stringify(`${project}/package.json`)})];
    assert.deepEqual(await sc.parallelize([3], 1).map(probe).collect(), [[10, false]]);`;
  const program = readFileSync(`${project}/survivor.mjs`, 'utf8').replace('await spark.stop();', `${check}\n$&`);
  writeFileSync(`${project}/survivor.mjs`, program);
  return project;
}

afterAll(stopAll);

test('the answers are right although a machine is cut off, and its executor ends', async () => {
  const project = makeProject();
  const head = await machine(['unshare', '--user', '--map-root-user']);
  for (const words of ['link add hub type bridge', 'addr add 10.77.0.1/24 dev hub', 'link set hub up'])
    await ip(head, words);
  const master = start(within(head, process.execPath, CLI, 'master', '--host', '10.77.0.1', ...timeouts), { env });
  const [url] = await master.printed(/spark:\S+/);

  for (const n of [2, 3]) {
    const node = await machine(within(head, 'unshare'));
    await ip(head, `link add cable${n} type veth peer name eth0 netns ${node.pid}`);
    await ip(head, `link set cable${n} master hub up`);
    for (const words of [`addr add 10.77.0.${n}/24 dev eth0`, 'link set eth0 up']) await ip(node, words);
    await run(within(node, 'mount', '-t', 'tmpfs', 'none', project));
    start(
      within(node, process.execPath, CLI, 'worker', url, '--cores', 1, '--work-dir', temporaryFolder(), ...timeouts),
      { env },
    );
  }

  const driver = start(
    within(head, process.execPath, CLI, 'submit', '--master', url, ...timeouts, `${project}/survivor.mjs`, 2, 1),
    { env },
  );
  const executors = (await driver.printed(/executors (\S+)/))[1].split(',').map(Number);
  await driver.printed(/midway/);
  await ip(head, 'link set cable3 down');
  await eventually(() => executors.filter(isAlive).length === 1, 15_000);
  driver.write('go on\n');

  expect(await driver.ended).toMatchObject({ code: 0, stdout: expect.stringMatching(/survivors \d+\n/) });
  expect(master.stderr).toMatch(/Worker worker-10\.77\.0\.3-\w+ is lost/);
});
