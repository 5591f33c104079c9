// Builds the scripts, with a cache of the core's compiled code and a small module for each way into it. A process and
// each of its threads would otherwise spend most of their start-up compiling.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { buildKernels } from '../build-kernels.mjs';
import { COMMON, root, writeScripts } from './scripts.mjs';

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
  cpSync(`${root}scripts/bundle/entry-files`, `${root}dist`, { recursive: true });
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
  await Promise.all([writeScripts(), writeEntries(), build(modules)]);
  writeCodeCaches();
}
