// What a cluster manager gives the core: executors, and ways to reach them. Scheduling and recovery are the core's.
import type { SettingValues } from '../settings/setting.ts';
import type { BlockRequest, BlockResponse, ToDriver, ToExecutor } from './messages.ts';

/**
 * An ordered, reliable, two-way stream of messages. A message is plain data of any size: arrays, objects, strings,
 * numbers, booleans, `undefined` and `Uint8Array`s (which may be views of shared memory).
 */
export interface Channel<In, Out> {
  /** Does nothing once the channel has closed. */
  send(message: Out): void;
  /** Called once. Messages that arrived earlier are delivered, not dropped. */
  listen(onMessage: (message: In) => void, onClose: (reason: string) => void): void;
  close(reason: string): void;
}

/** Answers requests for blocks. It checks a request before acting on it, so a server may pass on what it received. */
export interface BlockSource {
  read(request: BlockRequest): Promise<BlockResponse>;
}

/** Reaches the `BlockSource` behind an address. The core bounds the bytes in flight. */
export interface BlockClient {
  /** Rejects if the peer cannot be reached, or stops answering. */
  fetch(address: string, request: BlockRequest): Promise<BlockResponse>;
}

/** The driver, as a cluster manager sees it. */
export interface DriverEndpoint {
  readonly appId: string;
  readonly appName: string;
  readonly settings: SettingValues;
  /** Takes over the channel to a new executor, which registers itself. When the channel closes, it is lost. */
  acceptExecutor(channel: Channel<ToDriver, ToExecutor>): void;
  /** Reports the end of an executor's process. It is harmless to report one twice, or one that never registered. */
  executorExited(executorId: string, reason: string): void;
  /** Reports that a shuffle service is gone, and with it the map outputs that it served. */
  shuffleServiceLost(address: string): void;
  /** Fails all present and later jobs: the application was refused or removed, or its executors cannot start. */
  fail(error: Error): void;
}

export interface ExecutorDemand {
  /** How many executors to have in all. A smaller number withdraws requests, and ends no running executor. */
  readonly total: number;
  /** How many waiting tasks would rather run on each host. */
  readonly tasksByHost: ReadonlyMap<string, number>;
}

export interface ClusterManager {
  /**
   * Joins the cluster; a rejection counts as `driver.fail`. From then on the manager keeps the demanded number of
   * executors running, and replaces lost ones under new ids. Until there is a demand, its own settings decide. With
   * dynamic allocation, the first demand comes before `start`.
   */
  start(): Promise<void>;
  demandExecutors(demand: ExecutorDemand): void;
  /** Ends an executor that is idle, silent or failing. It is replaced unless the demand has been lowered. */
  killExecutor(executorId: string): void;
  /** Says whether the driver is waiting on the cluster. While it is not, nothing may keep the process alive. */
  keepAlive(waiting: boolean): void;
  stop(): Promise<void>;
}

/** A family of master URLs. */
export interface ClusterManagerProvider {
  /** Task slots that the application expects before any executor has registered, or `undefined` for another URL. */
  expectedCores(master: string, settings: SettingValues): number | undefined;
  /** Loads the manager's code. */
  create(master: string, driver: DriverEndpoint): Promise<ClusterManager>;
}

const providers: ClusterManagerProvider[] = [];

/** Called by the package's entry point, since the core cannot import the layers above it. */
export function registerClusterManager(provider: ClusterManagerProvider): void {
  providers.push(provider);
}

export const clusterManagerProviders = (): readonly ClusterManagerProvider[] => providers;

/** What an executor process passes to `new Executor(…)`. */
export interface ExecutorOptions {
  readonly executorId: string;
  readonly host: string;
  readonly cores: number;
  /** The application's settings. `spark.executor.memory` among them sets the budget and the threads' heaps. */
  readonly settings: SettingValues;
  /** A folder for this executor alone, made when first needed. The executor removes it on `stop()`, but see below. */
  readonly scratchDirectory: string;
  readonly driver: Channel<ToExecutor, ToDriver>;
  /** Absent in a local run. */
  readonly network?: {
    readonly client: BlockClient;
    /** Where others reach this executor's `BlockSource`. */
    readonly address: string;
    /**
     * Where others reach `shuffleFilesIn(scratchDirectory)`, even after this process has ended. If given, all map
     * outputs go to files, and removing the folder is left to that service.
     */
    readonly shuffleServiceAddress?: string;
  };
  /** Modules that each thread imports before its first task, as file URLs. */
  readonly threadPreloads?: readonly string[];
}
