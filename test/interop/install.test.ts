// The package as a user gets it: from a tarball or a git URL, into an empty folder. This needs the npm registry.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROOT = resolve(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'kindling-install-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const run = (cwd: string, command: string, ...args: string[]): string =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

const README = readFileSync(join(ROOT, 'README.md'), 'utf8');
const ESM = /```js\n([\s\S]*?)```/.exec(README)[1];
const COMMONJS = ESM.replace(/^.*/, /first line is `(.*?)`/.exec(README)[1]);

const JEST_TEST = `const { SparkSession, TaskContext } = require('kindling');
test('closures', async () => {
  const spark = SparkSession.builder().master('local[1]').getOrCreate();
  const names = new Map([[1, 'one']]);
  const rdd = spark.sparkContext.parallelize([{ n: 1 }], 1).map(({ n }) => [names.get(n), TaskContext.get().partitionId()]);
  expect(await rdd.collect()).toEqual([['one', 0]]);
  expect(await spark.createDataFrame([{ at: new Date(5), tags: ['a'] }]).collect()).toEqual([{ at: new Date(5), tags: ['a'] }]);
  await spark.stop();
});`;

function tarball(): string {
  run(ROOT, 'npm', 'pack', '--pack-destination', scratch);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
}

describe.each([
  ['tarball', tarball],
  ['git', () => `git+${pathToFileURL(ROOT)}`],
])('installed from a %s', (name, source) => {
  const project = join(scratch, name);
  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{}');
    run(project, 'npm', 'install', '--no-audit', '--no-fund', source());
  });

  test.each([
    ['first.mjs', ESM],
    ['first.cjs', COMMONJS],
  ])("the README's example runs as %s", (file, program) => {
    writeFileSync(join(project, file), program);
    expect(run(project, process.execPath, file)).toMatch(/oak\|26\.0\|[\s\S]*tall: 2[\s\S]*100\.0/);
  });

  test('the command queries a CSV file', () => {
    writeFileSync(join(project, 'sales.csv'), 'town;units\nUlm;3\nGent;4\n');
    expect(run(project, 'npx', 'kindling', 'sql', '-e', 'SELECT sum(units) FROM csv.`sales.csv`')).toContain('7');
  });

  test("a user's jest tests can require it, with coverage on", () => {
    writeFileSync(join(project, 'user.test.js'), JEST_TEST);
    run(
      project,
      process.execPath,
      join(ROOT, 'node_modules/jest/bin/jest.js'),
      '--coverage',
      '--json',
      '--outputFile=result.json',
    );
    expect(JSON.parse(readFileSync(join(project, 'result.json'), 'utf8')).numPassedTests).toBe(1);
  });
});
