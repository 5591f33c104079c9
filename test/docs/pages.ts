// The pages of the manual, each cut into its fenced blocks and its prose.
import { readdirSync, readFileSync } from 'node:fs';

const FENCE = /^ *```(.*)\n([\s\S]*?)^ *```$/gm;

function readPage(path: string) {
  const text = readFileSync(path, 'utf8');
  const blocks = [...text.matchAll(FENCE)].map(({ 1: info, 2: code, index }) => {
    const [language, ...marks] = info.trim().split(/\s+/);
    const line = text.slice(0, index).split('\n').length;
    return { path, line, language, marks, code };
  });
  return { path, blocks, prose: text.replace(FENCE, '') };
}

const names = readdirSync('docs').filter((name) => name.endsWith('.md'));

export const PAGES = ['README.md', ...names.map((name) => `docs/${name}`)].map(readPage);
