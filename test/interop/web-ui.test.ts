// The pages in headless Chromium, against a job on a real cluster. SCREENSHOTS names a folder for a picture of each.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { eventually, kindling, startMaster, startWorker, stopAll, temporaryFolder } from '../cluster/processes.ts';
import { SECRET, startWorkload } from '../ui/workload.ts';

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome'];
const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-quic', '--disable-gpu'];

function findBrowser() {
  const places = process.env.PATH.split(delimiter).flatMap((folder) => BROWSERS.map((name) => join(folder, name)));
  const found = places.find((path) => existsSync(path));
  if (found === undefined) throw new Error(`This test needs one of ${BROWSERS.join(', ')} on the PATH.`);
  return found;
}

const logs = temporaryFolder();
const problems = [];
let browser: Browser;
let page: Page;
let master: Awaited<ReturnType<typeof startMaster>>;
let application: Awaited<ReturnType<typeof startWorkload>>;

async function picture(name) {
  expect(await page.content()).not.toMatch(new RegExp(`${SECRET}|hunter2`));
  expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
  const { SCREENSHOTS } = process.env;
  if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), fullPage: true });
}

async function follow(name) {
  await page.getByRole('link', { name }).first().click();
  await page.waitForLoadState();
}

const openTab = (name) => follow(new RegExp(`^${name}$`));
const texts = (selector) => page.locator(selector).allTextContents();

beforeAll(async () => {
  master = await startMaster({ settings: { 'spark.master.ui.port': 0 } });
  await Promise.all([1, 2].map(() => startWorker(master.url, { cores: 2 })));
  application = await startWorkload({
    'spark.master': master.url,
    'spark.app.name': 'Nightly report',
    'spark.eventLog.enabled': true,
    'spark.eventLog.dir': logs,
  });
  browser = await chromium.launch({ executablePath: findBrowser(), args: OFFLINE });
  page = await browser.newPage({ viewport: { width: 1200, height: 500 } });
  page.on('dialog', (dialog) => problems.push(dialog.message()) && dialog.dismiss());
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.url().startsWith('http://127.0.0.1:') || problems.push(request.url()));
});

afterEach(() => expect(problems.splice(0)).toEqual([]));

afterAll(async () => {
  await browser?.close();
  await application?.stop();
  await stopAll();
});

test("jobs show users' text as text, and lead to a graph of stages", async () => {
  await page.goto(application.url);
  expect(await texts('#jobs td.wide')).toContain('<img src=x onerror=alert(1)>');
  await picture('jobs');
  await follow('Visits by customer');
  expect([(await texts('.dag .stage')).length, (await texts('.dag .shuffle')).length]).toEqual([4, 3]);
  await picture('job');
});

test('skew and retries stand out in a stage, whose tasks can be sorted', async () => {
  await page.locator('.lane .failed').first().click();
  await page.getByText('Skew.').waitFor();
  expect((await texts('.lane .failed')).length).toBe(2);
  expect((await texts('.lane .retry')).length).toBe(2);
  expect((await texts('.lane')).length).toBeLessThanOrEqual(4);
  const [slow, usual] = await Promise.all(
    ['.lane .slow >> nth=0', '.lane .done >> nth=-1'].map((bar) => page.locator(bar).boundingBox()),
  );
  expect(slow.width).toBeGreaterThan(usual.width);
  await picture('stage');
  await follow('Records read');
  await page.locator('[aria-sort=descending]').waitFor();
  expect(await page.locator('#tasks tbody tr').first().textContent()).toContain('slow');
  await openTab('Stages');
  await picture('stages');
});

test('a plan has rows and time, and a failed query its error', async () => {
  await openTab('SQL');
  await picture('queries');
  await follow('SHUFFLE_HASH');
  expect(await texts('.operator')).toContainEqual(expect.stringMatching(/Range.*2,000,000\s+[\d.]+ m?s/s));
  await picture('query');
  await page.emulateMedia({ colorScheme: 'dark' });
  await picture('query-dark');
  await page.emulateMedia({ colorScheme: 'light' });
  await openTab('SQL');
  await follow('SELECT 1 /');
  expect(await texts('.notice.bad')).toEqual([expect.stringContaining('DIVIDE_BY_ZERO')]);
  await picture('failed-query');
});

test('storage, executors and settings', async () => {
  await openTab('Storage');
  await picture('storage');
  await follow('visits');
  expect(await texts('.figures')).toEqual([expect.stringContaining('6/6')]);
  await picture('rdd');
  await openTab('Executors');
  expect(await texts('#executors .tag')).toEqual(['alive', 'alive']);
  await picture('executors');
  await openTab('Settings');
  expect(await texts('#given tr')).toContainEqual(expect.stringMatching(/s3a.secret.key.*redacted/));
  await picture('settings');
});

test('a page follows a job as it runs', async () => {
  await openTab('Jobs');
  application.startLongJob();
  await follow('Started later');
  await page.getByText('7/8').first().waitFor();
  await picture('running-job');
});

test("the master's page", async () => {
  await page.goto(await eventually(() => /http:\S+\d/.exec(master.stderr)?.[0]));
  expect((await texts('#workers tbody tr')).length).toBe(2);
  expect(await texts('#running td.wide')).toEqual(['Nightly report']);
  await picture('master');
});

test('the history server shows the application after it has ended', async () => {
  await application.stop();
  const [url] = await kindling(['history', logs, '--port', 0]).printed(/http:\S+/);
  await page.goto(url);
  await picture('history');
  await follow('Nightly report');
  await follow('Visits by customer');
  expect((await texts('.lane .failed')).length).toBe(2);
  await picture('history-job');
});
