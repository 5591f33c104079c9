// The standalone worker: it runs what the master asks for, and serves the shuffle output of its executors.
import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { MASTER } from '../../core/conf/settings.ts';
import { log } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { Child, type Ending } from '../launch.ts';
import { makeScratch, removeTree } from '../scratch.ts';
import { DRIVER_HOST, SHUFFLE_SERVICE_PORT, WORKER_TIMEOUT } from '../settings.ts';
import { type Application, unpackApplication } from '../submit/application.ts';
import { addressToward, formatAddress, parseAddress } from '../transport/address.ts';
import { serveBlocks } from '../transport/block-transfer.ts';
import type { Connection } from '../transport/connection.ts';
import { dial } from '../transport/dial.ts';
import { stayConnected } from '../transport/redial.ts';
import { tlsFrom, tlsSettings } from '../transport/security.ts';
import type { Server } from '../transport/server.ts';
import { HostedApp, type Hosting } from './hosted-app.ts';
import { masterAddress } from './master-url.ts';
import type { AppDescription, MasterGreeting, MasterToWorker, Resources, Tenant, WorkerToMaster } from './protocol.ts';

export interface WorkerOptions extends Resources {
  /** A `spark://` URL. */
  readonly master: string;
  /** Where to listen. Without it, on the interface that leads to the master. */
  readonly host?: string;
  /** The worker makes a folder of its own in this one, and removes it when it stops. */
  readonly workDirectory?: string;
  readonly secret?: string;
  readonly settings: SettingValues;
}

export class Worker {
  /** Rejects if the master refuses the worker. */
  readonly stopped: Promise<void>;
  private readonly id: string;
  private readonly stopping = new AbortController();
  private readonly tenants = new Set<Tenant>();
  private readonly drivers = new Map<string, Child>();
  private master: Connection<MasterToWorker, WorkerToMaster> | undefined;
  /** Reports of endings that came while the master was away. */
  private readonly unreported: WorkerToMaster[] = [];

  private constructor(
    private readonly options: WorkerOptions,
    private readonly hosting: Hosting,
    private readonly apps: Set<HostedApp>,
    shuffleService: Server,
  ) {
    this.id = `worker-${hosting.host}-${randomBytes(4).toString('hex')}`;
    this.stopped = this.serveMaster().finally(async () => {
      const drivers = [...this.drivers.values()];
      for (const driver of drivers) driver.kill();
      await Promise.all([...[...apps].map((app) => app.stop()), ...drivers.map(({ ended }) => ended)]);
      shuffleService.close('the worker has stopped');
      removeTree(hosting.workDirectory);
    });
  }

  static async start(options: WorkerOptions): Promise<Worker> {
    const { settings, secret } = options;
    const masterHost = parseAddress(masterAddress(options.master)).host;
    const host = options.host ?? (await addressToward(masterHost));
    const security = { secret, tls: tlsFrom(settings) };
    const apps = new Set<HostedApp>();
    const server = await serveBlocks(
      { host, port: SHUFFLE_SERVICE_PORT.get(settings), security, timeout: WORKER_TIMEOUT.get(settings) },
      (owner) => [...apps].find(({ shuffleOutputs }) => shuffleOutputs.has(owner))?.shuffleOutputs.get(owner),
    );
    const workDirectory = makeScratch('worker', options.workDirectory);
    const hosting = { host, security, workDirectory, shuffleService: formatAddress(host, server.port) };
    return new Worker(options, hosting, apps, server);
  }

  stop(): void {
    this.stopping.abort();
  }

  private serveMaster(): Promise<void> {
    const { master: url, cores, memory, settings } = this.options;
    const { host, security } = this.hosting;
    const dialOptions = { peer: 'the master', security, timeout: WORKER_TIMEOUT.get(settings) };
    return stayConnected<MasterToWorker, WorkerToMaster>({
      signal: this.stopping.signal,
      dial: () => {
        const worker = { id: this.id, host, cores, memory };
        const greeting: MasterGreeting = { role: 'worker', worker, tenants: [...this.tenants] };
        return dial(masterAddress(url), greeting, dialOptions);
      },
      onConnect: (connection) => {
        log.info(`Worker ${this.id} has joined ${url}.`);
        this.master = connection;
        for (const report of this.unreported.splice(0)) connection.send(report);
      },
      onLoss: (reason) => log.info(`The master is out of reach, and will be tried until it answers. ${reason}`),
      onMessage: (message) => {
        if (message.type === 'killDriver') this.drivers.get(message.id)?.kill();
        else if (message.type === 'launchDriver')
          this.host(message.tenant, () => this.runDriver(message.tenant, message.application));
        else this.host(message.tenant, () => this.hostedApp(message.app).runExecutor(message.tenant));
      },
    });
  }

  private async host(tenant: Tenant, run: () => Promise<Ending>): Promise<void> {
    const name = tenant.kind === 'driver' ? `Driver ${tenant.id}` : `Executor ${tenant.id} of ${tenant.owner}`;
    log.info(`${name} is starting.`);
    this.tenants.add(tenant);
    let ending: Ending;
    try {
      ending = await run();
    } catch (error) {
      ending = { exitCode: 1, reason: `${this.id} could not start it. ${(error as Error).message}` };
    }
    log.info(`${name} has ended: ${ending.reason}`);
    this.tenants.delete(tenant);
    const report = { type: 'ended', tenant, ending } as const;
    if (this.master?.isOpen) this.master.send(report);
    else this.unreported.push(report);
  }

  private hostedApp(description: AppDescription): HostedApp {
    const existing = [...this.apps].find(({ id, isOver }) => id === description.id && !isOver);
    if (existing !== undefined) return existing;
    const app = new HostedApp(description, this.hosting);
    this.apps.add(app);
    app.finished
      .catch((error) => log.warn(`Files of ${app.id} are left: ${error.message}`))
      .then(() => this.apps.delete(app));
    return app;
  }

  private async runDriver({ id, memory }: Tenant, application: Application): Promise<Ending> {
    const { host, security, workDirectory } = this.hosting;
    const directory = mkdtempSync(join(workDirectory, 'driver-'));
    try {
      const local = { [MASTER.key]: this.options.master, [DRIVER_HOST.key]: host, ...tlsSettings(security.tls) };
      const child = new Child(
        { role: 'driver', ...unpackApplication(application, directory, local) },
        {
          secret: security.secret,
          cwd: directory,
          heap: memory,
          output: (stream, bytes) => this.master?.send({ type: 'output', id, stream, bytes }),
        },
      );
      this.drivers.set(id, child);
      return await child.ended;
    } finally {
      this.drivers.delete(id);
      removeTree(directory);
    }
  }
}
