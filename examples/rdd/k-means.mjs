// Finds the centres of three clusters: each round broadcasts the centres, and moves each to the mean of its points.
import { SparkContext } from 'kindling';

const TRUE_CENTRES = [
  [0, 0],
  [10, 2],
  [4, 9],
];
const TOLERANCE = 1e-9;

const sc = new SparkContext();

const distance = ([x, y], [u, v]) => Math.hypot(x - u, y - v);

function nearest(point, centres) {
  const distances = centres.map((centre) => distance(point, centre));
  return distances.indexOf(Math.min(...distances));
}

// A ring of points around each true centre.
const points = sc
  .range(3600)
  .map((i) => {
    const [x, y] = TRUE_CENTRES[i % 3];
    const angle = (2 * Math.PI * i) / 3600;
    return [x + 2 * Math.cos(angle), y + 2 * Math.sin(angle)];
  })
  .cache();

let centres = [
  [2, 1],
  [3, 1],
  [2, 4],
];
for (let moved = Infinity; moved > TOLERANCE; ) {
  const shared = sc.broadcast(centres);
  const means = await points
    .map((point) => [nearest(point, shared.value), [...point, 1]])
    .reduceByKey((a, b) => a.map((sum, i) => sum + b[i]))
    .mapValues(([x, y, count]) => [x / count, y / count])
    .collectAsMap();
  await shared.destroy();

  const next = centres.map((centre, index) => means.get(index) ?? centre);
  moved = Math.max(...next.map((centre, index) => distance(centre, centres[index])));
  centres = next;
}

for (const centre of centres) console.log(centre.map((value) => Math.round(value * 100) / 100).join(' '));
await sc.stop();
