// The standalone master: it shares the workers' cores and memory among applications, first come first served.
// No task or block passes through it, so running applications do not notice its absence.
import { log } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { DEFAULT_CORES, WORKER_TIMEOUT } from '../settings.ts';
import { formatAddress } from '../transport/address.ts';
import type { Connection } from '../transport/connection.ts';
import { REDIAL_INTERVAL } from '../transport/redial.ts';
import type { Security } from '../transport/security.ts';
import { type Server, serve } from '../transport/server.ts';
import {
  type AppState,
  type AppStatus,
  appStatus,
  coresOf,
  describeShortage,
  freeOn,
  type MasterStatus,
  type SubmissionState,
  tenantsOf,
  type WorkerState,
  workerStatus,
} from './master-state.ts';
import { place } from './placement.ts';
import { type MasterGreeting, type Tenant, type TenantEnded, tenantKey } from './protocol.ts';

export interface MasterOptions {
  readonly host: string;
  readonly port: number;
  readonly security: Security;
  readonly settings: SettingValues;
  /** Whether the master lets the process exit. */
  readonly background?: boolean;
}

type Greeting<Role> = Extract<MasterGreeting, { role: Role }>;

/** How long a restarted master lets workers report what they run, before it grants a returning application more. */
const RECOVERY_TIME = 6 * REDIAL_INTERVAL;
const RETAINED_APPS = 200;
const retryDelay = (setbacks: number): number => Math.min(50 * setbacks ** 2, 30_000);

export class Master {
  url = '';
  private server: Server | undefined;
  private readonly startTime = Date.now();
  private readonly workers = new Map<string, WorkerState>();
  private readonly apps = new Map<string, AppState>();
  private readonly returningApps = new Set<string>();
  private readonly completedApps: AppStatus[] = [];
  private readonly submissions = new Map<string, SubmissionState>();
  private readonly defaultCores: number;
  private readonly timeout: number;

  private constructor(settings: SettingValues) {
    this.defaultCores = DEFAULT_CORES.get(settings) ?? Infinity;
    this.timeout = WORKER_TIMEOUT.get(settings);
  }

  static async start({ settings, ...options }: MasterOptions): Promise<Master> {
    const master = new Master(settings);
    master.server = await serve<MasterGreeting>({
      ...options,
      timeout: master.timeout,
      accept: (connection, greeting) => master.accept(connection, greeting),
    });
    master.url = `spark://${formatAddress(options.host, master.server.port)}`;
    return master;
  }

  status(): MasterStatus {
    const workers = [...this.workers.values()];
    const running = workers.flatMap(({ id: workerId, tenants }) =>
      [...tenants.values()].filter(({ kind }) => kind === 'driver').map(({ id }) => ({ id, workerId })),
    );
    const waiting = [...this.submissions.values()].filter(({ application }) => application).map(({ id }) => ({ id }));
    return {
      url: this.url,
      startTime: this.startTime,
      workers: workers.map(workerStatus),
      activeApps: [...this.apps.values()].map((app) => appStatus(app, workers)),
      completedApps: [...this.completedApps],
      drivers: [...running, ...waiting],
    };
  }

  stop(): void {
    // Nobody is told that its executors or its driver are lost, because they are not.
    for (const state of [this.workers, this.apps, this.submissions]) state.clear();
    this.server?.close('the master has stopped');
  }

  private accept(connection: Connection<never, never>, greeting: MasterGreeting): void {
    if (greeting.role === 'worker') this.acceptWorker(connection.as(), greeting);
    else if (greeting.role === 'driver') this.acceptDriver(connection.as(), greeting);
    else if (greeting.role === 'submitter') this.acceptSubmitter(connection.as(), greeting);
    else connection.as<never, MasterStatus>().send(this.status());
    this.schedule();
  }

  private acceptWorker(
    connection: WorkerState['connection'],
    { worker: description, tenants }: Greeting<'worker'>,
  ): void {
    const worker = {
      ...description,
      connection,
      tenants: new Map(tenants.map((tenant) => [tenantKey(tenant), tenant])),
    };
    this.workers.get(worker.id)?.connection.close('the worker has connected again');
    this.workers.set(worker.id, worker);
    log.info(`Worker ${worker.id} has joined.`);
    connection.listen(
      (message) => {
        if (message.type === 'ended') this.tenantEnded(worker, message);
        else this.submissions.get(message.id)?.connection.send(message);
      },
      (reason) => {
        if (this.workers.get(worker.id) !== worker) return;
        log.warn(`Worker ${worker.id} is lost: ${reason}.`);
        this.workers.delete(worker.id);
        for (const { kind, id } of worker.tenants.values()) if (kind === 'driver') this.giveUpLater(id);
        this.schedule();
      },
    );
  }

  private acceptDriver(connection: AppState['connection'], { app: description, ...known }: Greeting<'driver'>): void {
    const previous = this.apps.get(description.id);
    const lastExecutorId = Math.max(known.lastExecutorId, previous?.lastExecutorId ?? -1);
    const app: AppState = { ...description, connection, demand: known.demand, lastExecutorId, setbacks: new Map() };
    previous?.connection.close('the driver has connected again');
    this.apps.set(app.id, app);
    connection.setTimeout(app.timeout);
    log.info(`Application ${app.id} has joined.`);

    const recoveryLeft = this.startTime + RECOVERY_TIME - Date.now();
    if (lastExecutorId >= 0 && recoveryLeft > 0) {
      this.returningApps.add(app.id);
      this.scheduleIn(recoveryLeft, () => this.returningApps.delete(app.id));
    }
    connection.listen(
      ({ demand }) => {
        app.demand = demand;
        this.schedule();
      },
      () => {
        if (this.apps.get(app.id) !== app) return;
        log.info(`Application ${app.id} has left.`);
        this.apps.delete(app.id);
        this.completedApps.push({ ...appStatus(app, []), state: 'FINISHED', endTime: Date.now() });
        if (this.completedApps.length > RETAINED_APPS) this.completedApps.shift();
      },
    );
  }

  /** A submitter without an application is returning to a driver that has been started. */
  private acceptSubmitter(
    connection: SubmissionState['connection'],
    { id, needs, application }: Greeting<'submitter'>,
  ): void {
    const submission: SubmissionState = {
      id,
      needs,
      connection,
      application: this.workerOf(id) ? undefined : application,
    };
    this.submissions.set(id, submission);
    if (application === undefined) this.giveUpLater(id);
    connection.listen(
      () => {
        this.workerOf(id)?.connection.send({ type: 'killDriver', id });
        if (submission.application !== undefined) this.endSubmission(id, 'it was cancelled before it started');
      },
      () => this.submissions.get(id) === submission && this.submissions.delete(id),
    );
  }

  private workerOf(driverId: string): WorkerState | undefined {
    return [...this.workers.values()].find((worker) => tenantsOf(worker, 'driver', driverId).length > 0);
  }

  /** A worker that was only cut off comes back with its driver. */
  private giveUpLater(id: string): void {
    this.scheduleIn(RECOVERY_TIME, () => this.workerOf(id) ?? this.endSubmission(id, 'its worker was lost'));
  }

  private endSubmission(id: string, reason: string): void {
    const tenant: Tenant = { kind: 'driver', owner: id, id, cores: 0, memory: 0 };
    this.submissions.get(id)?.connection.send({ type: 'ended', tenant, ending: { exitCode: -1, reason } });
    this.submissions.delete(id);
  }

  private tenantEnded(worker: WorkerState, message: TenantEnded): void {
    const { tenant, ending } = message;
    worker.tenants.delete(tenantKey(tenant));
    if (tenant.kind === 'driver') this.submissions.get(tenant.id)?.connection.send(message);
    const app = tenant.kind === 'executor' ? this.apps.get(tenant.owner) : undefined;
    if (app !== undefined) {
      app.connection.send(message);
      const count = ending.exitCode > 0 ? (app.setbacks.get(worker.id)?.count ?? 0) + 1 : 0;
      app.setbacks.set(worker.id, { count, until: Date.now() + retryDelay(count) });
      if (count > 0) this.scheduleIn(retryDelay(count) + 5);
    }
    this.schedule();
  }

  private scheduleIn(delay: number, before?: () => void): void {
    setTimeout(() => {
      before?.();
      this.schedule();
    }, delay).unref();
  }

  private schedule(): void {
    const workers = [...this.workers.values()];
    for (const submission of this.submissions.values()) this.launchDriver(submission, workers);
    for (const app of this.apps.values()) if (!this.returningApps.has(app.id)) this.launchExecutors(app, workers);
  }

  private launchDriver(submission: SubmissionState, workers: readonly WorkerState[]): void {
    const { id, needs, application, connection } = submission;
    if (application === undefined) return;
    const worker = workers
      .filter((candidate) => freeOn(candidate).cores >= needs.cores && freeOn(candidate).memory >= needs.memory)
      .toSorted((a, b) => freeOn(b).cores - freeOn(a).cores)[0];
    if (worker === undefined) {
      connection.send({ type: 'waiting', reason: describeShortage(needs, workers) });
      return;
    }
    const tenant: Tenant = { kind: 'driver', owner: id, id, ...needs };
    worker.tenants.set(tenantKey(tenant), tenant);
    worker.connection.send({ type: 'launchDriver', tenant, application });
    connection.send({ type: 'launched', workerId: worker.id });
    submission.application = undefined;
  }

  private launchExecutors(app: AppState, workers: readonly WorkerState[]): void {
    const { connection, demand, setbacks, lastExecutorId: _, ...description } = app;
    const running = workers.flatMap((worker) => tenantsOf(worker, 'executor', app.id));
    const wish = {
      ...description,
      executors: (demand.executors ?? Infinity) - running.length,
      cores: (app.maxCores ?? this.defaultCores) - coresOf(running),
    };
    if (wish.executors <= 0) return;

    const rank = ({ host }: WorkerState): number => [...demand.preferredHosts, host].indexOf(host);
    const usable = workers
      .filter(({ id }) => (setbacks.get(id)?.until ?? 0) <= Date.now())
      .toSorted((a, b) => rank(a) - rank(b) || freeOn(b).cores - freeOn(a).cores);
    const offers = usable.map((worker) => ({
      ...freeOn(worker),
      hasExecutor: tenantsOf(worker, 'executor', app.id).length > 0,
    }));
    const placed = place(wish, offers);

    app.lastExecutorId = running.reduce((last, { id }) => Math.max(last, Number(id)), app.lastExecutorId);
    for (const [index, worker] of usable.entries()) {
      for (const cores of placed[index]) {
        const id = `${++app.lastExecutorId}`;
        const tenant: Tenant = { kind: 'executor', owner: app.id, id, cores, memory: app.executorMemory };
        worker.tenants.set(tenantKey(tenant), tenant);
        connection.send({ type: 'granted', executorId: id });
        worker.connection.send({ type: 'launchExecutor', tenant, app: description });
      }
    }
    if (running.length + placed.flat().length > 0 || usable.length < workers.length) return;
    const needs = { cores: app.executorCores ?? 1, memory: app.executorMemory };
    connection.send({ type: 'waiting', reason: describeShortage(needs, workers) });
  }
}
