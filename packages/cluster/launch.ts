// What a new process of the cluster is told, and how a parent on the same machine starts and ends one.
import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { join } from 'node:path';
import type { ExecutorLaunch } from './executor/executor-process.ts';
import { PROCESS_SCRIPT, thisInstallation } from './installation.ts';
import type { WorkerOptions } from './standalone/worker.ts';
import type { Program } from './submit/application.ts';
import { SECRET_VARIABLE } from './transport/security.ts';

/** Holds an encoded `Launch`. The secret has a variable of its own, and is never on a command line. */
export const LAUNCH_VARIABLE = 'KINDLING_LAUNCH';
/** Set if standard input is a pipe from the parent, so that its end means the parent's. */
const SUPERVISED_VARIABLE = 'KINDLING_SUPERVISED';

export type Launch =
  | ({ readonly role: 'executor' | 'yarn-executor' } & ExecutorLaunch)
  | ({ readonly role: 'worker' } & Omit<WorkerOptions, 'secret'>)
  | ({ readonly role: 'driver' } & Program)
  | { readonly role: 'application-master' | 'kubernetes-driver' };

/** In letters that neither a shell nor Kubernetes expands. */
export const encodeLaunch = (launch: Launch): string => Buffer.from(JSON.stringify(launch)).toString('base64url');
export const decodeLaunch = (text: string): Launch => JSON.parse(Buffer.from(text, 'base64url').toString());

export interface ChildOptions {
  readonly secret?: string;
  readonly cwd?: string;
  /** The limit of the main thread's heap, in bytes. */
  readonly heap?: number;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly ipc?: boolean;
  /** Receives what the process writes, in place of this process's own streams. */
  readonly output?: (stream: 'stdout' | 'stderr', bytes: Buffer) => void;
}

export interface Ending {
  /** -1 if there is none. */
  readonly exitCode: number;
  readonly reason: string;
}

const STDERR_TAIL = 600;
/** A process that outlives its group may hold the pipes open. */
const DRAIN_GRACE = 500;

export const mebibytes = (bytes: number): number => Math.ceil(bytes / 2 ** 20);

/** A child that leads a process group, so that what it starts ends with it, and Ctrl-C reaches only its parent. */
export class Child {
  readonly process: ChildProcess;
  readonly ended: Promise<Ending>;

  constructor(launch: Launch, { secret, cwd, heap, env, ipc, output }: ChildOptions = {}) {
    const flags = heap === undefined ? [] : [`--max-old-space-size=${mebibytes(heap)}`];
    const stdio: StdioOptions = ['pipe', output ? 'pipe' : 'inherit', 'pipe', ...(ipc ? (['ipc'] as const) : [])];
    const variables = {
      [LAUNCH_VARIABLE]: encodeLaunch(launch),
      [SECRET_VARIABLE]: secret,
      [SUPERVISED_VARIABLE]: '1',
    };
    const child = spawn(process.execPath, [...flags, join(thisInstallation().root, PROCESS_SCRIPT), launch.role], {
      cwd,
      stdio,
      env: { ...process.env, ...env, ...variables },
      detached: process.platform !== 'win32',
    });
    this.process = child;

    let tail = '';
    child.stdin?.on('error', () => {});
    child.stdout?.on('data', (bytes: Buffer) => output?.('stdout', bytes));
    child.stderr?.on('data', (bytes: Buffer) => {
      tail = (tail + bytes).slice(-STDERR_TAIL);
      if (output) output('stderr', bytes);
      else process.stderr.write(bytes);
    });
    this.ended = new Promise((resolve) => {
      child.once('error', (error) =>
        resolve({ exitCode: -1, reason: `its process could not start: ${error.message}` }),
      );
      child.once('exit', (code, signal) => {
        this.killGroup();
        const finish = (): void => {
          const words = code ? tail.trim() : '';
          const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
          resolve({ exitCode: code ?? -1, reason: `its process ${how}${words && `, after writing: ${words}`}` });
        };
        child.once('close', finish);
        setTimeout(finish, DRAIN_GRACE).unref();
      });
    });
  }

  kill(): void {
    if (this.process.exitCode === null && this.process.signalCode === null) this.killGroup();
  }

  /** To the child this looks like the end of its parent. Waiting for `ended` keeps this process alive. */
  askToStop(): void {
    this.process.ref();
    this.process.stdin?.end();
  }

  /** From now on the child does not keep this process alive. */
  unref(): this {
    this.process.unref();
    for (const pipe of this.process.stdio) (pipe as { unref?(): void } | null)?.unref?.();
    return this;
  }

  private killGroup(): void {
    try {
      if (this.process.pid !== undefined) process.kill(-this.process.pid, 'SIGKILL');
    } catch {
      this.process.kill('SIGKILL'); // The group is empty, or the system has none.
    }
  }
}

/** In a supervised child, runs `listener` when the parent has gone. This does not keep the child alive. */
export function whenOrphaned(listener: () => void): void {
  if (process.env[SUPERVISED_VARIABLE] === undefined) return;
  delete process.env[SUPERVISED_VARIABLE];
  for (const stream of [process.stdin, process.stdout, process.stderr]) stream.on('error', () => {});
  process.stdin.once('close', listener).resume().unref();
}

/** Ends this child and what it has started, even if a thread is stuck in a system call. */
export function killOwnGroup(): void {
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}
