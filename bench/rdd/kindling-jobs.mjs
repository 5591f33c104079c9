// The benchmark's jobs on Kindling. Each gives one number, which must agree with the peers'.
import { FEATURES } from './inputs.mjs';

export const ROUNDS = 10;
const PARTITIONS = 4;

const add = (a, b) => a + b;

/** Adds one sample, which is its label and then its features, to the gradient of the logistic loss. */
export function addGradient(gradient, sample, weights) {
  let score = 0;
  for (let i = 0; i < FEATURES; i++) score += weights[i] * sample[i + 1];
  const error = 1 / (1 + Math.exp(-score)) - sample[0];
  for (let i = 0; i < FEATURES; i++) gradient[i] += error * sample[i + 1];
  return gradient;
}

export const numbersOf = (line) => line.split(' ').map(Number);

export const kindlingJobs = (sc, folder) => ({
  'word count': () =>
    sc
      .textFile(`${folder}/text`, PARTITIONS)
      .flatMap((line) => line.split(' '))
      .map((word) => [word, 1])
      .reduceByKey(add, PARTITIONS)
      .map(([, count]) => Math.sqrt(count))
      .sum(),

  async PageRank() {
    const outgoing = sc.textFile(`${folder}/edges`, PARTITIONS).map(numbersOf).groupByKey(PARTITIONS).cache();
    let ranks = outgoing.mapValues(() => 1);
    for (let round = 0; round < ROUNDS; round++) {
      ranks = outgoing
        .join(ranks)
        .flatMap(([, [pages, rank]]) => pages.map((page) => [page, rank / pages.length]))
        .reduceByKey(add, PARTITIONS)
        .mapValues((received) => 0.15 + 0.85 * received);
    }
    const result = await ranks.map(([, rank]) => rank * rank).sum();
    await outgoing.unpersist();
    return result;
  },

  async 'logistic regression'() {
    const samples = sc.textFile(`${folder}/samples`, PARTITIONS).map(numbersOf).cache();
    const count = await samples.count();
    const weights = new Float64Array(FEATURES);
    for (let round = 0; round < ROUNDS; round++) {
      const gradient = await samples.aggregate(
        new Float64Array(FEATURES),
        (total, sample) => addGradient(total, sample, weights),
        (a, b) => a.map((value, i) => value + b[i]),
      );
      for (let i = 0; i < FEATURES; i++) weights[i] -= gradient[i] / count;
    }
    await samples.unpersist();
    return weights.reduce(add);
  },
});
