// Times a suite of queries on Kindling and DuckDB, on the same files and threads, and checks that the answers agree.
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Option, program } from 'commander';
import { difference } from './tpc/answers.mjs';
import { loadDataset } from './tpc/dataset.mjs';
import { openDuckDb, openKindling, openSpark } from './tpc/engines.mjs';

const options = program
  .name('npm run bench --')
  .description('The TPC data needs Python 3, to install its generator. --spark needs Java 17 too.')
  .addOption(
    new Option('--suite <name>', 'the queries').choices(['tpch', 'tpcds', 'operators', 'everyday']).default('tpch'),
  )
  .option('--scale <factor>', 'about the gigabytes of raw data', '1')
  .addOption(new Option('--format <name>', 'the files').choices(['parquet', 'csv']).default('parquet'))
  .option('--data <folder>', 'files from another generator, one TABLE.FORMAT for each table, in place of --scale')
  .option('--cached', 'load the tables into memory first')
  .option('--threads <count>', 'for every engine', `${availableParallelism()}`)
  .option('--master <url>', "Kindling's master, if not local")
  .option('--runs <count>', 'the best of these counts', '3')
  .option('--only <names>', 'such as q1,q6')
  .option('--spark', 'time Apache Spark too')
  .option('--json <file>', 'also write the times to a file')
  .parse()
  .opts();

const dataset = loadDataset(options.suite, options.scale, options.format, options.data);
const queries = dataset.queries.filter(({ name }) => options.only?.split(',').includes(name) ?? true);

/** For each query, its last answer and the time of each run. Only one engine is alive at a time. */
async function measure(open) {
  const engine = await open(dataset, options);
  const results = queries.map(() => ({ times: [] }));
  for (let run = 0; run < Number(options.runs); run++) {
    for (const [at, query] of queries.entries()) {
      const [sql, check] =
        open === openDuckDb ? [query.duckSql ?? query.sql, query.duckCheck] : [query.sql, query.check];
      const start = performance.now();
      const outcome = await engine.ask(sql).then(
        (rows) => ({ rows }),
        (error) => ({ error: error.message.split('\n')[0] }),
      );
      Object.assign(results[at], outcome).times.push(performance.now() - start);
      if (check !== undefined && outcome.rows) results[at].rows = await engine.ask(check);
    }
  }
  await engine.close();
  return results;
}

const results = { DuckDB: await measure(openDuckDb), Kindling: await measure(openKindling) };
if (options.spark) results.Spark = await measure(openSpark);
const engines = Object.keys(results);

const times = {};
const firstRuns = Object.fromEntries(engines.map((engine) => [engine, 0]));
for (const [at, { name }] of queries.entries()) {
  const failed = engines.find((engine) => results[engine][at].error);
  const fault = failed
    ? `${failed}: ${results[failed][at].error}`
    : difference(results.Kindling[at].rows, results.DuckDB[at].rows);
  if (fault !== undefined) {
    console.error(`${name}: ${fault}`);
    process.exitCode = 1;
    continue;
  }
  times[name] = Object.fromEntries(engines.map((engine) => [engine, Math.min(...results[engine][at].times)]));
  for (const engine of engines) firstRuns[engine] += results[engine][at].times[0];
}

const totalOf = (engine) => Object.values(times).reduce((sum, row) => sum + row[engine], 0);
const rows = {
  ...times,
  total: Object.fromEntries(engines.map((engine) => [engine, totalOf(engine)])),
  'first runs': firstRuns,
};
const formatRow = (row) => ({
  ...Object.fromEntries(engines.map((engine) => [`${engine} ms`, Math.round(row[engine])])),
  ...Object.fromEntries(
    engines.slice(1).map((engine) => [`${engine} / DuckDB`, Number((row[engine] / row.DuckDB).toFixed(2))]),
  ),
});
console.table(Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, formatRow(row)])));
const logRatios = Object.values(times).map((row) => Math.log(row.Kindling / row.DuckDB));
const mean = Math.exp(logRatios.reduce((sum, ratio) => sum + ratio, 0) / logRatios.length);
console.log(`The geometric mean of Kindling's ratios is ${mean.toFixed(2)}.`);
console.log(`${Object.keys(times).length} of ${queries.length} answers agree.`);
if (options.json) writeFileSync(options.json, JSON.stringify(times));
