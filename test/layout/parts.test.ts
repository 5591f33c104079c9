// The parts that are bundled apart load only when they are used, and share the core's modules.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const PROGRAM = `
  const fs = process.getBuiltinModule('node:fs');
  const [read, scripts] = [fs.readFileSync, []];
  fs.readFileSync = (file, ...rest) => (scripts.push(.../\\w+\\.script$/.exec(file) ?? []), read(file, ...rest));
  const { SparkSession, SparkError } = await import('./dist/index.js');
  const spark = SparkSession.builder().master('local[1]').config('spark.ui.enabled', false).getOrCreate();
  await spark.sql('SELECT sum(id) FROM range(9)').collect();
  const before = [...scripts];
  const error = await spark.read.format('arrow').load('package.json').collect().catch((thrown) => thrown);
  console.log(JSON.stringify({ before, after: scripts, isOurError: error instanceof SparkError }));
  await spark.stop();`;

test("a query loads only the core, and a part throws the core's errors", () => {
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', PROGRAM], { encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual({
    before: ['kindling.script'],
    after: ['kindling.script', 'arrow.script'],
    isOurError: true,
  });
});

test('no module is in two scripts', () => {
  const maps = readdirSync('dist').filter((name) => name.endsWith('.script.map'));
  const modules = maps
    .flatMap((name) => JSON.parse(readFileSync(`dist/${name}`, 'utf8')).sources)
    .filter((source) => source.endsWith('.ts'));
  expect(maps.length).toBeGreaterThan(1);
  expect(modules.filter((module, at) => modules.indexOf(module) !== at)).toEqual([]);
});
