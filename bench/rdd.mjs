// Times three RDD jobs beside a plain script and, with --spark, beside Scala Spark, and checks that the results agree.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { SparkContext } from 'kindling';
import { cached, execute, pythonWithSpark } from './cache.mjs';
import { inputFolder } from './rdd/inputs.mjs';
import { kindlingJobs } from './rdd/kindling-jobs.mjs';
import { plainJobs } from './rdd/plain-jobs.mjs';

const MEMORY = '4g';
const TOLERANCE = 1e-9;

const { values: options } = parseArgs({
  options: {
    threads: { type: 'string', default: '2' },
    runs: { type: 'string', default: '3' },
    only: { type: 'string', default: '' },
    spark: { type: 'boolean', default: false },
    'spark-home': { type: 'string' },
  },
});
const master = `local[${options.threads}]`;
const folder = inputFolder();

async function timeJobs(jobs) {
  const runs = [];
  for (let run = 0; run < Number(options.runs); run++) {
    for (const [name, job] of Object.entries(jobs)) {
      if (!name.includes(options.only)) continue;
      const began = performance.now();
      runs.push({ name, result: await job(), milliseconds: performance.now() - began });
    }
  }
  return runs;
}

/** Spark's own jars hold a Scala compiler, so Java is all that this needs. */
function compiledJobs(home) {
  const source = fileURLToPath(new URL('rdd/SparkJobs.scala', import.meta.url));
  const version = createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 12);
  const compiler = ['-classpath', join(home, 'jars/*'), 'scala.tools.nsc.Main', '-usejavacp'];
  const compile = (target) => execute('java', [...compiler, '-d', join(target, 'jobs.jar'), source]);
  return join(cached(`rdd-jobs-${version}`, compile), 'jobs.jar');
}

function timeSpark() {
  const locate = ['-c', 'import pyspark; print(pyspark.__path__[0])'];
  const home = options['spark-home'] ?? execFileSync(pythonWithSpark(), locate, { encoding: 'utf8' }).trim();
  const flags = ['--master', master, '--driver-memory', MEMORY, '--conf', 'spark.ui.enabled=false'];
  const program = ['--class', 'SparkJobs', compiledJobs(home), folder, options.runs, options.only];
  const output = execFileSync(join(home, 'bin/spark-submit'), [...flags, ...program], {
    encoding: 'utf8',
    env: { ...process.env, SPARK_HOME: home, SPARK_LOCAL_IP: '127.0.0.1' },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const rows = output.split('\n').map((line) => line.split('\t'));
  return rows
    .filter((fields) => fields.length === 3)
    .map(([name, result, milliseconds]) => ({ name, result: Number(result), milliseconds: Number(milliseconds) }));
}

const sc = new SparkContext({ 'spark.master': master, 'spark.executor.memory': MEMORY });
const ours = await timeJobs(kindlingJobs(sc, folder));
await sc.stop();
const peers = { script: await timeJobs(plainJobs(folder)) };
if (options.spark || options['spark-home']) peers.Spark = timeSpark();

const best = (runs, job) => Math.min(...runs.filter(({ name }) => name === job).map((run) => run.milliseconds));
const table = {};
for (const { name, result } of ours) {
  table[name] = { 'Kindling ms': Math.round(best(ours, name)) };
  for (const [peer, runs] of Object.entries(peers)) {
    const expected = runs.find((run) => run.name === name).result;
    if (!(Math.abs(result / expected - 1) < TOLERANCE))
      throw new Error(`${name}: ${result}, but ${peer} has ${expected}`);
    table[name][`${peer} ms`] = Math.round(best(runs, name));
    table[name][`ratio to ${peer}`] = Number((best(ours, name) / best(runs, name)).toFixed(2));
  }
}
console.table(table);
