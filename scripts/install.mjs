// Installs the dependencies if they are missing, so that each npm script works alone in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync(new URL('../node_modules/esbuild', import.meta.url))) {
  // `npm pack --dry-run` passes its flags on through the environment.
  const env = { ...process.env, npm_config_dry_run: 'false', npm_config_global: 'false' };
  execSync('npm ci --ignore-scripts --include=dev --no-audit --no-fund', { env, stdio: ['ignore', 2, 2] });
}
