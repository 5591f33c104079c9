// The page of a standalone master: its workers, and the applications that share them.
import type { AppStatus, MasterStatus, WorkerStatus } from '../../cluster/standalone/master-state.ts';
import { sumOf } from '../status/tally.ts';
import { formatBytes, formatCount, formatMoment } from '../units.ts';
import type { Reply } from '../web/site.ts';
import { html, type Markup } from './parts/html.ts';
import { framed } from './parts/layout.ts';
import {
  bytesColumn,
  durationColumn,
  momentColumn,
  optionalCountColumn,
  type TableOptions,
  table,
} from './parts/table.ts';
import { badge, figures, heading, meter, section } from './parts/widgets.ts';

function coresInUse(workers: readonly WorkerStatus[]): Markup {
  const [used, all] = [sumOf(workers, (worker) => worker.coresUsed), sumOf(workers, (worker) => worker.cores)];
  return meter(used, all, `${formatCount(used)}/${formatCount(all)}`);
}

function memoryInUse(workers: readonly WorkerStatus[]): Markup {
  const [used, all] = [sumOf(workers, (worker) => worker.memoryUsed), sumOf(workers, (worker) => worker.memory)];
  return meter(used, all, `${formatBytes(used)} of ${formatBytes(all)}`);
}

function workerTable({ workers, url }: MasterStatus, query: URLSearchParams): Markup {
  return table<WorkerStatus>(
    workers,
    [
      { title: 'Worker', style: 'wide', value: ({ id }) => id },
      { title: 'Host', value: ({ host }) => host },
      { title: 'Cores in use', value: ({ coresUsed }) => coresUsed, show: (worker) => coresInUse([worker]) },
      { title: 'Memory in use', value: ({ memoryUsed }) => memoryUsed, show: (worker) => memoryInUse([worker]) },
    ],
    { id: 'workers', query, ifEmpty: `No worker has joined. Start one with: kindling worker ${url}` },
  );
}

function appTable(apps: readonly AppStatus[], options: TableOptions): Markup {
  return table<AppStatus>(
    apps,
    [
      { title: 'Name', style: 'wide', value: ({ name }) => name },
      { title: 'Id', value: ({ id }) => id },
      { title: 'Status', value: ({ state }) => state, show: ({ state }) => badge(state) },
      momentColumn('Started', ({ startTime }) => startTime),
      durationColumn('Duration', ({ startTime, endTime = Date.now() }) => endTime - startTime),
      optionalCountColumn('Executors', ({ executors }) => executors.length),
      optionalCountColumn('Cores', ({ executors }) => sumOf(executors, ({ cores }) => cores)),
      bytesColumn('Executor memory', ({ executorMemory }) => executorMemory),
    ],
    options,
  );
}

function driverTable({ drivers }: MasterStatus, query: URLSearchParams): Markup {
  return table(
    drivers,
    [
      { title: 'Driver', style: 'wide', value: ({ id }) => id },
      { title: 'Worker', value: ({ workerId = '' }) => workerId, show: ({ workerId }) => workerId ?? badge('WAITING') },
    ],
    { id: 'drivers', query, ifEmpty: 'None.' },
  );
}

export function masterPage(status: MasterStatus, query: URLSearchParams): Reply {
  const { url, workers, activeApps, completedApps, drivers } = status;
  const body = [
    heading(html`Master <small>${url}</small>`),
    figures({
      Workers: formatCount(workers.length),
      'Cores in use': coresInUse(workers),
      'Memory in use': memoryInUse(workers),
      Applications: formatCount(activeApps.length),
      Started: formatMoment(status.startTime),
    }),
    section('Workers', workerTable(status, query)),
    section('Running applications', appTable(activeApps, { id: 'running', query, ifEmpty: 'None.' })),
    drivers.length > 0 && section('Drivers in cluster mode', driverTable(status, query)),
    section('Finished applications', appTable(completedApps.toReversed(), { id: 'finished', query, ifEmpty: 'None.' })),
  ];
  return framed(body, { title: `Kindling master at ${url}`, subject: html`<b>Standalone cluster</b>`, isLive: true });
}
