// The entry point of every process that a cluster starts.
import { resolve } from 'node:path';
import { log } from '../diagnostics/log.ts';
import { decodeLaunch, killOwnGroup, LAUNCH_VARIABLE, type Launch, whenOrphaned } from './launch.ts';
import type { Program } from './submit/application.ts';
import { SECRET_VARIABLE } from './transport/security.ts';

/** Gives a program if one is to run in this process. Otherwise the process has done its work on return. */
async function play(launch: Launch): Promise<Program | undefined> {
  const secret = process.env[SECRET_VARIABLE];
  switch (launch.role) {
    case 'driver':
      whenOrphaned(killOwnGroup);
      return launch;
    case 'kubernetes-driver':
      return (await import('./kubernetes/driver-pod.ts')).programInPod();
    case 'executor':
      delete process.env[SECRET_VARIABLE];
      await (await import('./executor/executor-process.ts')).runExecutor(launch, secret);
      break;
    case 'yarn-executor': {
      const { containerCredentials } = await import('./yarn/credentials.ts');
      const inContainer = { ...launch, host: process.env.NM_HOST, directory: resolve('executor') };
      await (await import('./executor/executor-process.ts')).runExecutor(inContainer, containerCredentials().secret);
      break;
    }
    case 'application-master':
      await (await import('./yarn/master/application-master.ts')).runApplicationMaster();
      break;
    case 'worker': {
      const worker = await (await import('./standalone/worker.ts')).Worker.start({ ...launch, secret });
      whenOrphaned(() => worker.stop());
      process.once('SIGTERM', () => worker.stop());
      await worker.stopped;
    }
  }
  return undefined;
}

export async function main(): Promise<void> {
  const launch = decodeLaunch(process.env[LAUNCH_VARIABLE] ?? '');
  delete process.env[LAUNCH_VARIABLE];
  const program = await play(launch).catch((error) => {
    log.error(error.message);
    process.exit(1);
  });
  if (program === undefined) process.exit(0);
  await (await import('./submit/run-program.ts')).runProgram(program.file, program.parameters, program.settings);
}
