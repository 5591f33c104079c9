// `kindling worker`: lends this machine to a standalone cluster.
import { availableParallelism, totalmem } from 'node:os';
import type { Command } from 'commander';
import { setLogLevel } from '../../diagnostics/log.ts';
import { bytes, integer } from '../../settings/setting-types.ts';
import { parsedAs, type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

interface WorkerFlags extends SettingFlags {
  readonly host?: string;
  readonly cores?: number;
  readonly memory?: number;
  readonly workDir?: string;
}

const GIB = 2 ** 30;

async function runWorker(master: string, flags: WorkerFlags): Promise<void> {
  const { Worker } = await import('../../cluster/standalone/worker.ts');
  const { securityFrom } = await import('../../cluster/transport/security.ts');
  const settings = settingsFrom(flags);
  setLogLevel(settings['spark.log.level'] ?? 'INFO');
  const machineMemory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const worker = await Worker.start({
    master,
    host: flags.host,
    cores: flags.cores ?? availableParallelism(),
    memory: flags.memory ?? Math.max(GIB, machineMemory - GIB),
    workDirectory: flags.workDir ?? settings['spark.local.dir']?.split(',')[0],
    secret: securityFrom(settings).secret,
    settings,
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => worker.stop());
  await worker.stopped;
}

export function registerWorker(program: Command): void {
  const command = program
    .command('worker')
    .description('run executors for a standalone cluster')
    .argument('<master>', 'the URL that the master printed, as spark://host:port')
    .option('--host <host>', 'where to listen (default: the interface that leads to the master)')
    .option('--cores <count>', 'cores to offer (default: all)', parsedAs(integer(1)))
    .option('-m, --memory <size>', 'memory to offer, such as 8g (default: all but 1g)', parsedAs(bytes('m')))
    .option('-d, --work-dir <folder>', "where to keep applications' files (default: the temporary folder)");
  withSettingFlags(command).action(runWorker);
}
