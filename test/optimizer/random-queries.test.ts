// Random queries, with rules on and off, must give DuckDB's rows.
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { SparkSession } from 'kindling';
import { optionalRules } from '../../sql/optimizer/optimize.ts';
import { Dice, QueryMaker, randomTables } from './random-queries.ts';

// For a longer hunt: QUERY_SEEDS=1000-3000 npx jest random-queries
const [FIRST_SEED, LAST_SEED] = (process.env.QUERY_SEEDS ?? '1-80').split('-').map(Number);
const SEEDS = Array.from({ length: LAST_SEED - FIRST_SEED + 1 }, (_, at) => FIRST_SEED + at);

const EXCLUDED = 'spark.sql.optimizer.excludedRules';
const PARTITIONS = 'spark.sql.shuffle.partitions';
const SCALE = 'spark.sql.test.thresholdScale';
const SHUFFLED = { 'spark.sql.autoBroadcastJoinThreshold': '-1' };

const EXECUTIONS: Record<string, string>[] = [
  { ...SHUFFLED, [PARTITIONS]: '1' },
  { ...SHUFFLED, [PARTITIONS]: '7', 'spark.sql.adaptive.enabled': 'false' },
  { ...SHUFFLED, [PARTITIONS]: '3', 'spark.sql.execution.operatorMemory': '1k' },
  { [EXCLUDED]: optionalRules().join(), [SCALE]: 'Infinity' },
];

let spark: SparkSession;
let duck: DuckDBConnection;

beforeAll(async () => {
  spark = SparkSession.builder().master('local[2]').getOrCreate();
  duck = await (
    await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' })
  ).connect();
  for (const [name, query] of randomTables(new Dice(0))) {
    await spark.sql(`CACHE TABLE ${name} AS SELECT /*+ REPARTITION(3) */ * FROM (${query})`).collect();
    await duck.run(`CREATE TABLE ${name} AS ${query}`);
  }
});

afterAll(async () => {
  duck.closeSync();
  await spark.stop();
});

const sorted = (rows: unknown[][]) => rows.map((row) => row.map(String).join('|')).sort();

async function rowsUnder(settings: Record<string, string>, sql: string): Promise<string[]> {
  for (const [key, value] of Object.entries(settings)) spark.conf.set(key, value);
  try {
    return sorted((await spark.sql(sql).collect()).map(Object.values));
  } finally {
    for (const key of Object.keys(settings)) spark.conf.unset(key);
  }
}

test.each(SEEDS)('query %i has the rows that DuckDB gives, however it is planned and run', async (seed) => {
  const sql = new QueryMaker(new Dice(seed * 7919)).query();
  const expected = sorted((await duck.runAndReadAll(sql)).getRows());
  const oneRuleOff = { [EXCLUDED]: optionalRules()[seed % optionalRules().length] };
  for (const settings of [{ [SCALE]: '0' }, oneRuleOff, EXECUTIONS[seed % EXECUTIONS.length]]) {
    const rows = await rowsUnder(settings, sql).catch((error) => error.stack);
    expect({ sql, settings, rows }).toEqual({ sql, settings, rows: expected });
  }
});
