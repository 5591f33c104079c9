// Runs each .sql file of this folder in a session of its own, under several settings that must not change an answer.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession } from 'kindling';
import { optionalRules } from '../../sql/optimizer/optimize.ts';
import { isOrdered, parseSqlFile, type SqlCase } from './sql-file.ts';

const PROFILES = {
  'default settings': {},
  'generated code on one partition': {
    'spark.sql.optimizer.excludedRules': 'ConvertToLocalRelation',
    'spark.sql.shuffle.partitions': '1',
  },
  'no optional rules, and shuffled joins': {
    'spark.sql.optimizer.excludedRules': optionalRules().join(),
    'spark.sql.autoBroadcastJoinThreshold': '-1',
    'spark.sql.adaptive.enabled': 'false',
    'spark.sql.shuffle.partitions': '3',
  },
};

const folder = join(process.cwd(), 'test', 'sql');
const files = readdirSync(folder).filter((name) => name.endsWith('.sql'));
const warehouse = mkdtempSync(join(tmpdir(), 'kindling-sql-files-'));
let root: SparkSession;

beforeAll(() => {
  root = SparkSession.builder().master('local[2]').config('spark.sql.warehouse.dir', warehouse).getOrCreate();
});

afterAll(async () => {
  await root.stop();
  rmSync(warehouse, { recursive: true, force: true });
});

const inOrder = (sql: string, rows: string[]) => (isOrdered(sql) ? rows : rows.toSorted());

/** What the statement gives, in the shape of what is expected of it. */
async function run(spark: SparkSession, expected: SqlCase): Promise<SqlCase> {
  const { sql, line } = expected;
  try {
    const frame = spark.sql(sql);
    const rows = (await frame.collectText()).map((row) => row.replaceAll('\t', ' | ').trimEnd());
    if (expected.schema === undefined) return { sql, line, rows: inOrder(sql, rows) };
    const { fields } = await frame.schema();
    const schema = fields.map((field) => `${field.name} ${field.dataType.simpleString()}`).join(', ');
    return { sql, line, rows: inOrder(sql, rows), schema };
  } catch (error) {
    const isExpected = expected.error !== undefined && `${error.errorClass}.`.startsWith(`${expected.error}.`);
    return { sql, line, rows: [], error: isExpected ? expected.error : error.message };
  }
}

describe.each(Object.entries(PROFILES))('%s', (_, settings) => {
  test.each(files)('%s', async (file) => {
    const spark = root.newSession();
    for (const [key, value] of Object.entries({ 'spark.sql.session.timeZone': 'UTC', ...settings })) {
      await spark.conf.set(key, value);
    }
    const cases = parseSqlFile(readFileSync(join(folder, file), 'utf8'));
    const actual: SqlCase[] = [];
    for (const expected of cases) actual.push(await run(spark, expected));
    expect(actual).toEqual(cases.map((expected) => ({ ...expected, rows: inOrder(expected.sql, expected.rows) })));
  });
});
