// Makes a fresh clone runnable: installs the dependencies if they are missing, and bundles the source.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync(new URL('../node_modules/esbuild', import.meta.url))) {
  execSync('npm ci --ignore-scripts --include=dev --no-audit --no-fund', { stdio: ['ignore', 2, 2] });
}
const { bundle } = await import('./bundle.mjs');
await bundle();
