// One application's executors and files on a worker. They last exactly as long as the connection to its driver.
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { BlockSource } from '../../core/cluster-manager.ts';
import type { DriverGreeting } from '../driver/protocol.ts';
import { Child, type Ending } from '../launch.ts';
import { removeTree, scratchIn } from '../scratch.ts';
import { blockAddress, blockOwner } from '../transport/block-transfer.ts';
import type { Connection } from '../transport/connection.ts';
import { dial } from '../transport/dial.ts';
import type { Security } from '../transport/security.ts';
import type { AppDescription, DriverToWorker, Tenant, WorkerToDriver } from './protocol.ts';

export interface Hosting {
  readonly host: string;
  readonly workDirectory: string;
  readonly security: Security;
  /** The address of the worker's shuffle service. */
  readonly shuffleService: string;
}

const OVER: Ending = { exitCode: 0, reason: 'its driver has gone, or its worker is stopping' };

export class HostedApp {
  /** Settles when the driver has gone and everything has been removed. */
  readonly finished: Promise<void>;
  /** By `blockOwner`. An entry outlives its executor. */
  readonly shuffleOutputs = new Map<string, BlockSource>();
  readonly id: string;
  isOver = false;
  private readonly directory: string;
  private readonly link: Promise<Connection<DriverToWorker, WorkerToDriver>>;
  private readonly children = new Map<string, Child>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly app: AppDescription,
    private readonly hosting: Hosting,
  ) {
    this.id = app.id;
    this.directory = mkdtempSync(join(hosting.workDirectory, 'app-'));
    const greeting: DriverGreeting = { role: 'supervisor', appId: app.id };
    this.link = dial(app.driver, greeting, { peer: 'the driver', security: hosting.security, timeout: app.timeout });
    this.finished = this.supervise();
  }

  async runExecutor({ id: executorId, cores }: Tenant): Promise<Ending> {
    const { app, hosting } = this;
    const link = await this.link;
    const directory = join(this.directory, `executor-${Number(executorId)}`);
    const { usesShuffleService } = app;
    const shuffleServiceAddress = usesShuffleService
      ? blockAddress(hosting.shuffleService, app.id, executorId)
      : undefined;
    if (usesShuffleService) {
      const { shuffleFilesIn } = await import('../../core/shuffle/shuffle-files.ts');
      this.shuffleOutputs.set(blockOwner(app.id, executorId), shuffleFilesIn(scratchIn(directory)));
    }
    if (this.isOver) return OVER;

    const { secret, tls } = hosting.security;
    const identity = { appId: app.id, executorId, driver: app.driver, cores, host: hosting.host };
    const child = new Child(
      { role: 'executor', ...identity, directory, orphanedDirectory: this.directory, shuffleServiceAddress, tls },
      { secret, cwd: app.workingDirectory ?? this.directory },
    );
    this.children.set(executorId, child);
    link.send({ type: 'started', executorId, shuffleServiceAddress });
    const ending = await child.ended;
    this.children.delete(executorId);
    if (this.isOver) return OVER;
    if (!usesShuffleService) removeTree(directory);
    link.send({ type: 'ended', executorId, reason: ending.reason });
    return ending;
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.finished;
  }

  private async supervise(): Promise<void> {
    const driverGone = this.link.then(
      (link) =>
        new Promise((resolve) => link.listen(({ executorId }) => this.children.get(executorId)?.kill(), resolve)),
      () => {},
    );
    await Promise.race([driverGone, once(this.stopping.signal, 'abort')]);
    this.isOver = true;
    const children = [...this.children.values()];
    for (const child of children) child.kill();
    await Promise.all(children.map(({ ended }) => ended));
    removeTree(this.directory);
    this.link.then((link) => link.close('the worker has stopped')).catch(() => {});
  }
}
