// The same closures, built and run in each of the ways that users build and run programs.
import { execFile, spawn } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';

const FIXTURES = resolve('test/closure/fixtures');
const FAILING_LINE = readFileSync(`${FIXTURES}/cases.ts`, 'utf8').split('// the failing line')[0].split('\n').length;
const project = realpathSync(mkdtempSync(join(tmpdir(), 'closure-')));
const installed = (name) => realpathSync(resolve('node_modules', name));

const node = (parameters) =>
  new Promise((done, fail) => {
    execFile(process.execPath, parameters, { cwd: project }, (error, stdout, stderr) =>
      error ? fail(new Error(`${stdout}${stderr}`)) : done(stdout),
    );
  });

function copySources(folder, type) {
  for (const file of ['main.ts', 'cases.ts', 'library.ts'])
    cpSync(`${FIXTURES}/${file}`, `${project}/${folder}/${file}`);
  writeFileSync(`${project}/${folder}/package.json`, JSON.stringify({ type }));
}

function expectAgreement(output) {
  const { here, there, stack } = JSON.parse(output);
  expect(there).toEqual(here);
  expect(Object.keys(here).length).toBeGreaterThan(25);
  expect(stack.split('\n').slice(0, 2).join()).toMatch(new RegExp(`no shelf 12,.*cases\\.ts:${FAILING_LINE}:`));
}

beforeAll(() => {
  cpSync(`${FIXTURES}/packages`, `${project}/node_modules`, { recursive: true });
  cpSync(`${FIXTURES}/executor.mjs`, `${project}/executor.mjs`);
  for (const name of ['acorn', 'eslint-scope', 'csv-parse', 'tsx']) {
    symlinkSync(installed(name), `${project}/node_modules/${name}`);
  }
  const outfile = `${project}/node_modules/closure/index.js`;
  buildSync({ entryPoints: ['packages/closure/closure.ts'], outfile, bundle: true, format: 'esm', platform: 'node' });
  writeFileSync(`${project}/node_modules/closure/package.json`, '{ "type": "module", "exports": "./index.js" }');
});
afterAll(() => rmSync(project, { recursive: true }));

test.each(['module', 'commonjs'])('tsx, in a package of type %s', async (type) => {
  copySources(`tsx-${type}`, type);
  expectAgreement(await node(['--import', 'tsx', `tsx-${type}/main.ts`]));
});

test.each([
  ['module', 'es2022'],
  ['commonjs', 'es2022'],
  ['commonjs', 'es2016'],
])('tsc output, in a package of type %s, for %s', async (type, target) => {
  const folder = `tsc-${type}-${target}`;
  copySources(folder, type);
  const options = ['--noCheck', '--sourceMap', '--module', 'nodenext', '--target', target];
  await node([`${installed('typescript')}/bin/tsc`, ...options, `${folder}/main.ts`]);
  expectAgreement(await node([`${folder}/main.js`]));
});

test('a minified bundle', async () => {
  copySources('bundle', 'module');
  const files = { entryPoints: [`${project}/bundle/main.ts`], outfile: `${project}/bundle/out.js` };
  buildSync({
    ...files,
    bundle: true,
    minify: true,
    sourcemap: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  expectAgreement(await node(['bundle/out.js']));
});

test.each([
  ['node -i', ['-i']],
  ['a context of its own', ['-e', `require('node:repl').start()`]],
])('the REPL, as %s', async (_, parameters) => {
  const session = `
    const { capture } = await import('closure');
    const { half } = require('commonjs-package');
    let offset = 1;
    var factor = 10;
    const awaited = await Promise.resolve(100);
    function helper(x) { return x * factor + offset + awaited; }
    class Pair { sum = () => helper(1); }
    const pair = new Pair();
    const task = (x) => [helper(x), half(x), pair.sum(), path.extname('a.b'), require('node:os').EOL];
    const input = v8.serialize([['task', capture(task)]]);
    console.log('ANSWER', child_process.execFileSync(process.execPath, ['executor.mjs'], { input }).toString());
  `;
  const lines = session.trim().split('\n');
  const repl = spawn(process.execPath, parameters, { cwd: project });
  let output = '';
  for await (const text of repl.stdout) {
    output += text;
    if (!output.endsWith('> ')) continue;
    if (lines.length > 0) repl.stdin.write(`${lines.shift()}\n`);
    else repl.stdin.end();
  }
  expect(output).toContain('ANSWER');
  const [, answer] = /ANSWER (.*)/.exec(output);
  expect(JSON.parse(answer).task).toEqual([121, 1, 111, '.b', '\n']);
});

test('jest, with coverage on', async () => {
  copySources('jest', 'commonjs');
  const main = readFileSync(`${FIXTURES}/main.ts`, 'utf8')
    .replace('console.log(', `require('node:fs').writeFileSync('jest/answer.json', `)
    .replace(/^main\(\);/m, `test('capture', main);`);
  writeFileSync(`${project}/jest/main.test.ts`, main);
  const config = {
    rootDir: project,
    testMatch: ['**/main.test.ts'],
    roots: ['<rootDir>/jest'],
    moduleNameMapper: { '^(\\./(?:cases|library))\\.js$': '$1.ts' },
    transform: { '\\.[jt]s$': [installed('@swc/jest'), { jsc: { target: 'es2022' } }] },
    transformIgnorePatterns: ['/node_modules/(?!closure|esm-package)'],
    cacheDirectory: `${project}/jest-cache`,
    testTimeout: 60_000,
    coverageReporters: ['json-summary'],
  };
  await node([`${installed('jest')}/bin/jest.js`, '-i', '--coverage', '--config', JSON.stringify(config)]);
  expectAgreement(readFileSync(`${project}/jest/answer.json`, 'utf8'));
  expect(readFileSync(`${project}/coverage/coverage-summary.json`, 'utf8')).toContain('cases.ts');
});
