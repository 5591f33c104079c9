// The routes of a real application's web UI, and the same routes replayed from its event log.
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { eventually, kindling, startMaster, startWorker, stopAll, temporaryFolder } from '../cluster/processes.ts';
import { SECRET, startWorkload } from './workload.ts';

const PAGES = ['jobs/', 'jobs/job/?id=1', 'stages/', 'SQL/', 'SQL/execution/?id=0', 'SQL/execution/?id=1', 'storage/'];
const RESOURCES = ['jobs', 'stages?details=true', 'sql', 'storage/rdd', 'environment'];

const logs = temporaryFolder();
let application: Awaited<ReturnType<typeof startWorkload>>;
let appId = '';

const text = async (path, url = application.url) => (await fetch(`${url}/${path}`)).text();
const api = async (path, url?) => JSON.parse(await text(`api/v1/applications/${appId}/${path}`, url));

beforeAll(async () => {
  application = await startWorkload({
    'spark.master': 'local[2,2]',
    'spark.app.name': 'a "quoted" <name>',
    'spark.eventLog.enabled': true,
    'spark.eventLog.dir': logs,
  });
  [{ id: appId }] = JSON.parse(await text('api/v1/applications'));
});

afterAll(() => Promise.all([application.stop(), stopAll()]));

test('jobs, stages and tasks', async () => {
  const job = await api('jobs/1');
  expect(job).toMatchObject({
    description: 'Visits by customer',
    numTasks: 38,
    numFailedTasks: 2,
    status: 'SUCCEEDED',
  });
  expect(job.submissionTime).toMatch(/^\d{4}-\d\d-\d\dT[\d:.]+GMT$/);
  expect(await api('jobs?status=failed')).toEqual([expect.objectContaining({ status: 'FAILED' })]);

  const { stageId, shuffleReadRecords } = (await api('stages')).find(({ numTasks }) => numTasks === 24);
  expect(shuffleReadRecords).toBe(30_499);
  const failed = await api(`stages/${stageId}/0/taskList?status=failed`);
  expect(failed.map(({ index }) => index)).toEqual([5, 14]);
  expect(failed[0].errorMessage).toContain('the connection was reset');
  expect(await api(`stages/${stageId}/0/taskList?offset=24`)).toHaveLength(2);
  const [median, most] = (await api(`stages/${stageId}/0/taskSummary?quantiles=0.5,1`)).shuffleReadMetrics.readRecords;
  expect(most).toBeGreaterThan(5 * median);
});

test('queries, storage and executors', async () => {
  const [query, failed] = await api('sql');
  const rowsOf = (name) =>
    query.nodes.filter(({ nodeName }) => nodeName === name).map(({ metrics }) => metrics[0].value);
  expect(rowsOf('Range').sort()).toEqual(['2,000,000', '5,000']);
  expect(query).toMatchObject({ status: 'COMPLETED', planDescription: expect.stringMatching(/^Limit 5\n.*Join/s) });
  expect(query.successJobIds.length).toBeGreaterThan(1);
  expect(failed).toMatchObject({ status: 'FAILED', errorMessage: expect.stringContaining('DIVIDE_BY_ZERO') });

  expect(await api('storage/rdd')).toEqual([expect.objectContaining({ name: 'visits', numCachedPartitions: 6 })]);
  expect(await api('executors')).toEqual([expect.objectContaining({ totalCores: 2, rddBlocks: 6, isActive: true })]);
});

test('metrics', async () => {
  const labels = `application_id="${appId}",application_name="a \\"quoted\\" <name>"`;
  expect(await text('metrics/prometheus')).toContain(`\nmetrics_driver_queries_total{${labels}} 2\n`);
  expect(await text('metrics/executors/prometheus')).toMatch(/\nmetrics_executor_rddBlocks\{.*executor_id=".+"\} 6\n/);
});

test('no page, resource or log shows a secret, and pages escape text and load nothing from elsewhere', async () => {
  const pages = await Promise.all([...PAGES, 'executors/', 'environment/'].map((path) => text(path)));
  for (const page of pages) {
    expect(page).toContain('a &#34;quoted&#34; &#60;name&#62;');
    expect(page).not.toMatch(/<img src=x|<name>|(src|href)="(https?:)?\/\//);
  }
  const log = await eventually(() =>
    /.*queryPlan","executionId":1.*/s.exec(readFileSync(join(logs, `${appId}.jsonl`), 'utf8')),
  );
  const all = JSON.stringify([pages, await Promise.all(RESOURCES.map((path) => api(path))), log[0]]);
  expect(all).not.toMatch(new RegExp(`${SECRET}|hunter2`));
});

test.each([
  [404, 'jobs/job/?id=999'],
  [404, 'api/v1/applications/other/jobs'],
  [404, 'static/__proto__'],
  [400, 'api/v1/applications?status=asleep'],
  [400, 'jobs/%E0'],
  [200, 'jobs/?jobs.page=-5&jobs.sort=nothing'],
])('%i for %s', async (status, path) => {
  expect((await fetch(`${application.url}/${path}`)).status).toBe(status);
});

test('it only reads, and only for the names of loopback', async () => {
  const statusFor = (host) =>
    new Promise((resolve) =>
      get(application.url, { headers: { host } }, (reply) => resolve(reply.resume().statusCode)),
    );
  const hosts = ['localhost:9999', '[::1]', 'elsewhere.example', 'localhost.elsewhere.example:4040'];
  expect(await Promise.all(hosts.map(statusFor))).toEqual([200, 200, 403, 403]);
  expect((await fetch(application.url, { method: 'POST' })).status).toBe(405);
});

test('the history server gives what the application gave', async () => {
  const live = await Promise.all(['jobs', 'stages', 'sql'].map((path) => api(path)));
  await application.stop();
  expect(readdirSync(logs)).toEqual([`${appId}.jsonl`]);

  const [url] = await kindling(['history', logs, '--port', 0]).printed(/http:\S+/);
  expect(await Promise.all(['jobs', 'stages', 'sql'].map((path) => api(path, url)))).toEqual(live);
  expect(await api('', url)).toMatchObject({ attempts: [{ completed: true }] });
  for (const page of PAGES)
    expect(await text(`history/${appId}/${page}`, url)).toContain(`href="/history/${appId}/SQL/"`);
});

test("a master's page, JSON and metrics", async () => {
  const master = await startMaster({ settings: { 'spark.master.ui.port': 0 } });
  const url = await eventually(() => /http:\S+\d/.exec(master.stderr)?.[0]);
  expect(await text('', url)).toContain(`kindling worker ${master.url}`);
  await startWorker(master.url, { cores: 3, memory: '1g' });
  expect(JSON.parse(await text('json', url))).toMatchObject({ aliveworkers: 1, cores: 3, memory: 1024 });
  expect(await text('metrics/master/prometheus', url)).toContain('\nmetrics_master_cores 3\n');
});
