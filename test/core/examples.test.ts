// Runs each RDD example as a user would. The expected output was worked out apart from Kindling.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';

const EXPECTED = {
  'average-by-key.mjs': ['kettle 4', 'lamp 2.5', 'tent 5'],
  'k-means.mjs': ['0 0', '10 2', '4 9'],
  'log-mining.mjs': [
    'errors: 10',
    'timeouts: 2',
    'orders: 5',
    'payments: 3',
    'search: 2',
    'stages that read the file: 1',
  ],
  'logistic-regression.mjs': [
    expect.stringMatching(/^slope 2\.[01], offset -0\.5$/),
    expect.stringMatching(/^accuracy (0\.99|1\.00)$/),
  ],
  'matrix-multiplication.mjs': ['(0, 0) 5', '(0, 1) 16', '(1, 0) 18', '(1, 1) 53'],
  'max-temperature.mjs': ['2020 27.9', '2021 29', '2022 29.4', '2023 30.3'],
  'page-rank.mjs': ['home 1.72', 'docs 1.25', 'blog 0.88', 'ad 0.15', 'shuffles: 31'],
  'word-count.mjs': ['fast 3', 'to 3', 'bright 2', 'clean 2', 'easy 2'],
};

test.each(readdirSync('examples/rdd'))('%s', (name) => {
  const env = { ...process.env, KINDLING_CONF: JSON.stringify({ 'spark.master': 'local[2]' }) };
  const output = execFileSync(process.execPath, [`examples/rdd/${name}`], { encoding: 'utf8', env });
  expect(output.trim().split('\n')).toEqual(EXPECTED[name]);
});
