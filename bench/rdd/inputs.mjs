// Generates the text files of the RDD benchmarks, once.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../cache.mjs';

const VOCABULARY = 100_000;
const PAGES = 100_000;
export const FEATURES = 8;

function seededRandom() {
  let state = 0x2545f491;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

function writeLines(path, count, fieldsOf) {
  const file = openSync(path, 'w');
  let text = '';
  for (let line = 0; line < count; line++) {
    text += `${fieldsOf(line).join(' ')}\n`;
    if (text.length < 2 ** 20 && line < count - 1) continue;
    writeSync(file, text);
    text = '';
  }
  closeSync(file);
}

export const inputFolder = () =>
  cached('rdd-inputs-1', (folder) => {
    const random = seededRandom();
    const below = (bound) => Math.floor(random() * bound);
    /** Low ranks are far more likely, as with words and popular pages. */
    const rank = (count) => Math.floor(count ** random()) - 1;
    // As in real text, rare words are longer.
    const wordOf = (index) =>
      Array.from({ length: 2 + below(3 + Math.log2(index + 1) / 2) }, () => String.fromCharCode(97 + below(26))).join(
        '',
      );
    const words = Array.from({ length: VOCABULARY }, (_, index) => wordOf(index));

    writeLines(join(folder, 'text'), 1_000_000, () => Array.from({ length: 10 }, () => words[rank(VOCABULARY)]));
    writeLines(join(folder, 'edges'), 1_000_000, (line) => [line % PAGES, random() < 0.2 ? rank(PAGES) : below(PAGES)]);
    writeLines(join(folder, 'samples'), 500_000, () => {
      const label = below(2);
      return [label, ...Array.from({ length: FEATURES }, () => (3 * random() + label - 2).toFixed(5))];
    });
  });
