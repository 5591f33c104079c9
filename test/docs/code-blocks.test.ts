// The programs in the manual compile and run, in a project that has the package installed. A fence marked `no-run` is
// only compiled, and one marked `no-check` is a fragment.
import { execFile, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { PAGES } from './pages.ts';

const blocks = PAGES.flatMap((page) => page.blocks);
const programs = blocks
  .filter(({ language, marks }) => ['ts', 'js'].includes(language) && !marks.includes('no-check'))
  .map((block) => ({ ...block, name: `${basename(block.path, '.md')}-line-${block.line}` }));

let project: string;

beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'kindling-docs-'));
  const installed = {
    kindling: '.',
    '@types/node': 'node_modules/@types/node',
    'apache-arrow': 'node_modules/apache-arrow',
  };
  for (const [name, target] of Object.entries(installed)) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve(target), link, 'junction');
  }
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
});

afterAll(() => rmSync(project, { recursive: true, force: true }));

function tsc(...args: string[]) {
  const { stdout, status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', ...args], {
    encoding: 'utf8',
  });
  return { stdout, status };
}

test('no fence escapes these tests by its spelling', () => {
  const misspelt = blocks.filter(
    ({ language, marks }) =>
      /^(typescript|javascript|[cm][jt]s)$/.test(language) || marks.some((mark) => !/^no-(run|check)$/.test(mark)),
  );
  expect(misspelt).toEqual([]);
});

test('the TypeScript blocks, and the declarations that the package ships, compile under strict', () => {
  expect(tsc('--noCheck', '--outDir', join(project, 'types'))).toEqual({ stdout: '', status: 0 });

  const typed = programs.filter(({ language }) => language === 'ts');
  // The blank lines make an error's line that of the page.
  for (const { name, line, code } of typed) writeFileSync(join(project, `${name}.ts`), '\n'.repeat(line) + code);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2022',
    module: 'nodenext',
    types: ['node'],
    skipDefaultLibCheck: true,
    paths: { kindling: ['./types/packages/entry/index.d.ts'] },
  };
  const files = typed.map(({ name }) => `${name}.ts`);
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));

  expect(tsc('-p', project)).toEqual({ stdout: '', status: 0 });
});

test.each(programs.filter(({ marks }) => !marks.includes('no-run')))('$name runs', async ({ name, language, code }) => {
  const cwd = join(project, name);
  cpSync('examples/data', join(cwd, 'examples/data'), { recursive: true });
  writeFileSync(join(cwd, 'main.js'), language === 'ts' ? transformSync(code, { loader: 'ts' }).code : code);

  const env = { ...process.env, KINDLING_CONF: JSON.stringify({ 'spark.master': 'local[2]', 'spark.ui.port': '0' }) };
  const { stderr } = await promisify(execFile)(process.execPath, ['main.js'], { cwd, env, timeout: 50_000 });
  expect(stderr).toBe('');
});
