// What the scripts that write pages of the manual have in common.
import { readFileSync, writeFileSync } from 'node:fs';

/** Writes a page of docs/. With --check on the command line, only says whether it is current. */
export function writePage(name, text) {
  const page = new URL(`../docs/${name}`, import.meta.url);
  if (!process.argv.includes('--check')) {
    writeFileSync(page, text);
  } else if (readFileSync(page, 'utf8') !== text) {
    console.error(`docs/${name} is out of date. Run: npm run generate`);
    process.exitCode = 1;
  }
}

export const tableRow = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
