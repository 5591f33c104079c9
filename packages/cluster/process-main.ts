// The entry point of every process that a cluster starts.
import { log } from '../diagnostics/log.ts';
import { killOwnGroup, LAUNCH_VARIABLE, type Launch, whenOrphaned } from './launch.ts';
import { SECRET_VARIABLE } from './transport/security.ts';

const launch: Launch = JSON.parse(process.env[LAUNCH_VARIABLE] ?? '');
const secret = process.env[SECRET_VARIABLE];
delete process.env[LAUNCH_VARIABLE];

function fail(error: Error): never {
  log.error(error.message);
  process.exit(1);
}

switch (launch.role) {
  case 'executor': {
    delete process.env[SECRET_VARIABLE];
    const { runExecutor } = await import('./executor/executor-process.ts');
    await runExecutor(launch, secret).catch(fail);
    break;
  }
  case 'worker': {
    const { Worker } = await import('./standalone/worker.ts');
    const worker = await Worker.start({ ...launch, secret }).catch(fail);
    whenOrphaned(() => worker.stop());
    process.once('SIGTERM', () => worker.stop());
    await worker.stopped.catch(fail);
    process.exit(0);
    break;
  }
  case 'driver': {
    const { runProgram } = await import('./submit/run-program.ts');
    whenOrphaned(killOwnGroup);
    await runProgram(launch.file, launch.parameters, launch.settings);
  }
}
