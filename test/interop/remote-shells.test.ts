// `kindling sql` and `kindling shell` on a real Apache Spark server, with --remote.
import { closeTerminals, inTerminal, KEYS } from '../cli/terminal.ts';
import { CLI, stopAll, temporaryFolder } from '../cluster/processes.ts';
import { startSparkConnect } from './servers/spark-connect.ts';

const TOKEN = 'interop-token';

let server: Awaited<ReturnType<typeof startSparkConnect>>;

const kindling = (command) =>
  inTerminal([process.execPath, CLI, command, '--remote', `${server.url}/;token=${TOKEN}`], {
    home: temporaryFolder(),
  });

beforeAll(async () => {
  server = await startSparkConnect({ 'spark.connect.authenticate.token': TOKEN });
});
afterEach(closeTerminals);
afterAll(() => Promise.all([server?.stop(), stopAll()]));

test('the SQL shell runs statements, and does not show the token', async () => {
  const shell = kindling('sql');
  expect(await shell.sees(/on sc:\/\/.*sql> /s)).not.toContain(TOKEN);
  shell.type('CREATE TEMP VIEW v AS SELECT * FROM range(5); SELECT sum(id) FROM v;\r.format jsonl\rTABLE v LIMIT 1;\r');
  await shell.sees(/\|10 +\|.*\{"id":0\}.*sql> /s);
  shell.type(KEYS.end);
  expect(await shell.exitCode()).toBe(0);
});

test('the JavaScript shell has a session', async () => {
  const shell = kindling('shell');
  await shell.sees(/kindling> /);
  shell.type('await spark.range(4321).count() + 1\r');
  await shell.sees(/4322.*kindling> /s);
  shell.type(KEYS.end);
  expect(await shell.exitCode()).toBe(0);
});
