// What a master knows of its workers, applications and submissions, and the snapshot of it that others may see.
import { mebibytes } from '../launch.ts';
import type { Application } from '../submit/application.ts';
import type { Connection } from '../transport/connection.ts';
import type {
  AppDescription,
  Demand,
  DriverToMaster,
  MasterToDriver,
  MasterToSubmitter,
  MasterToWorker,
  Resources,
  SubmitterToMaster,
  Tenant,
  WorkerDescription,
  WorkerToMaster,
} from './protocol.ts';

export interface WorkerState extends WorkerDescription {
  readonly connection: Connection<WorkerToMaster, MasterToWorker>;
  readonly tenants: Map<string, Tenant>;
}

export interface AppState extends AppDescription {
  readonly connection: Connection<DriverToMaster, MasterToDriver>;
  demand: Demand;
  lastExecutorId: number;
  /** By worker id: how often in a row an executor failed there, and when to try again. */
  readonly setbacks: Map<string, { readonly count: number; readonly until: number }>;
}

export interface SubmissionState {
  readonly id: string;
  readonly needs: Resources;
  connection: Connection<SubmitterToMaster, MasterToSubmitter>;
  /** Held until a worker takes it. */
  application?: Application;
}

const total = (items: Iterable<Resources>, key: keyof Resources): number =>
  [...items].reduce((sum, item) => sum + item[key], 0);

export const coresOf = (tenants: Iterable<Tenant>): number => total(tenants, 'cores');

export const freeOn = ({ cores, memory, tenants }: WorkerState): Resources => ({
  cores: cores - total(tenants.values(), 'cores'),
  memory: memory - total(tenants.values(), 'memory'),
});

export const tenantsOf = (worker: WorkerState, kind: Tenant['kind'], owner: string): Tenant[] =>
  [...worker.tenants.values()].filter((tenant) => tenant.kind === kind && tenant.owner === owner);

export function describeShortage(needs: Resources, workers: readonly WorkerState[]): string {
  if (workers.length === 0) return 'No worker has joined the master.';
  const wanted = `${needs.cores} ${needs.cores === 1 ? 'core' : 'cores'} and ${mebibytes(needs.memory)} MB`;
  return workers.some(({ cores, memory }) => cores >= needs.cores && memory >= needs.memory)
    ? `No worker has ${wanted} free. To share the cluster, give each application a spark.cores.max.`
    : `No worker is large enough for ${wanted}. Ask for less, or start a larger worker.`;
}

export interface AppStatus {
  readonly id: string;
  readonly name: string;
  readonly state: 'WAITING' | 'RUNNING' | 'FINISHED';
  readonly startTime: number;
  readonly endTime?: number;
  readonly executorMemory: number;
  readonly executors: readonly { readonly id: string; readonly workerId: string; readonly cores: number }[];
}

export interface WorkerStatus extends WorkerDescription {
  readonly coresUsed: number;
  readonly memoryUsed: number;
}

/** Plain data, with no settings and no secret. Memory is in bytes, and times are milliseconds since 1970. */
export interface MasterStatus {
  readonly url: string;
  readonly startTime: number;
  readonly workers: readonly WorkerStatus[];
  readonly activeApps: readonly AppStatus[];
  readonly completedApps: readonly AppStatus[];
  /** Those in cluster mode. One without a worker is waiting. */
  readonly drivers: readonly { readonly id: string; readonly workerId?: string }[];
}

export function workerStatus({ id, host, cores, memory, tenants }: WorkerState): WorkerStatus {
  const [coresUsed, memoryUsed] = [total(tenants.values(), 'cores'), total(tenants.values(), 'memory')];
  return { id, host, cores, memory, coresUsed, memoryUsed };
}

export function appStatus(
  { id, name, startTime, executorMemory }: AppState,
  workers: readonly WorkerState[],
): AppStatus {
  const executors = workers.flatMap((worker) =>
    tenantsOf(worker, 'executor', id).map((tenant) => ({ id: tenant.id, workerId: worker.id, cores: tenant.cores })),
  );
  return { id, name, state: executors.length > 0 ? 'RUNNING' : 'WAITING', startTime, executorMemory, executors };
}
