// The running application: its scheduler, its cluster manager, and the actions that are under way.
import { AsyncLocalStorage } from 'node:async_hooks';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { type ClusterManager, clusterManagerProviders, type DriverEndpoint } from '../cluster-manager.ts';
import { APP_NAME, MASTER, TASK_MAX_FAILURES } from '../conf/settings.ts';
import type { JobOptions } from '../engine.ts';
import { ListenerBus } from '../events/listener-bus.ts';
import { GarbageDebt } from '../memory/garbage.ts';
import { type Clock, repeat, systemClock } from '../scheduler/clock.ts';
import { Scheduler } from '../scheduler/scheduler.ts';
import { Action } from './action.ts';
import { AddedFiles } from './added-files.ts';
import { BroadcastRegistry } from './broadcast-registry.ts';
import { jobCancelled } from './cancellation.ts';
import { parseLocalMaster, startLocalManager } from './local-manager.ts';

/** Only the cluster manager sees these: they must not reach tasks, listeners or logs. */
const PRIVATE_SETTINGS = /^spark\.authenticate\.secret$/;
const CLUSTER_MAX_FAILURES = 4;
/** Shuffles are removed when the garbage collector finds them unreachable, so it runs after this many bytes of them. */
const SHUFFLE_BYTES_A_COLLECTION = 256 * 2 ** 20;
const STARVATION_WARNING_INTERVAL = 30_000;

const NO_PROPERTIES: ReadonlyMap<string, string> = new Map();

/**
 * Before Node 24, async code is followed only from a storage's first use, and all that was waiting by then shares one
 * store. So the first use is now, and what the calling code goes on to put in the shared store is taken out after it.
 */
function followAsyncCode(): AsyncLocalStorage<ReadonlyMap<string, string>> {
  const storage = new AsyncLocalStorage<ReadonlyMap<string, string>>();
  void (async () => {
    // Unlike a `then`, this waits unfollowed, and so resumes on the shared store.
    await undefined;
    storage.enterWith(NO_PROPERTIES);
  })();
  storage.enterWith(NO_PROPERTIES);
  return storage;
}

export class Driver {
  readonly appId: string;
  readonly settings: SettingValues;
  readonly isLocal: boolean;
  readonly bus: ListenerBus;
  readonly scheduler: Scheduler;
  readonly broadcasts: BroadcastRegistry;
  readonly files: AddedFiles;
  readonly actions = new Set<Action>();
  /** The job group, pool and the like. They follow the flow of async code, as in Spark they follow a thread. */
  readonly localProperties = followAsyncCode();

  private readonly expectedCores: number;
  private readonly launch: () => Promise<void>;
  private starting?: Promise<void>;
  private manager?: ClusterManager;
  private failure?: Error;
  private stopping?: Promise<void>;
  private waitingJobs = 0;
  private stopWarnings?: () => void;
  private readonly shuffleGarbage = new GarbageDebt(SHUFFLE_BYTES_A_COLLECTION);

  constructor(
    given: SettingValues,
    private readonly clock: Clock = systemClock,
  ) {
    const master = MASTER.get(given);
    const local = parseLocalMaster(master);
    const provider = local ?? clusterManagerProviders().find((one) => one.expectedCores(master, given) !== undefined);
    if (provider === undefined) {
      const forms = 'local[N], local-cluster[workers,cores,MB], spark://host:port, yarn or k8s://…';
      throw new SparkError('INVALID_MASTER_URL', `'${master}' is not a master URL. Use ${forms}.`);
    }
    const settings = Object.fromEntries(Object.entries(given).filter(([key]) => !PRIVATE_SETTINGS.test(key)));
    const isLocal = local !== undefined;
    this.appId = `${isLocal ? 'local' : 'app'}-${Date.now()}-${Math.random().toString(36).slice(2, 10)}`;
    this.settings = settings;
    this.isLocal = isLocal;
    this.expectedCores = 'cores' in provider ? provider.cores : (provider.expectedCores(master, given) as number);
    this.bus = new ListenerBus(() => Math.round(clock.now()));
    this.scheduler = new Scheduler({
      settings,
      clock,
      isLocal,
      bus: this.bus,
      maxFailures: local?.maxFailures ?? TASK_MAX_FAILURES.get(settings) ?? (isLocal ? 1 : CLUSTER_MAX_FAILURES),
      manager: {
        demandExecutors: (demand) => this.manager?.demandExecutors(demand),
        killExecutor: (executorId) => this.manager?.killExecutor(executorId),
      },
      broadcastContent: (id) => this.broadcasts.contentOf(id),
    });
    const { executors } = this.scheduler;
    this.broadcasts = new BroadcastRegistry(isLocal, (broadcastId) =>
      executors.sendToAll({ type: 'removeBroadcast', broadcastId }),
    );
    this.files = new AddedFiles(settings, this.broadcasts);

    this.launch = () => {
      if (!('cores' in provider))
        return provider.create(master, this.endpoint(given)).then((manager) => this.join(manager));
      return this.join(startLocalManager(this.endpoint(settings), provider.cores));
    };
  }

  /** Task slots, as far as they are known. */
  get parallelism(): number {
    return Math.max(1, this.scheduler.executors.totalCores, this.expectedCores);
  }

  get isStopped(): boolean {
    return this.stopping !== undefined;
  }

  /** Call it once the first listeners are on the bus. */
  start(): void {
    const { appId, settings } = this;
    this.bus.post({
      type: 'applicationStart',
      appId,
      appName: APP_NAME.get(settings),
      master: MASTER.get(settings),
      settings,
    });
    this.starting = this.launch().catch((error) => this.fail(error));
  }

  get properties(): ReadonlyMap<string, string> {
    return this.localProperties.getStore() ?? NO_PROPERTIES;
  }

  /** The caller must `finish` it. */
  begin(name: string, options: JobOptions = {}): Action {
    const action = new Action(this, name, options, this.properties);
    this.actions.add(action);
    if (this.failure !== undefined) action.fail(this.failure);
    return action;
  }

  async perform<T>(name: string, options: JobOptions | undefined, body: (action: Action) => Promise<T>): Promise<T> {
    const action = this.begin(name, options);
    try {
      return await body(action);
    } finally {
      action.finish();
    }
  }

  /** Keeps the process alive until `result` is there. A job that nothing waits for does not. */
  async waitFor<T>(result: Promise<T>): Promise<T> {
    if (this.waitingJobs++ === 0) this.manager?.keepAlive(true);
    try {
      return await result;
    } finally {
      if (--this.waitingJobs === 0 && !this.isStopped) this.manager?.keepAlive(false);
      // A busy service always has a job, so this cannot wait for a quiet moment.
      if (!this.isStopped) this.shuffleGarbage.add(this.scheduler.mapOutputs.takeGrowth());
    }
  }

  /** The blocks of `Action.stream`, as one action. */
  async *stream(
    name: string,
    options: JobOptions | undefined,
    ...what: Parameters<Action['stream']>
  ): AsyncGenerator<Uint8Array> {
    const action = this.begin(name, options);
    try {
      yield* action.stream(...what);
    } finally {
      action.finish();
    }
  }

  /** Fails all present and later actions. */
  fail(error: Error): void {
    this.failure ??= error;
    for (const action of this.actions) action.fail(error);
  }

  stop(): Promise<void> {
    this.stopping ??= (async () => {
      for (const action of this.actions) action.fail(jobCancelled('its SparkContext was stopped'));
      this.failure = new SparkError('SPARK_CONTEXT_STOPPED', 'This SparkContext has been stopped. Create a new one.');
      this.manager?.keepAlive(true);
      await this.starting;
      this.stopWarnings?.();
      this.scheduler.stop();
      this.bus.post({ type: 'applicationEnd' });
      this.localProperties.disable();
      await this.manager?.stop();
    })();
    return this.stopping;
  }

  private async join(manager: ClusterManager): Promise<void> {
    this.manager = manager;
    manager.keepAlive(this.waitingJobs > 0 || this.isStopped);
    this.scheduler.start();
    if (!this.isLocal) this.warnOfStarvation();
    await manager.start();
  }

  private warnOfStarvation(): void {
    let starved = false;
    this.stopWarnings = repeat(this.clock, STARVATION_WARNING_INTERVAL / 2, () => {
      const starving = this.waitingJobs > 0 && this.scheduler.executors.size === 0;
      if (starving && starved)
        log.warn('A job is waiting for executors. Check that the cluster has free cores and memory.');
      starved = starving && !starved;
    });
  }

  private endpoint(settings: SettingValues): DriverEndpoint {
    const { executors, mapOutputs } = this.scheduler;
    return {
      appId: this.appId,
      appName: APP_NAME.get(settings),
      settings,
      acceptExecutor: (channel) => executors.accept(channel),
      executorExited: (executorId, reason) => executors.remove(executorId, reason),
      shuffleServiceLost: (address) => mapOutputs.removeAt(address),
      fail: (error) => this.fail(error),
    };
  }
}
