// A standalone cluster for one application on this machine: a master in the driver, and workers as its children.

import { EXECUTOR_MEMORY, LOCAL_DIRECTORY } from '../../core/conf/settings.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { Child, mebibytes } from '../launch.ts';
import { EXECUTOR_CORES, WORKER_TIMEOUT } from '../settings.ts';
import { LOOPBACK } from '../transport/address.ts';
import { newSecret, tlsFrom, tlsSettings } from '../transport/security.ts';
import { Master } from './master.ts';
import { localClusterShape } from './master-url.ts';
import { type StandaloneCluster, StandaloneManager } from './standalone-manager.ts';

const STOP_GRACE = 10_000;

export class LocalClusterManager extends StandaloneManager {
  private localMaster: Master | undefined;
  private readonly workers: Child[] = [];
  private isStopping = false;

  protected override async findCluster(): Promise<StandaloneCluster> {
    const { workers, cores, memory } = localClusterShape(this.url);
    const { settings } = this.driver;
    const executorCores = EXECUTOR_CORES.get(settings) ?? cores;
    const executorsPerWorker = Math.max(1, Math.floor(cores / executorCores));
    const wantedMemory = EXECUTOR_MEMORY.get(settings) ?? Math.floor(memory / executorsPerWorker);
    const executorMemory = Math.min(wantedMemory, memory);
    if (executorCores > cores) {
      throw new SparkError(
        'INVALID_CONF_VALUE.REQUIREMENT',
        `An executor of ${executorCores} cores does not fit a worker of ${this.url}. Lower ${EXECUTOR_CORES.key}.`,
      );
    }
    // A program that is sized for a real cluster can be tried as it is: with less memory it spills sooner.
    if (executorMemory < wantedMemory) {
      log.warn(
        `${EXECUTOR_MEMORY.key} is ${mebibytes(wantedMemory)} MB, but executors get the ${mebibytes(memory)} MB of a worker of ${this.url}.`,
      );
    }

    // Other users of this machine can reach loopback too.
    const security = { secret: newSecret(), tls: tlsFrom(settings) };
    const shared = { [WORKER_TIMEOUT.key]: `${WORKER_TIMEOUT.get(settings)}ms`, ...tlsSettings(security.tls) };
    this.localMaster = await Master.start({ host: LOOPBACK, port: 0, security, settings: shared, background: true });
    const { url } = this.localMaster;
    if (this.isStopping) this.localMaster.stop();
    const workDirectory = LOCAL_DIRECTORY.get(settings)?.split(',')[0];
    for (let started = 0; started < workers && !this.isStopping; started++) {
      const launch = { role: 'worker', master: url, cores, memory, workDirectory, settings: shared } as const;
      this.workers.push(new Child(launch, { secret: security.secret }).unref());
    }
    Promise.all(this.workers.map(({ ended }) => ended)).then(([last]) => {
      if (this.isStopping) return;
      this.driver.fail(new SparkError('EXECUTORS_CANNOT_START', `No worker of ${this.url} is left: ${last.reason}`));
    });
    return { url, security, executorMemory, sharesDisk: true };
  }

  /** Returns when the workers have removed their executors and files. */
  override async stop(): Promise<void> {
    this.isStopping = true;
    await super.stop();
    this.localMaster?.stop();
    const deadline = setTimeout(() => {
      for (const worker of this.workers) worker.kill();
    }, STOP_GRACE);
    for (const worker of this.workers) worker.askToStop();
    await Promise.all(this.workers.map(({ ended }) => ended));
    clearTimeout(deadline);
  }
}
