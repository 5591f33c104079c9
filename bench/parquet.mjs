// Times reading each column of a Parquet file, and writing it whole, on Kindling and DuckDB with one thread each.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { program } from 'commander';
import { loadDataset } from './tpc/dataset.mjs';
import { openDuckDb, openKindling } from './tpc/engines.mjs';

const options = program
  .argument('[file]', 'with flat columns; by default the lineitem table of TPC-H at scale 1')
  .option('--runs <count>', 'the best of these counts', '3')
  .option('--no-write', 'only read')
  .parse()
  .opts();

const [given] = program.args;
const path = given
  ? resolve(given)
  : loadDataset('tpch', '1', 'parquet').tables.find(({ name }) => name === 'lineitem').path;
const dataset = { format: 'parquet', tables: [{ name: 'source', columns: [], path }] };
const duckDb = await openDuckDb(dataset, { threads: '1' });
const kindling = await openKindling(dataset, { threads: '1' });

async function measure(engine, sql, runs) {
  let best = { ms: Number.POSITIVE_INFINITY };
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    const rows = await engine.ask(sql);
    best = { rows, ms: Math.min(best.ms, performance.now() - start) };
  }
  return best;
}

const times = {};
const record = (name, ours, theirs) => {
  times[name] = { Kindling: Math.round(ours), DuckDB: Math.round(theirs), ratio: +(ours / theirs).toFixed(2) };
};

for (const [name, type] of await duckDb.ask('DESCRIBE source')) {
  // Work that is cheap, but needs every value and cannot be answered from the footer.
  const isText = type === 'VARCHAR';
  const aggregate = type === 'DATE' ? `sum(year("${name}"))` : `sum("${name}")`;
  const sql = isText ? `SELECT count(*) FROM source WHERE "${name}" LIKE '%A%'` : `SELECT ${aggregate} FROM source`;
  const [ours, theirs] = [await measure(kindling, sql, options.runs), await measure(duckDb, sql, options.runs)];
  if (Number(ours.rows) !== Number(theirs.rows))
    throw new Error(`${sql} gives ${ours.rows}, and ${theirs.rows} on DuckDB`);
  record(name, ours.ms, theirs.ms);
}
const total = (engine) => Object.values(times).reduce((sum, row) => sum + row[engine], 0);
record('all columns', total('Kindling'), total('DuckDB'));

if (options.write) {
  const folder = mkdtempSync(join(tmpdir(), 'kindling-bench-'));
  const ours = await measure(kindling, `INSERT OVERWRITE DIRECTORY '${folder}/ours' USING parquet TABLE source`, 1);
  const theirs = await measure(duckDb, `COPY source TO '${folder}/theirs.parquet'`, 1);
  record('read and write', ours.ms, theirs.ms);
  rmSync(folder, { recursive: true });
}

await kindling.close();
duckDb.close();
console.table(times);
