// Learns a line that separates two classes of points, by gradient descent over a cached RDD.
import { SparkContext } from 'kindling';

const ROUNDS = 40;
const LEARNING_RATE = 2;

const sc = new SparkContext();

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

// A grid, labelled by the side of the line y = 2x - 0.5 that each point is on. The constant feature gives the offset.
const points = sc
  .range(10_000)
  .map((i) => [(i % 100) / 25 - 2, Math.floor(i / 100) / 25 - 2])
  .map(([x, y]) => ({ features: [x, y, 1], label: y > 2 * x - 0.5 ? 1 : 0 }))
  .cache();
const count = await points.count();

// Each action reads `weights` anew, so tasks always see the latest.
let weights = [0, 0, 0];
const predict = (features) => 1 / (1 + Math.exp(-dot(weights, features)));

for (let round = 0; round < ROUNDS; round++) {
  const gradient = await points.treeAggregate(
    [0, 0, 0],
    (sum, { features, label }) => {
      const error = predict(features) - label;
      return sum.map((total, i) => total + error * features[i]);
    },
    (a, b) => a.map((total, i) => total + b[i]),
  );
  weights = weights.map((weight, i) => weight - (LEARNING_RATE * gradient[i]) / count);
}

const right = await points.filter(({ features, label }) => Math.round(predict(features)) === label).count();
console.log(`slope ${(-weights[0] / weights[1]).toFixed(1)}, offset ${(-weights[2] / weights[1]).toFixed(1)}`);
console.log(`accuracy ${(right / count).toFixed(2)}`);
await sc.stop();
