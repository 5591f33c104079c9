// Times TPC-H on one thread and on two, for Kindling and DuckDB. The four take turns at each query, so that a change in
// the machine's speed hits them alike, and those that wait are stopped, so that they cannot compile in the meantime.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { program } from 'commander';
import { difference } from './tpc/answers.mjs';
import { loadDataset } from './tpc/dataset.mjs';
import { openDuckDb, openKindling } from './tpc/engines.mjs';

const ENGINES = { Kindling: openKindling, DuckDB: openDuckDb };

const options = program
  .option('--scale <factor>', 'about the gigabytes of raw data', '1')
  .option('--data <folder>', 'Parquet files from another generator, in place of --scale')
  .option('--runs <count>', 'the best of these counts', '3')
  .parse()
  .opts();
const dataset = loadDataset('tpch', options.scale, 'parquet', options.data);

async function serve() {
  const [{ name, threads }] = await once(process, 'message');
  const engine = await ENGINES[name](dataset, { threads });
  process.on('message', async (sql) => {
    const start = performance.now();
    const rows = await engine.ask(sql);
    process.send({ rows, milliseconds: performance.now() - start });
  });
  process.once('disconnect', () => engine.close());
  process.send('ready');
}

async function inTurn(child, message) {
  child.kill('SIGCONT');
  child.send(message);
  const ended = () => Promise.reject(new Error('An engine has exited.'));
  const waiting = new AbortController();
  const [reply] = await Promise.race([once(child, 'message'), once(child, 'exit', waiting).then(ended)]);
  waiting.abort();
  child.kill('SIGSTOP');
  return reply;
}

async function compare() {
  const runners = Object.keys(ENGINES).flatMap((name) =>
    ['1', '2'].map((threads) => ({ name, threads, child: fork(process.argv[1], process.argv.slice(2)), best: [] })),
  );
  try {
    for (const { name, threads, child } of runners) await inTurn(child, { name, threads });
    for (let run = 0; run < Number(options.runs); run++) {
      for (const [at, { name, sql }] of dataset.queries.entries()) {
        const answers = [];
        for (const { child, best } of runners) {
          const { rows, milliseconds } = await inTurn(child, sql);
          best[at] = Math.min(best[at] ?? Infinity, milliseconds);
          answers.push(rows);
        }
        const fault = answers.map((rows) => difference(rows, answers.at(-1))).find(Boolean);
        if (fault !== undefined) throw new Error(`${name}: ${fault}`);
      }
    }
  } finally {
    for (const { child } of runners) if (child.kill('SIGCONT')) child.disconnect();
  }

  for (const engine of Object.keys(ENGINES)) {
    const [one, two] = runners.filter(({ name }) => name === engine).map(({ best }) => best.reduce((a, b) => a + b));
    console.log(
      `${engine}: ${one.toFixed(0)} ms on one thread, ${two.toFixed(0)} ms on two: ${(two / one).toFixed(2)}`,
    );
  }
}

await (process.send ? serve() : compare());
