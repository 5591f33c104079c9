// The engines of the comparison, each behind `ask(sql)`, which gives rows of cells as text, and `close()`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { SparkSession } from 'kindling';
import { pythonWithSpark } from '../cache.mjs';

const MEMORY = '8g';

export async function openDuckDb({ tables, format }, { threads, cached }) {
  const settings = {
    threads,
    default_null_order: 'NULLS_FIRST_ON_ASC_LAST_ON_DESC',
    autoinstall_known_extensions: 'false',
  };
  const instance = await DuckDBInstance.create(':memory:', settings);
  const connection = await instance.connect();
  for (const { name, columns, path } of tables) {
    const file = `'${path.replaceAll("'", "''")}'`;
    const types = columns.map(([column, type]) => `${column}: '${type}'`);
    const scan =
      format === 'csv'
        ? `read_csv(${file}, header = true, auto_detect = false, columns = {${types}})`
        : `read_parquet(${file})`;
    await connection.run(`CREATE ${cached ? 'TABLE' : 'VIEW'} ${name} AS FROM ${scan}`);
  }
  return {
    ask: async (sql) =>
      (await connection.runAndReadAll(sql)).getRows().map((row) => row.map((cell) => `${cell ?? 'NULL'}`)),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** Spark quotes names with backticks. */
const inSparkSql = (sql) => sql.replaceAll('"', '`');

async function withTables(engine, { tables, format }, { cached }) {
  for (const { name, columns, path } of tables) {
    const file = `path '${path.replace(/[\\']/g, '\\$&')}'`;
    const schema = columns.map(([column, type]) => `${column} ${type.replace('VARCHAR', 'STRING')}`);
    const source =
      format === 'csv' ? `(${schema}) USING csv OPTIONS (${file}, header 'true')` : `USING parquet OPTIONS (${file})`;
    await engine.ask(`CREATE TEMPORARY VIEW ${name} ${source}`);
    if (cached) await engine.ask(`CACHE TABLE ${name}`);
  }
  return engine;
}

export function openKindling(dataset, options) {
  const master = options.master ?? `local[${options.threads}]`;
  const builder = SparkSession.builder().master(master);
  const spark = (master.startsWith('local[') ? builder.config('spark.executor.memory', MEMORY) : builder).getOrCreate();
  const ask = async (sql) => (await spark.sql(inSparkSql(sql)).collectText()).map((row) => row.split('\t'));
  return withTables({ ask, close: () => spark.stop() }, dataset, options);
}

export function openSpark(dataset, options) {
  const script = fileURLToPath(new URL('spark_server.py', import.meta.url));
  const env = { ...process.env, SPARK_LOCAL_IP: '127.0.0.1' };
  const child = spawn(pythonWithSpark(), [script, options.threads, MEMORY], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function ask(sql) {
    child.stdin.write(`${JSON.stringify(inSparkSql(sql))}\n`);
    const { rows, error } = JSON.parse((await replies.next()).value ?? '{"error": "Spark has exited"}');
    if (error !== undefined) throw new Error(error);
    return rows;
  }
  async function close() {
    child.stdin.end();
    if (child.exitCode === null) await once(child, 'exit');
  }
  return withTables({ ask, close }, dataset, options);
}
