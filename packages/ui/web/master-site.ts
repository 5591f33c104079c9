// The addresses of a standalone master: its page, the same as JSON, and its metrics.
import type { AppStatus, MasterStatus } from '../../cluster/standalone/master-state.ts';
import { masterPage } from '../pages/master.ts';
import { sumOf } from '../status/tally.ts';
import { masterMetrics } from './prometheus.ts';
import { jsonReply, type Site } from './site.ts';

const megabytes = (bytes: number): number => Math.round(bytes / 2 ** 20);

function appJson({ id, name, state, startTime, endTime = Date.now(), executorMemory, executors }: AppStatus): object {
  return {
    id,
    name,
    state,
    starttime: startTime,
    duration: endTime - startTime,
    cores: sumOf(executors, (executor) => executor.cores),
    memoryperexecutor: megabytes(executorMemory),
  };
}

/** Under the names that Spark's master uses. */
function masterJson({ url, workers, activeApps, completedApps, drivers }: MasterStatus): object {
  return {
    url,
    status: 'ALIVE',
    workers: workers.map(({ id, host, cores, coresUsed, memory, memoryUsed }) => ({
      id,
      host,
      state: 'ALIVE',
      cores,
      coresused: coresUsed,
      coresfree: cores - coresUsed,
      memory: megabytes(memory),
      memoryused: megabytes(memoryUsed),
      memoryfree: megabytes(memory - memoryUsed),
    })),
    aliveworkers: workers.length,
    cores: sumOf(workers, (worker) => worker.cores),
    coresused: sumOf(workers, (worker) => worker.coresUsed),
    memory: megabytes(sumOf(workers, (worker) => worker.memory)),
    memoryused: megabytes(sumOf(workers, (worker) => worker.memoryUsed)),
    activeapps: activeApps.map(appJson),
    completedapps: completedApps.map(appJson),
    activedrivers: drivers.map(({ id, workerId }) => ({
      id,
      worker: workerId,
      state: workerId ? 'RUNNING' : 'SUBMITTED',
    })),
  };
}

export function masterSite(status: () => MasterStatus): Site {
  return async ({ path, query }) => {
    switch (path.join('/')) {
      case '':
        return masterPage(status(), query);
      case 'json':
        return jsonReply(masterJson(status()));
      case 'metrics/master/prometheus':
        return masterMetrics(status());
      default:
        return undefined;
    }
  };
}
