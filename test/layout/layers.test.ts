// The linter's rules, the manual and the folders all follow the one list of layers.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });
const LAYERS = JSON.parse(
  node('-e', "import('./scripts/layers/layers.mjs').then(({ LAYERS }) => console.log(JSON.stringify(LAYERS)))").stdout,
);

test("the linter's rules are current", () => {
  expect(node('scripts/layers/write-rules.mjs', '--check')).toMatchObject({ stderr: '', status: 0 });
});

test('the manual lists the layers in order', () => {
  const [section] = readFileSync('docs/architecture.md', 'utf8').split('## Layers')[1].split('\n## ');
  const firstCells = section.match(/^\| `[^|]*/gm).join('');
  expect(firstCells.match(/\w+\/\w+/g)).toEqual(LAYERS);
});

test('every folder is a layer', () => {
  const folders = ['packages', 'sql'].flatMap((top) => readdirSync(top).map((name) => `${top}/${name}`));
  expect(folders.toSorted()).toEqual(LAYERS.toSorted());
});
