// The benchmark's jobs as one would write them without an engine: one thread, and a Map.
import { readFileSync } from 'node:fs';
import { FEATURES } from './inputs.mjs';
import { addGradient, numbersOf, ROUNDS } from './kindling-jobs.mjs';

const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');
const sumOf = (numbers, f) => [...numbers].reduce((sum, value) => sum + f(value), 0);

export const plainJobs = (folder) => ({
  'word count'() {
    const counts = new Map();
    for (const line of linesOf(`${folder}/text`)) {
      for (const word of line.split(' ')) counts.set(word, (counts.get(word) ?? 0) + 1);
    }
    return sumOf(counts.values(), Math.sqrt);
  },

  PageRank() {
    const outgoing = new Map();
    for (const line of linesOf(`${folder}/edges`)) {
      const [from, to] = numbersOf(line);
      if (outgoing.has(from)) outgoing.get(from).push(to);
      else outgoing.set(from, [to]);
    }
    let ranks = new Map(Array.from(outgoing.keys(), (page) => [page, 1]));
    for (let round = 0; round < ROUNDS; round++) {
      const next = new Map();
      for (const [from, rank] of ranks) {
        const pages = outgoing.get(from) ?? [];
        for (const page of pages) next.set(page, (next.get(page) ?? 0.15) + (0.85 * rank) / pages.length);
      }
      ranks = next;
    }
    return sumOf(ranks.values(), (rank) => rank * rank);
  },

  'logistic regression'() {
    const samples = linesOf(`${folder}/samples`).map(numbersOf);
    const weights = new Float64Array(FEATURES);
    for (let round = 0; round < ROUNDS; round++) {
      const gradient = new Float64Array(FEATURES);
      for (const sample of samples) addGradient(gradient, sample, weights);
      for (let i = 0; i < FEATURES; i++) weights[i] -= gradient[i] / samples.length;
    }
    return sumOf(weights, Number);
  },
});
