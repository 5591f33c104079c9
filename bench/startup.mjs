// Times a whole process that answers one query, against a Node process that does nothing.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const RUNS = 21;
const commands = {
  'node -e 0': ['-e', '0'],
  "kindling sql -e 'select 1'": [fileURLToPath(new URL('../dist/cli.js', import.meta.url)), 'sql', '-e', 'select 1'],
};

const times = Object.values(commands).map(() => []);
for (let run = 0; run < RUNS; run++) {
  for (const [at, args] of Object.values(commands).entries()) {
    const start = performance.now();
    execFileSync(process.execPath, args);
    times[at].push(performance.now() - start);
  }
}

const medians = times.map((runs) => runs.sort((a, b) => a - b)[RUNS >> 1]);
for (const [at, name] of Object.keys(commands).entries()) {
  console.log(`${name}: ${medians[at].toFixed(0)} ms, ${(medians[at] / medians[0]).toFixed(1)} times`);
}
