// Python environments for tests. Each is installed once, in the user's cache folder.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'kindling-tests');

/** The interpreter of an environment that has `packages`, such as `['pyarrow==26.0.1']`. Their commands lie beside it. */
export function pythonWith(packages: string[]) {
  const folder = join(CACHE, `python-${createHash('sha256').update(packages.join(' ')).digest('hex').slice(0, 12)}`);
  const marker = join(folder, '.complete');
  if (!fs.existsSync(marker)) {
    const run = (command, args) => execFileSync(command, args, { stdio: ['ignore', 2, 2] });
    fs.rmSync(folder, { recursive: true, force: true });
    run('python3', ['-m', 'venv', folder]);
    run(join(folder, 'bin/pip'), ['install', '--quiet', '--disable-pip-version-check', ...packages]);
    fs.writeFileSync(marker, '');
  }
  return join(folder, 'bin/python');
}

/** The pyspark package is a whole Spark. It needs a JDK 17. */
export const pythonWithSpark = () => pythonWith(['pyspark==4.3.0']);

/** Runs a script that takes JSON as its argument and prints JSON as its last line. */
export function runPython(python: string, script: string, request: unknown) {
  const output = execFileSync(python, [script, JSON.stringify(request)], {
    env: {
      ...process.env,
      SPARK_LOCAL_IP: '127.0.0.1',
      PYSPARK_PYTHON: python,
      PYTHONDONTWRITEBYTECODE: '1',
      TZ: 'UTC',
    },
    stdio: ['ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(output.trim().split('\n').at(-1));
}
