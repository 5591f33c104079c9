// `kindling sql`, and the tour, as processes.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';

const node = (args, input?) => spawnSync(process.execPath, args, { encoding: 'utf8', input });
const sql = (...args) => node(['dist/cli.js', 'sql', ...args]);

test('a file is a table', () => {
  const query =
    'SELECT count(*) FROM csv.`examples/data/sales.csv` JOIN parquet.`examples/data/products.parquet` USING (product_id)';
  expect(sql('-e', query)).toMatchObject({ status: 0, stdout: '200\n', stderr: '' });
});

test.each([
  ['table', '+---+----+\n|a  |b   |\n+---+----+\n|x,"|NULL|\n+---+----+\n'],
  ['csv', 'a,b\n"x,""",\n'],
  ['jsonl', '{"a":"x,\\"","b":null}\n'],
  ['json', '[\n{"a":"x,\\"","b":null}\n]\n'],
])('--format %s', (format, stdout) => {
  expect(sql('--format', format, '-e', `SELECT 'x,"' AS a, CAST(NULL AS INT) AS b`)).toMatchObject({
    status: 0,
    stdout,
  });
});

test('a plan keeps its lines, whatever a query calls its columns', () => {
  const { stdout } = sql('--format', 'table', '-e', "EXPLAIN SELECT * FROM range(3); SELECT 'gold' AS plan");
  expect(stdout).toMatch(/^== Physical Plan ==\nRange.*\|plan\|.*\|gold\|/s);
});

test('a script stops at its first error, and names the line', () => {
  const script = 'CREATE TEMP VIEW v AS SELECT 1 / 0 AS n;\nTABLE v;\n\nSELECT m FROM v;\nSELECT 2';
  const { status, stdout, stderr } = node(['dist/cli.js', 'sql', '-c', 'spark.sql.ansi.enabled=false'], script);
  expect({ status, stdout }).toEqual({ status: 1, stdout: 'NULL\n' });
  expect(stderr).toMatch(/^\[UNRESOLVED_COLUMN.*line 4, column 8\)\nSELECT m FROM v\n {7}\^\n$/);
});

test('a closed pipe ends it quietly', async () => {
  const child = spawn(process.execPath, ['dist/cli.js', 'sql', '-e', 'SELECT * FROM range(0, 1000000000, 1, 10000)']);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  child.stdout.once('data', () => child.stdout.destroy());
  expect([(await once(child, 'close'))[0], stderr]).toEqual([0, '']);
});

test('a statement on standard input runs before the next has arrived', async () => {
  const child = spawn(process.execPath, ['dist/cli.js', 'sql']);
  child.stdin.write("\ufeffSELECT 1;\nSELECT 'a;");
  expect(`${await once(child.stdout, 'data')}`).toBe('1\n');
  child.stdin.end("b'");
  expect(`${await once(child.stdout, 'data')}`).toBe('a;b\n');
});

test.each([
  [['--format', 'xml'], 2, /Allowed choices are table/],
  [['-e', 'SELECT 1', '-f', 'x.sql'], 2, /cannot be used with/],
  [['-e', 'SELECT 1', '-e', 'SELECT 2'], 2, /Give this flag once/],
  [['-f', 'missing.sql'], 1, /Cannot read the script missing.sql/],
  [['--log-level', 'info', '-e', 'SELECT sum(id) FROM range(9)'], 0, /INFO kindling: Job 0 has succeeded/],
  [['--log-level', 'error', '-c', 'spark.ui.prot=1', '-e', 'SELECT 1'], 0, /^$/],
  [['-c', 'spark.eventLog.enable=true', '-e', 'SELECT 1'], 0, /Did you mean spark.eventLog.enabled\?/],
  [['-e', 'SET spark.sql.shufle.partitions=4'], 0, /Did you mean spark.sql.shuffle.partitions\?/],
  [['-e', "CREATE TEMP VIEW v USING csv OPTIONS (path 'examples/data/sales.csv', heder true)"], 0, /heder.*header/],
])('%j exits with %i and says %s', (flags, status, stderr) => {
  expect(sql(...flags)).toMatchObject({ status, stderr: expect.stringMatching(stderr) });
});

test('a program that never looks at a failed command still fails', () => {
  const program = "import { SparkSession } from 'kindling'; SparkSession.builder().getOrCreate().sql('USE nowhere');";
  expect(node(['--input-type=module', '-e', program])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/nothing awaited it.*SCHEMA_NOT_FOUND/),
  });
});

test('the tour runs', () => {
  expect(node(['examples/tour.mjs'])).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringMatching(/outdoors\|\s+77\|.*uk\|\s+Kettle.*fast\|\s+3/s),
  });
});
