// `kindling submit`: flags, TypeScript, both deploy modes, and shipping of what a program imports.
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseProperties } from '../../packages/cli/commands/cluster-settings.ts';
import { unpackArchive } from '../../packages/cluster/shipping/archive.ts';
import { kindling, startMaster, startWorker, stopAll, temporaryFolder } from './processes.ts';

const FILES = {
  'package.json': '{ "type": "module" }',
  'names.txt': 'shipped file',
  'defaults.conf': '# a comment\nspark.test.a from the file\nspark.test.b=from the file\nspark.app.name: lost',
  'lib/rate.ts': 'export enum Rate { Low = 2 }\nexport const scale = (x: number): number => x * Rate.Low;',
  'lib/late.js': `import { half } from 'commonjs-package';\nexport const where = [import.meta.url, half(8)];`,
  'main.ts': `
    import { readFileSync } from 'node:fs';
    import { SparkFiles, SparkSession } from 'kindling';
    import { Meter } from 'esm-package';
    import { scale } from './lib/rate.js';

    const spark = SparkSession.builder().getOrCreate();
    const [row] = await spark.sparkContext.parallelize([5], 1).mapAsync(async (x: number) => {
      const { where } = await import('./lib/late.js');
      return [scale(x), new Meter(x), readFileSync(SparkFiles.get('names.txt'), 'utf8'), ...where];
    }).collect();
    const settings = await Promise.all(['spark.test.a', 'spark.test.b', 'spark.app.name'].map((key) => spark.conf.get(key)));
    console.log(JSON.stringify({ row, isMeter: row[1] instanceof Meter, settings, given: process.argv.slice(2), driver: import.meta.url }));
    await spark.stop();
    process.exitCode = 3;`,
  'fails.ts': `interface Unused {\n  x: number;\n}\nthrow new Error('gave up');`,
  'common.cjs': `console.log(require.main === module, require('node:v8').getHeapStatistics().heap_size_limit < 400e6);`,
};

let project: string;
let master: Awaited<ReturnType<typeof startMaster>>;
let worker: Awaited<ReturnType<typeof startWorker>>;

beforeAll(async () => {
  project = temporaryFolder();
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(`${project}/${name}`), { recursive: true });
    writeFileSync(`${project}/${name}`, text);
  }
  cpSync('test/closure/fixtures/packages', `${project}/node_modules`, { recursive: true });
  symlinkSync(resolve('.'), `${project}/node_modules/kindling`);
  master = await startMaster();
  worker = await startWorker(master.url, { cores: 2, memory: '4g' });
});
afterAll(stopAll);

const submit = (...parameters) => kindling(['submit', ...parameters], { cwd: project }).ended;

test.each(['client', 'cluster'])('a TypeScript program runs in %s mode on copies of its modules', async (mode) => {
  const { code, stdout, stderr } = await submit(
    ...[
      '--master',
      master.url,
      '--deploy-mode',
      mode,
      '--name',
      'named',
      '--files',
      'names.txt',
      '--executor-memory',
      '512m',
    ],
    ...['--properties-file', 'defaults.conf', '--conf', 'spark.test.b=from a=flag', 'main.ts', '--name', 'its own'],
  );
  expect([code, stderr]).toEqual([3, '']);
  const { driver, ...output } = JSON.parse(stdout);
  expect(output).toEqual({
    row: [10, { length: 5 }, 'shipped file', expect.stringContaining(worker.folder), 4],
    isMeter: true,
    settings: ['from the file', 'from a=flag', 'named'],
    given: ['--name', 'its own'],
  });
  expect(driver.includes(worker.folder)).toBe(mode === 'cluster');
});

test.each(['client', 'cluster'])(
  "in %s mode a program's error gives its line and a failing exit code",
  async (mode) => {
    const { code, stderr } = await submit('--master', master.url, '--deploy-mode', mode, 'fails.ts');
    expect([code, stderr]).toEqual([1, expect.stringMatching(/gave up\s+at .*fails\.ts:4:/)]);
  },
);

test('a CommonJS program is the main module, with the heap that it was given', async () => {
  expect((await submit('--driver-memory', '256m', 'common.cjs')).stdout).toBe('true true\n');
});

test.each([
  [['absent.ts'], /no program at absent\.ts/],
  [['--executor-memory', 'lots', 'main.ts'], /--executor-memory.*a size such as/],
  [['--conf', 'novalue', 'main.ts'], /key=value/],
  [['--deploy-mode', 'cluster', 'main.ts'], /cannot run a driver/],
])('%j is explained', async (parameters, message) => {
  const { code, stderr } = await submit(...parameters);
  expect([code > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
});

test("properties are read as Java's are", () => {
  const text = '! remark\n  a.b   c d \r\nlist = x,\\\n    y\npath:C\\:\\\\t\\u00e9\nempty\n#no=no';
  expect(parseProperties(text)).toEqual({ 'a.b': 'c d', list: 'x,y', path: 'C:\\té', empty: '' });
});

test('a shipped path cannot leave its folder', () => {
  const folder = temporaryFolder();
  const files = [{ path: '/../escaped', bytes: Uint8Array.of(1), executable: false }];
  expect(() => unpackArchive({ files, links: [] }, `${folder}/root`)).toThrow(/leads out/);
  expect(existsSync(`${folder}/escaped`)).toBe(false);
});
