// Reading event logs. The fixture is a log of version 1 as it was first written: never regenerate it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LogFolder } from '../../packages/ui/event-log/log-folder.ts';
import { historySite } from '../../packages/ui/web/history-site.ts';
import { stopAll, temporaryFolder } from '../cluster/processes.ts';

const LOG = readFileSync('test/ui/fixtures/version-1.jsonl', 'utf8');
const { appId } = JSON.parse(LOG.split('\n')[1]);

async function serve(content) {
  const file = join(temporaryFolder(), 'log.jsonl');
  writeFileSync(file, content);
  const site = historySite(await LogFolder.open(join(file, '..'), {}));
  const text = async (path) =>
    (await site({ path: path.split('/').filter(Boolean), query: new URLSearchParams('id=0') }))?.body;
  return { file, text, api: async (path) => JSON.parse(await text(`api/v1/applications/${appId}/${path}`)) };
}

afterAll(stopAll);

test('version 1 is read, and events and fields from later releases are passed over', async () => {
  const later = LOG.replace(/\n(?=[^\n]*jobStart)/, '\n{"time":1,"type":"fromTheFuture"}\n').replaceAll(
    '"jobId":',
    '"new":1,"jobId":',
  );
  const { api } = await serve(later);
  const [query] = await api('sql');
  expect(query).toMatchObject({ status: 'COMPLETED', successJobIds: [0, 1] });
  expect(query.nodes.at(-1)).toMatchObject({ nodeName: 'Range', metrics: [{ value: '1,000' }, {}] });
  expect((await api('stages')).map(({ numCompleteTasks }) => numCompleteTasks)).toEqual([1, 2]);
});

test('a log that is cut off anywhere after its start shows what it has, and the rest once that is written', async () => {
  const { file, text, api } = await serve('');
  for (let length = LOG.indexOf('\n', LOG.indexOf('applicationStart')) + 1; length < LOG.length; length += 150) {
    writeFileSync(file, LOG.slice(0, length));
    const whole = LOG.slice(0, LOG.lastIndexOf('\n', length - 1));
    expect(await api('jobs')).toHaveLength(whole.split('"jobStart"').length - 1);
    expect(await text('')).toContain('incomplete');
    for (const page of ['jobs/job', 'stages/stage', 'SQL/execution'])
      expect((await text(`history/${appId}/${page}`)) ?? '').not.toMatch(/NaN|undefined|Infinity/);
  }
  writeFileSync(file, LOG);
  expect(await api('')).toMatchObject({ attempts: [{ completed: true }] });
});

test.each([
  ['{"name":"data"}\n', 'it is not an event log'],
  [LOG.replace('"version":1', '"version":2'), 'version 2 of the format'],
  ['', 'does not begin with the start'],
])('the list names a file that cannot be read (%#)', async (content, reason) => {
  expect(await (await serve(content)).text('')).toMatch(new RegExp(`log.jsonl cannot be replayed.*${reason}`));
});

test('damage in the middle is reported with its line', async () => {
  const { api } = await serve(LOG.split('\n').with(4, '{"ti').join('\n'));
  await expect(api('jobs')).rejects.toThrow('line 5 is not an event');
});
