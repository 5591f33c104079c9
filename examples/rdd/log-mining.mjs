// Asks several questions of a log's errors, which are read once and cached: node examples/rdd/log-mining.mjs [path]
import { fileURLToPath } from 'node:url';
import { SparkContext } from 'kindling';

const path = process.argv[2] ?? fileURLToPath(new URL('../data/server.log', import.meta.url));
const sc = new SparkContext();

function parse(line) {
  const [time, level, service, ...words] = line.split(' ');
  return { time: new Date(time), level, service, message: words.join(' ') };
}

const errors = sc
  .textFile(path)
  .map(parse)
  .filter(({ level }) => level === 'ERROR')
  .cache();

console.log(`errors: ${await errors.count()}`);
console.log(`timeouts: ${await errors.filter(({ message }) => message.startsWith('timeout')).count()}`);

const byService = await errors.map(({ service }) => service).countByValue();
for (const [service, count] of [...byService].sort()) console.log(`${service}: ${count}`);

const stages = await sc.statusTracker.stages();
console.log(`stages that read the file: ${stages.filter(({ inputRecords }) => inputRecords > 0).length}`);
await sc.stop();
