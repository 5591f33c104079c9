// The driver's side of a standalone cluster: it asks the master for executors, and hears of them from their workers.

import type { ClusterManager, DriverEndpoint, ExecutorDemand } from '../../core/cluster-manager.ts';
import { NETWORK_TIMEOUT } from '../../core/conf/settings.ts';
import { executorMemory } from '../../core/memory/memory-ledger.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { DriverServer } from '../driver/driver-server.ts';
import { EXECUTOR_CORES, EXECUTOR_INSTANCES, MAX_CORES, SHUFFLE_SERVICE } from '../settings.ts';
import { parseAddress } from '../transport/address.ts';
import type { Connection } from '../transport/connection.ts';
import { dial, isRefusal, withoutCondition } from '../transport/dial.ts';
import { stayConnected } from '../transport/redial.ts';
import { type Security, securityFrom } from '../transport/security.ts';
import { masterAddress } from './master-url.ts';
import type {
  AppDescription,
  Demand,
  DriverToMaster,
  DriverToWorker,
  MasterGreeting,
  MasterToDriver,
  WorkerToDriver,
} from './protocol.ts';

/** The cluster that a driver joins. */
export interface StandaloneCluster {
  readonly url: string;
  readonly security: Security;
  readonly executorMemory: number;
  readonly sharesDisk: boolean;
}

/** How long a master may be out of reach when the application starts. Later it may be for any time. */
const JOIN_PATIENCE = 5000;

export class StandaloneManager implements ClusterManager {
  private readonly server: DriverServer;
  private readonly stopping = new AbortController();
  private readonly workerOf = new Map<string, Connection<WorkerToDriver, DriverToWorker>>();
  private master: Connection<MasterToDriver, DriverToMaster> | undefined;
  private demand: Demand;
  private lastExecutorId = -1;

  constructor(
    protected readonly url: string,
    protected readonly driver: DriverEndpoint,
  ) {
    this.server = new DriverServer(driver);
    this.demand = { executors: EXECUTOR_INSTANCES.get(driver.settings), preferredHosts: [] };
  }

  protected async findCluster(): Promise<StandaloneCluster> {
    const { settings } = this.driver;
    return {
      url: this.url,
      security: securityFrom(settings),
      executorMemory: executorMemory(settings, false),
      sharesDisk: false,
    };
  }

  async start(): Promise<void> {
    const { appId, appName, settings } = this.driver;
    const [executorCores, maxCores] = [EXECUTOR_CORES.get(settings), MAX_CORES.get(settings)];
    if (executorCores !== undefined && maxCores !== undefined && executorCores > maxCores) {
      const message = `${EXECUTOR_CORES.key} (${executorCores}) must not exceed ${MAX_CORES.key} (${maxCores}).`;
      throw new SparkError('INVALID_CONF_VALUE.REQUIREMENT', message);
    }
    const cluster = await this.findCluster();
    const address = await this.server.listen({
      ...cluster,
      toward: parseAddress(masterAddress(cluster.url)).host,
      shipsModules: !cluster.sharesDisk,
      acceptSupervisor: (connection) => this.acceptWorker(connection.as()),
    });
    await this.join(cluster, {
      id: appId,
      name: appName,
      driver: address,
      startTime: Date.now(),
      executorMemory: cluster.executorMemory,
      executorCores,
      maxCores,
      usesShuffleService: SHUFFLE_SERVICE.get(settings),
      workingDirectory: cluster.sharesDisk ? process.cwd() : undefined,
      timeout: NETWORK_TIMEOUT.get(settings),
    });
  }

  demandExecutors({ total, tasksByHost }: ExecutorDemand): void {
    const preferredHosts = [...tasksByHost].sort((a, b) => b[1] - a[1]).map(([host]) => host);
    this.demand = { executors: total, preferredHosts };
    this.master?.send({ type: 'demand', demand: this.demand });
  }

  killExecutor(executorId: string): void {
    this.workerOf.get(executorId)?.send({ type: 'kill', executorId });
    this.server.disconnect(executorId, 'the driver has released this executor');
  }

  keepAlive(waiting: boolean): void {
    this.server.keepAlive(waiting);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.server.close();
  }

  /** Settles when the master has first been reached. */
  private join({ url, security }: StandaloneCluster, app: AppDescription): Promise<void> {
    const options = { peer: 'the master', security, timeout: app.timeout, background: true };
    const deadline = Date.now() + JOIN_PATIENCE;
    const dialMaster = async (): Promise<Connection<MasterToDriver, DriverToMaster>> => {
      const greeting: MasterGreeting = {
        role: 'driver',
        app,
        demand: this.demand,
        lastExecutorId: this.lastExecutorId,
      };
      try {
        return await dial(masterAddress(url), greeting, options);
      } catch (cause) {
        if (this.master !== undefined || Date.now() < deadline || isRefusal(cause)) throw cause;
        const advice = 'Is `kindling master` running there?';
        throw new SparkError('MASTER_UNREACHABLE', `${withoutCondition(cause as Error)} ${advice}`, { cause });
      }
    };

    return new Promise((resolve) => {
      stayConnected({
        signal: this.stopping.signal,
        background: true,
        dial: dialMaster,
        onConnect: (connection) => {
          this.master = connection;
          connection.send({ type: 'demand', demand: this.demand });
          resolve();
        },
        onMessage: (message) => this.onMasterMessage(message),
        onLoss: (reason) => {
          this.server.obstacle = `The master is out of reach (${reason}).`;
          if (this.master !== undefined) log.warn(`${this.server.obstacle} Running executors carry on.`);
        },
      })
        .catch((error) => this.driver.fail(error))
        .then(resolve);
    });
  }

  private onMasterMessage(message: MasterToDriver): void {
    if (message.type === 'waiting') this.server.obstacle = message.reason;
    else if (message.type === 'ended') this.server.executorEnded(message.tenant.id, message.ending.reason);
    else this.lastExecutorId = Math.max(this.lastExecutorId, Number(message.executorId));
  }

  private acceptWorker(connection: Connection<WorkerToDriver, DriverToWorker>): void {
    const shuffleServices: string[] = [];
    connection.listen(
      (message) => {
        if (message.type === 'started') {
          this.workerOf.set(message.executorId, connection);
          if (message.shuffleServiceAddress !== undefined) shuffleServices.push(message.shuffleServiceAddress);
        } else {
          this.workerOf.delete(message.executorId);
          this.server.executorEnded(message.executorId, message.reason);
        }
      },
      (reason) => {
        if (this.stopping.signal.aborted) return;
        for (const address of shuffleServices) this.driver.shuffleServiceLost(address);
        for (const [executorId, worker] of this.workerOf) {
          if (worker !== connection) continue;
          this.workerOf.delete(executorId);
          this.server.executorEnded(executorId, `its worker is lost: ${reason}`);
        }
      },
    );
  }
}
