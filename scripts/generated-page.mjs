// What the scripts that write pages of the manual, and other generated files, have in common.
import { readFileSync, writeFileSync } from 'node:fs';

/** `path` is from the project's root. With --check on the command line, only says whether the file is current. */
export function writeGenerated(path, text) {
  const file = new URL(`../${path}`, import.meta.url);
  if (!process.argv.includes('--check')) {
    writeFileSync(file, text);
  } else if (readFileSync(file, 'utf8') !== text) {
    console.error(`${path} is out of date. Run: npm run generate`);
    process.exitCode = 1;
  }
}

export const writePage = (name, text) => writeGenerated(`docs/${name}`, text);

export const tableRow = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
