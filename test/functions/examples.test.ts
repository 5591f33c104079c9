// Runs the example of every function, and checks the registry and its page of the manual.
import { execFileSync } from 'node:child_process';
import { SparkSession } from 'kindling';
import { builtIns } from '../../sql/functions/built-ins.ts';
import { allFunctions } from '../../sql/functions/registry.ts';

let spark: SparkSession;

beforeAll(() => {
  spark = SparkSession.builder().master('local[1]').config('spark.sql.session.timeZone', 'UTC').getOrCreate();
});

afterAll(() => spark.stop());

test.each(allFunctions().map(({ names, example }) => [names[0], example]))(
  'the example of %s',
  async (_name, example) => {
    const [sql, result] = example;
    const rows = await spark.sql(/^SELECT\s/i.test(sql) ? sql : `SELECT ${sql}`).collectText();
    expect(rows.join('\n')).toBe(result);
  },
);

test('no two functions share a name, and every name is in lower case', () => {
  const names = builtIns().flatMap((definition) => definition.names);
  expect(names.filter((name, at) => names.indexOf(name) !== at || name !== name.toLowerCase())).toEqual([]);
});

test('docs/functions.md is current', () => {
  expect(() =>
    execFileSync(process.execPath, ['scripts/docs-functions.mjs', '--check'], { stdio: 'pipe' }),
  ).not.toThrow();
});
