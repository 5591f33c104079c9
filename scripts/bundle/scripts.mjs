// Writes the core's script and one for each part, in the form that entry-files/load.js runs.
import { readFileSync, writeFileSync } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tokenizer } from 'acorn';
import { build } from 'esbuild';
import { split } from './split.mjs';

export const root = fileURLToPath(new URL('../..', import.meta.url));
const ENTRY = 'packages/entry/entries.ts';

export const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
};
const AS_SCRIPT = { ...COMMON, format: 'cjs', define: { 'import.meta.url': 'bundleUrl' }, write: false };

/** A script from a code cache cannot `import()`, so it is given a function. The name's length keeps the source map true. */
const IMPORTER = '$mport';

function withImporter(code) {
  const starts = [];
  let previous;
  for (const token of tokenizer(code, { ecmaVersion: 'latest' })) {
    if (token.type.keyword === 'import' && previous.type.label !== '.' && code[token.end] === '(')
      starts.push(token.start);
    previous = token;
  }
  return [-IMPORTER.length, ...starts]
    .map((start, at) => code.slice(start + IMPORTER.length, starts[at]))
    .join(IMPORTER);
}

/** Leaves the modules of other scripts to the loader, as `part:SCRIPT:MODULE`. */
const otherScripts = (script, ownerOf) => ({
  name: 'other-scripts',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const module = relative(root, resolve(resolveDir, path)).replaceAll(sep, posix.sep);
      return ownerOf(module) === script ? undefined : { path: `part:${ownerOf(module)}:${module}`, external: true };
    });
  },
});

/** Another script gets a copy of a door's exports, which is faster to read than getters, and would miss an assignment. */
function doorTo(module) {
  if (/^export let /m.test(readFileSync(`${root}${module}`, 'utf8')))
    throw new Error(`${module} is imported by another script, so it cannot have an \`export let\`.`);
  return `'${module}': () => require('./${module}'),`;
}

async function writeScript(script, doors, ownerOf) {
  const { outputFiles } = await build({
    ...AS_SCRIPT,
    stdin: { contents: `module.exports = {\n${[...doors].map(doorTo).join('\n')}\n};`, resolveDir: root },
    outfile: `dist/${script}.script`,
    plugins: [otherScripts(script, ownerOf)],
    banner: { js: `(function (module, require, ${IMPORTER}, bundleUrl) {` },
    footer: { js: '})' },
    sourcemap: 'linked',
    sourcesContent: false,
  });
  const [map, code] = outputFiles;
  // What is left beyond ASCII is in comments and regular expressions. As ASCII, the text loads without decoding.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(map.path, map.contents);
  writeFileSync(code.path, withImporter(code.text).replace(/[\u0080-\uffff]/g, escaped));
}

export async function writeScripts() {
  const { metafile } = await build({ ...AS_SCRIPT, entryPoints: [ENTRY], metafile: true });
  const { ownerOf, doors } = split(metafile.inputs, ENTRY);
  await Promise.all([...doors].map(([script, modules]) => writeScript(script, modules, ownerOf)));
}
