// Runs a program as `kindling submit` was asked to: here, or with its driver on the cluster.
import { realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { APP_NAME, MASTER } from '../../core/conf/settings.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { Child } from '../launch.ts';
import { DEPLOY_MODE, DRIVER_MEMORY } from '../settings.ts';
import { SECRET_VARIABLE } from '../transport/security.ts';
import { isOnCluster, type Program } from './application.ts';
import { runProgram } from './run-program.ts';
import { findSourceFile } from './typescript.ts';

type Submitter = (program: Program, cancel: AbortSignal) => Promise<number>;

async function submitterFor(master: string): Promise<Submitter> {
  if (master.startsWith('spark:')) return (await import('../standalone/submit-to-master.ts')).submitToMaster;
  if (master === 'yarn') return (await import('../yarn/submission.ts')).submitToYarn;
  if (master.startsWith('k8s:')) return (await import('../kubernetes/driver-pod.ts')).submitToKubernetes;
  throw new SparkError(
    'INVALID_DEPLOY_MODE',
    `The master ${master} cannot run a driver. Use --deploy-mode client, or spark://, yarn or k8s:// as the master.`,
  );
}

/** A heap's size is fixed when its process starts. */
const runWithLargerHeap: Submitter = async (program, cancel) => {
  const heap = DRIVER_MEMORY.get(program.settings);
  const child = new Child({ role: 'driver', ...program }, { heap, secret: process.env[SECRET_VARIABLE] });
  cancel.addEventListener('abort', () => child.kill());
  const { exitCode } = await child.ended;
  return exitCode < 0 ? 1 : exitCode;
};

function locate(path: string): string {
  const file = findSourceFile(resolve(path));
  if (file !== undefined && /\.[cm]?[jt]s$/.test(file)) return realpathSync(file);
  throw new SparkError('PATH_NOT_FOUND', `There is no program at ${path}. Name a .js or .ts file.`);
}

/** Sets the process's exit code to the driver's. */
export async function submit(path: string, parameters: readonly string[], given: SettingValues): Promise<void> {
  const settings = { [APP_NAME.key]: basename(path), ...given };
  const isClient = DEPLOY_MODE.get(settings) === 'client';
  const program = { file: !isClient && isOnCluster(path) ? path : locate(path), parameters, settings };
  if (isClient && DRIVER_MEMORY.get(settings) === undefined) {
    // What the program throws is its own to report, as if Node had been asked to run it.
    setImmediate(() => runProgram(program.file, parameters, settings));
    return;
  }
  const submitter = isClient ? runWithLargerHeap : await submitterFor(MASTER.get(settings));
  const cancel = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => cancel.abort());
  process.exitCode = await submitter(program, cancel.signal);
}
