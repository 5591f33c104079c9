// What the benchmarks install and generate, each once, in the user's cache folder.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'kindling-bench');

export const execute = (command, args) => execFileSync(command, args, { stdio: ['ignore', 2, 2] });

/** The folder `name`, which `fill` makes unless an earlier run has finished doing so. */
export function cached(name, fill) {
  const folder = join(CACHE, name);
  const marker = join(folder, '.complete');
  if (!existsSync(marker)) {
    console.error(`Preparing ${folder}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    fill(folder);
    writeFileSync(marker, '');
  }
  return folder;
}

/** The interpreter of a Python environment that has `packages`. */
export function pythonWith(name, packages) {
  const folder = cached(name, (target) => {
    execute('python3', ['-m', 'venv', target]);
    execute(join(target, 'bin/pip'), ['install', '--quiet', '--disable-pip-version-check', ...packages]);
  });
  return join(folder, 'bin/python');
}

export const pythonWithSpark = () => pythonWith('pyspark-4.3.0', ['pyspark==4.3.0']);
