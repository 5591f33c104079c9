// Bundles the source into one script, with a cache of its compiled code and a small module for each way into it. A
// process and each of its threads would otherwise spend most of their start-up compiling.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { tokenizer } from 'acorn';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const SCRIPT = `${root}dist/kindling.script`;
const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
};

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

async function writeScript() {
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ['packages/entry/entries.ts'],
    outfile: SCRIPT,
    format: 'cjs',
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: `(function (module, require, ${IMPORTER}, bundleUrl) {` },
    footer: { js: '})' },
    sourcemap: 'linked',
    sourcesContent: false,
    write: false,
  });
  const [map, script] = outputFiles;
  // What is left beyond ASCII is in comments and regular expressions. As ASCII, the text loads without decoding.
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const code = withImporter(script.text).replace(/[\u0080-\uffff]/g, escaped);
  writeFileSync(map.path, map.contents);
  writeFileSync(SCRIPT, code);
}

async function writeEntries() {
  const { metafile } = await build({
    ...COMMON,
    entryPoints: ['packages/entry/index.ts'],
    format: 'esm',
    metafile: true,
    write: false,
  });
  const [{ exports }] = Object.values(metafile.outputs);
  const load = "import { ENTRIES } from './load.js';\n\n";
  const entries = {
    index: `${load}export const { ${exports.join(', ')} } = ENTRIES.index();\n`,
    'executor-thread': `${load}ENTRIES['executor-thread']();\n`,
    cli: [
      '#!/usr/bin/env node',
      "import { startSpareThread } from './launcher.js';\n",
      'const spare = startSpareThread();',
      "const { ENTRIES } = await import('./load.js');",
      'await ENTRIES.cli().main(spare);\n',
    ].join('\n'),
    'cluster-process': `${load}await ENTRIES['cluster-process']().main();\n`,
  };
  for (const [name, text] of Object.entries(entries)) writeFileSync(`${root}dist/${name}.js`, text, { mode: 0o755 });
  cpSync(`${root}scripts/entry-files`, `${root}dist`, { recursive: true });
}

/** The package works without the caches, so a fault in it is left for the tests to explain. */
function writeCodeCaches() {
  const warmUp = new URL('warm-up.mjs', import.meta.url).href;
  try {
    execFileSync(process.execPath, ['--import', warmUp, '--eval', ''], {
      stdio: ['ignore', 'ignore', 2],
      timeout: 60_000,
    });
  } catch {
    console.warn('The warm-up failed, so Kindling will start more slowly.');
  }
}

export async function bundle() {
  await buildKernels();
  mkdirSync(`${root}dist`, { recursive: true });
  // V8 checks only the length of the text that a cache was made from.
  for (const name of readdirSync(`${root}dist`)) if (name.endsWith('.cache')) rmSync(`${root}dist/${name}`);
  // The launcher runs before the script is loaded, and module hooks in a thread that needs nothing else.
  const modules = {
    ...COMMON,
    entryPoints: {
      launcher: 'packages/cli/launcher.ts',
      'typescript-hooks': 'packages/cluster/submit/typescript-hooks.ts',
    },
    outdir: 'dist',
    format: 'esm',
  };
  await Promise.all([writeScript(), writeEntries(), build(modules)]);
  writeCodeCaches();
}
