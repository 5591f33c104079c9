// Ranks pages by their links. Links and ranks share a partitioner, so each round shuffles only the contributions.
import { HashPartitioner, SparkContext } from 'kindling';

const ROUNDS = 30;
const DAMPING = 0.85;

const sc = new SparkContext();
const partitioner = new HashPartitioner(4);

const links = sc
  .parallelize([
    ['home', 'docs'],
    ['home', 'blog'],
    ['docs', 'home'],
    ['blog', 'home'],
    ['blog', 'docs'],
    ['ad', 'home'],
  ])
  .groupByKey(partitioner)
  .cache();

let ranks = links.mapValues(() => 1);
for (let round = 0; round < ROUNDS; round++) {
  ranks = links
    .join(ranks)
    // The contribution of 0 keeps a page that nothing links to.
    .flatMap(([page, [targets, rank]]) => [[page, 0], ...targets.map((target) => [target, rank / targets.length])])
    .reduceByKey((a, b) => a + b, partitioner)
    .mapValues((received) => 1 - DAMPING + DAMPING * received);
}

for (const [page, rank] of await ranks.top(4, ([, rank]) => rank)) console.log(`${page} ${rank.toFixed(2)}`);

const stages = await sc.statusTracker.stages();
console.log(`shuffles: ${stages.filter(({ shuffleWriteRecords }) => shuffleWriteRecords > 0).length}`);
await sc.stop();
