// What the master, workers, drivers and submitters of a standalone cluster say to each other.
// The master keeps nothing on disk: a greeting carries all that a restarted master needs to know.
import type { Ending } from '../launch.ts';
import type { Application } from '../submit/application.ts';

export interface Resources {
  readonly cores: number;
  /** In bytes. */
  readonly memory: number;
}

/** An executor, or a driver in cluster mode, as a claim on a worker. */
export interface Tenant extends Resources {
  readonly kind: 'executor' | 'driver';
  /** The application's id, or for a driver its submission's. */
  readonly owner: string;
  readonly id: string;
}

export interface WorkerDescription extends Resources {
  readonly id: string;
  readonly host: string;
}

export interface AppDescription {
  readonly id: string;
  readonly name: string;
  /** The address of the driver's port. */
  readonly driver: string;
  readonly startTime: number;
  readonly executorMemory: number;
  readonly executorCores?: number;
  readonly maxCores?: number;
  readonly usesShuffleService: boolean;
  /** Given if executors share the driver's disk. They then run in it. */
  readonly workingDirectory?: string;
  /** Milliseconds for which the driver may be silent. */
  readonly timeout: number;
}

export interface Demand {
  /** Without it, as many as fit. */
  readonly executors?: number;
  /** Those where most tasks would rather run come first. */
  readonly preferredHosts: readonly string[];
}

export type MasterGreeting =
  | { readonly role: 'worker'; readonly worker: WorkerDescription; readonly tenants: readonly Tenant[] }
  | {
      readonly role: 'driver';
      readonly app: AppDescription;
      readonly demand: Demand;
      /** The highest executor id that the driver has heard of, or -1. */
      readonly lastExecutorId: number;
    }
  | { readonly role: 'submitter'; readonly id: string; readonly needs: Resources; readonly application?: Application }
  | { readonly role: 'observer' };

export type MasterToWorker =
  | { readonly type: 'launchExecutor'; readonly tenant: Tenant; readonly app: AppDescription }
  | { readonly type: 'launchDriver'; readonly tenant: Tenant; readonly application: Application }
  | { readonly type: 'killDriver'; readonly id: string };

export interface DriverOutput {
  readonly type: 'output';
  readonly id: string;
  readonly stream: 'stdout' | 'stderr';
  readonly bytes: Uint8Array;
}

export interface TenantEnded {
  readonly type: 'ended';
  readonly tenant: Tenant;
  readonly ending: Ending;
}

export type WorkerToMaster = TenantEnded | DriverOutput;

export interface Waiting {
  readonly type: 'waiting';
  readonly reason: string;
}

export type MasterToDriver = { readonly type: 'granted'; readonly executorId: string } | TenantEnded | Waiting;
export type DriverToMaster = { readonly type: 'demand'; readonly demand: Demand };

export type MasterToSubmitter =
  { readonly type: 'launched'; readonly workerId: string } | TenantEnded | DriverOutput | Waiting;
export type SubmitterToMaster = { readonly type: 'kill' };

/** A worker holds a connection to each driver that it runs executors for. When it closes, they are ended. */
export type WorkerToDriver =
  | { readonly type: 'started'; readonly executorId: string; readonly shuffleServiceAddress?: string }
  | { readonly type: 'ended'; readonly executorId: string; readonly reason: string };
export type DriverToWorker = { readonly type: 'kill'; readonly executorId: string };

export const tenantKey = ({ kind, owner, id }: Tenant): string => JSON.stringify([kind, owner, id]);
