// The web UI and the event log as a program meets them: ports, limits, exits and secrets.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { SparkContext, SparkSession } from 'kindling';
import { stopAll, temporaryFolder } from '../cluster/processes.ts';

afterAll(stopAll);

test('a port that is taken gives way to another, which closes with the context', async () => {
  const blocker = createServer().listen(0, '127.0.0.1');
  await once(blocker, 'listening');
  const { port } = blocker.address();
  const sc = new SparkContext({ 'spark.master': 'local[1]', 'spark.ui.port': port });
  const url = await sc.uiWebUrl();
  blocker.close();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(url).not.toContain(`:${port}`);
  expect(await (await fetch(url)).text()).toContain('No job has run');
  await sc.stop();
  expect(await sc.uiWebUrl()).toBeUndefined();
});

test('it can be turned off', async () => {
  const sc = new SparkContext({ 'spark.master': 'local[1]', 'spark.ui.enabled': false });
  expect(await sc.uiWebUrl()).toBeUndefined();
  await sc.stop();
});

test('old queries and jobs are forgotten, and caching, streaming and writing are queries too', async () => {
  const limits = { 'spark.sql.ui.retainedExecutions': 3, 'spark.ui.retainedJobs': 2, 'spark.ui.retainedStages': 2 };
  const spark = SparkSession.builder()
    .master('local[1]')
    .config({ 'spark.ui.port': 0, ...limits })
    .getOrCreate();
  const { applicationId } = spark.sparkContext;
  for (let round = 0; round < 5; round++) await spark.range(100).repartition(2).collect();
  await spark.range(10).localCheckpoint();
  for await (const _ of spark.range(0, 100, 1, 4).toLocalIterator()) break;
  const failing = spark.range(9).selectExpr('1 / (id - 3) AS n');
  await expect(failing.write.json(join(temporaryFolder(), 'out'))).rejects.toThrow('DIVIDE_BY_ZERO');

  const url = await spark.sparkContext.uiWebUrl();
  const api = async (path) => (await fetch(`${url}/api/v1/applications/${applicationId}/${path}`)).json();
  expect((await api('sql')).map(({ id, status }) => `${id} ${status}`)).toEqual([
    '5 COMPLETED',
    '6 COMPLETED',
    '7 FAILED',
  ]);
  expect([(await api('jobs')).length, (await api('stages')).length]).toEqual([2, 2]);
  expect((await fetch(`${url}/SQL/execution/?id=5`)).status).toBe(200);
  await spark.stop();
});

test("a query's graph joins its stages by shuffles and broadcasts", async () => {
  const spark = SparkSession.builder().master('local[1]').config('spark.ui.port', 0).getOrCreate();
  const join = 'range(0, 100000, 1, 4) JOIN (SELECT id % 5 AS id FROM range(0, 9, 1, 1)) small USING (id)';
  await spark.sql(`SELECT /*+ BROADCAST(small) */ id % 2, count(*) FROM ${join} GROUP BY 1`).collect();
  const page = await (await fetch(`${await spark.sparkContext.uiWebUrl()}/SQL/execution/?id=0`)).text();
  await spark.stop();
  expect(page.match(/class="edge \w+"/g).sort()).toEqual(['class="edge broadcast"', 'class="edge shuffle"']);
});

test('a script that never stops exits with a browser connected, and its log is whole', async () => {
  const logs = temporaryFolder();
  const program = `import { SparkSession } from 'kindling';
    const spark = SparkSession.builder().config({ 'spark.ui.port': 0, 'spark.eventLog.enabled': true, 'spark.eventLog.dir': process.argv[1] }).getOrCreate();
    console.log(await spark.sparkContext.uiWebUrl());
    for await (const _ of process.stdin);
    await spark.range(5).collect();`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program, logs]);
  const { port } = new URL(`${await once(child.stdout, 'data')}`);
  const browser = connect(Number(port), '127.0.0.1').on('error', () => {});
  browser.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await once(browser, 'data');
  child.stdin.end();

  expect(await once(child, 'close')).toEqual([0, null]);
  const lines = readFileSync(join(logs, readdirSync(logs)[0]), 'utf8')
    .trim()
    .split('\n');
  expect(lines.slice(-3).map((line) => JSON.parse(line).type)).toEqual(['queryEnd', 'queryPlan', 'applicationEnd']);
});

test('a log folder that cannot be made is an error at the start', () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  expect(() => new SparkContext({ 'spark.eventLog.enabled': true, 'spark.eventLog.dir': join(file, 'logs') })).toThrow(
    /CANNOT_WRITE_EVENT_LOG.*spark.eventLog.dir/,
  );
});
