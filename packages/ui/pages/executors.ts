// The page of executors.
import { isAlive } from '../status/executor-records.ts';
import type { Executor } from '../status/snapshot.ts';
import { bytesIn } from '../status/storage-records.ts';
import { sumOf } from '../status/tally.ts';
import { formatCount, formatDuration } from '../units.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { metricColumns } from './parts/metric-columns.ts';
import { bytesColumn, countColumn, durationColumn, table } from './parts/table.ts';
import { badge, figures, heading, meter, section } from './parts/widgets.ts';

const taskTime = ({ metrics }: Executor): number => metrics.executorRunTime;
const busyCores = ({ tasks, cores }: Executor): number => Math.min(tasks.active, cores);

function statusOf(executor: Executor): string {
  if (!isAlive(executor)) return 'REMOVED';
  return executor.isExcluded ? 'EXCLUDED' : 'ALIVE';
}

export function executorsPage({ snapshot: { executors }, query }: PageContext): Page {
  const alive = executors.filter(isAlive);
  const list = table<Executor>(
    executors,
    [
      { title: 'Executor', value: ({ id }) => id.padStart(12), show: ({ id }) => id },
      { title: 'Host', value: ({ host }) => host },
      { title: 'Status', value: statusOf, show: (executor) => badge(statusOf(executor)) },
      {
        title: 'Busy cores',
        value: busyCores,
        show: (executor) => meter(busyCores(executor), executor.cores, `${busyCores(executor)}/${executor.cores}`),
      },
      countColumn('Tasks done', ({ tasks }) => tasks.SUCCESS),
      countColumn('Failed', ({ tasks }) => tasks.FAILED),
      durationColumn('Task time', taskTime),
      bytesColumn('Cache in memory', ({ blocks }) => bytesIn('memory', blocks)),
      bytesColumn('Cache on disk', ({ blocks }) => bytesIn('disk', blocks)),
      ...metricColumns(({ metrics }: Executor) => metrics),
      { title: 'Removed because', style: 'wide', value: ({ removeReason = '' }) => removeReason, optional: true },
    ],
    { id: 'executors', query, ifEmpty: 'No executor has joined yet.' },
  );
  const body = [
    heading('Executors'),
    figures({
      Alive: formatCount(alive.length),
      Removed: formatCount(executors.length - alive.length),
      Cores: formatCount(sumOf(alive, ({ cores }) => cores)),
      'Task time': formatDuration(sumOf(executors, taskTime)),
    }),
    section('In order of joining', list),
  ];
  return { tab: 'Executors', title: 'Executors', body };
}
