// What the manual refers to exists: files, headings and settings.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { PAGES } from './pages.ts';

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (prose: string) =>
  [...prose.matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const ANCHORS = new Map(PAGES.map(({ path, prose }) => [path, anchorsOf(prose)]));

function linksOf({ path, prose }: { path: string; prose: string }) {
  const withoutCode = prose.replace(/(`+).+?\1/g, '');
  return [...withoutCode.matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, file, anchor]) => ({
    file: file === '' ? path : posix.join(posix.dirname(path), file),
    anchor,
  }));
}

test.each(PAGES)('the links of $path resolve', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(file) || (anchor !== undefined && !ANCHORS.get(file)?.includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('the README leads to every page', () => {
  const [readme, ...others] = PAGES;
  const linked = new Set(linksOf(readme).map(({ file }) => file));
  expect(others.map(({ path }) => path).filter((path) => !linked.has(path))).toEqual([]);
});

test('the source files and folders that the manual names exist', () => {
  const named = PAGES.flatMap(
    ({ prose }) => prose.match(/(?<=[` ])(packages|sql|test|bench|scripts)\/[\w/.-]*\w/g) ?? [],
  );
  const exists = (path: string) => existsSync(path) || existsSync(`${path}.test.ts`);
  expect(named.filter((path) => !exists(path))).toEqual([]);
});

test('the page of settings is current, and the package loads every setting that is declared', () => {
  const { stderr, status } = spawnSync(process.execPath, ['--import', 'tsx', 'scripts/docs-settings.ts', '--check'], {
    encoding: 'utf8',
  });
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
});
