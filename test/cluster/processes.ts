// Starts the `kindling` command for tests, and ends what it started.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dial } from '../../packages/cluster/transport/dial.ts';

export const CLI = resolve('dist/cli.js');

const running = new Set();
const folders = [];

export function temporaryFolder() {
  folders.push(realpathSync(mkdtempSync(join(tmpdir(), 'kindling-test-'))));
  return folders.at(-1);
}

/** Waits until `probe` gives something truthy, and gives that. */
export async function eventually(probe, timeout = 45_000) {
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await sleep(25)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Still not true after ${timeout} ms: ${probe}`);
}

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // In a container, nothing may be reaping orphans.
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export function start([program, ...parameters], { env = {}, cwd } = {}) {
  const child = spawn(program, parameters.map(String), { env: { ...process.env, ...env }, cwd });
  const handle = {
    pid: child.pid,
    stdout: '',
    stderr: '',
    write: (text) => child.stdin.write(text),
    kill: (signal = 'SIGKILL') => child.kill(signal),
    ended: new Promise((done) => child.once('close', done)).then((code) => {
      running.delete(handle);
      return { code, stdout: handle.stdout, stderr: handle.stderr };
    }),
    /** Waits for a match on standard output. */
    printed: (pattern) =>
      eventually(() => {
        const match = pattern.exec(handle.stdout);
        if (match || running.has(handle)) return match;
        throw new Error(`It ended without printing ${pattern}:\n${handle.stdout}${handle.stderr}`);
      }, 180_000),
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (text) => {
      handle[stream] += text;
    });
  }
  running.add(handle);
  return handle;
}

export const kindling = (parameters, options) => start([process.execPath, CLI, ...parameters], options);

export const confFlags = (settings) =>
  Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]);

export async function startMaster({ port = 0, settings = {}, env } = {}) {
  const master = kindling(['master', '--port', port, ...confFlags(settings)], { env });
  const [url, boundPort] = await master.printed(/spark:\S+:(\d+)/);
  return Object.assign(master, { url, port: boundPort });
}

export async function startWorker(url, { cores = 1, memory = '2g', settings = {}, env } = {}) {
  const folder = temporaryFolder();
  const flags = ['--cores', cores, '--memory', memory, '--work-dir', folder, ...confFlags(settings)];
  const worker = kindling(['worker', url, ...flags], { env });
  await eventually(() => worker.stderr.includes('has joined'));
  return Object.assign(worker, { folder });
}

export async function masterStatus(url, security = {}) {
  const connection = await dial(
    url.replace('spark://', ''),
    { role: 'observer' },
    { peer: 'the master', security, timeout: 30_000 },
  );
  const status = await connection.next();
  connection.close('done');
  return status;
}

export async function stopAll() {
  for (const handle of running) for (const signal of ['SIGCONT', 'SIGTERM']) handle.kill(signal);
  const force = setTimeout(() => {
    for (const handle of running) handle.kill();
  }, 10_000);
  await Promise.all([...running].map(({ ended }) => ended));
  clearTimeout(force);
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
