// Bundles the source into a few files, because a process and each of its threads pay for every module they load.
import { copyFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));

export async function bundle() {
  await buildKernels();
  rmSync(`${root}dist/chunks`, { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: {
      index: 'index.ts',
      'executor-thread': 'executor-thread.ts',
      cli: 'packages/cli/main.ts',
      'cluster-process': 'packages/cluster/process-main.ts',
      'typescript-hooks': 'packages/cluster/submit/typescript-hooks.ts',
    },
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    sourcemap: 'linked',
    sourcesContent: false,
    logLevel: 'warning',
  });
  copyFileSync(`${root}scripts/jest-entry.cjs`, `${root}dist/index.cjs`);
}
