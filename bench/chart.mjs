// Draws the times that `tpc.mjs --json` wrote as an SVG chart, on standard output.
import { readFileSync } from 'node:fs';

const times = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const queries = Object.keys(times);
const COLOURS = { Kindling: '#e8590c', DuckDB: '#1c7ed6', Spark: '#868e96' };
const engines = Object.keys(COLOURS).filter((engine) => engine in times[queries[0]]);

const [LEFT, TOP, HEIGHT, GROUP, BAR] = [64, 40, 240, 38, 10];
const all = queries.flatMap((query) => Object.values(times[query]));
const [least, most] = [Math.floor(Math.log10(Math.min(...all))), Math.ceil(Math.log10(Math.max(...all)))];
const y = (ms) => TOP + HEIGHT * (1 - (Math.log10(ms) - least) / (most - least));
const right = LEFT + GROUP * queries.length;
const label = (x, at, anchor, text) => `<text x="${x}" y="${at}" text-anchor="${anchor}">${text}</text>`;

const grid = Array.from({ length: most - least + 1 }, (_, at) => 10 ** (least + at)).flatMap((ms) => [
  `<path d="M${LEFT} ${y(ms)}H${right}" stroke="#dee2e6"/>`,
  label(LEFT - 8, y(ms) + 4, 'end', ms < 1000 ? `${ms} ms` : `${ms / 1000} s`),
]);
const bars = queries.flatMap((query, group) => [
  ...engines.map((engine, at) => {
    const top = Math.round(y(times[query][engine]));
    const x = LEFT + GROUP * group + 4 + BAR * at;
    return `<rect x="${x}" y="${top}" width="${BAR - 1}" height="${TOP + HEIGHT - top}" fill="${COLOURS[engine]}"/>`;
  }),
  label(LEFT + GROUP * (group + 0.5), TOP + HEIGHT + 18, 'middle', query),
]);
const legend = engines.flatMap((engine, at) => [
  `<rect x="${LEFT + 100 * at}" y="12" width="12" height="12" fill="${COLOURS[engine]}"/>`,
  label(LEFT + 100 * at + 18, 22, 'start', engine),
]);

console.log(
  [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${right + 12} ${TOP + HEIGHT + 30}" font-family="sans-serif" font-size="12" fill="#343a40">`,
    '<title>The time of each query</title>',
    '<rect width="100%" height="100%" fill="white"/>',
    label(right, 22, 'end', 'Logarithmic scale; lower is better'),
    ...grid,
    ...bars,
    ...legend,
    '</svg>',
  ].join('\n'),
);
