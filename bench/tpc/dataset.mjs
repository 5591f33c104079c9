// The data and the queries of a suite. Those of TPC are not in this repository: they come from the generator's package.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached, execute, pythonWith } from '../cache.mjs';
import { everydayJobs } from '../everyday/jobs.mjs';
import { OPERATOR_QUERIES } from './operator-queries.mjs';

const GENERATOR = ['duckdb', 'duckdb-extension-tpch', 'duckdb-extension-tpcds'].map((name) => `${name}==1.5.5`);

function everydayDataset(scale) {
  const script = fileURLToPath(new URL('../everyday/generate.mjs', import.meta.url));
  const folder = cached(`everyday-${scale}`, (target) => execute(process.execPath, [script, scale, target]));
  const output = mkdtempSync(join(tmpdir(), 'kindling-bench-'));
  process.on('exit', () => rmSync(output, { recursive: true }));
  const tables = ['views', 'readers'].map((name) => ({ name, columns: [], path: join(folder, `${name}.parquet`) }));
  return { format: 'parquet', tables, queries: everydayJobs(folder, output) };
}

export function loadDataset(suite, scale, format, otherFiles) {
  if (suite === 'everyday') return everydayDataset(scale);
  if (suite === 'operators') {
    const queries = Object.entries(OPERATOR_QUERIES).map(([name, sql]) => ({ name, sql }));
    return { ...loadDataset('tpch', scale, format, otherFiles), queries };
  }
  const folder = cached(`${suite}-${scale}-${format}`, (target) => {
    const script = fileURLToPath(new URL('generate.py', import.meta.url));
    execute(pythonWith('generator-1.5.5', GENERATOR), [script, suite, scale, format, target]);
  });
  const { tables, queries } = JSON.parse(readFileSync(join(folder, 'suite.json'), 'utf8'));
  return {
    format,
    tables: Object.entries(tables).map(([name, columns]) => ({
      name,
      columns,
      path: resolve(otherFiles ?? folder, `${name}.${format}`),
    })),
    queries: Object.entries(queries).map(([name, sql]) => ({ name, sql: sql.trim().replace(/;$/, '') })),
  };
}
