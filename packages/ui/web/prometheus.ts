// Metrics in Prometheus's text format. Those of executors have the names and labels that Spark gives them.
import type { MasterStatus } from '../../cluster/standalone/master-state.ts';
import { isAlive } from '../status/executor-records.ts';
import type { Executor, Snapshot } from '../status/snapshot.ts';
import { bytesIn } from '../status/storage-records.ts';
import { countOf, sumOf } from '../status/tally.ts';
import type { Reply } from './site.ts';

type Labels = Readonly<Record<string, string>>;
/** A name that ends in `_total` is a counter's, and any other a gauge's. */
type Metric<Subject> = readonly [name: string, help: string, read: (subject: Subject) => number];

const APPLICATION: readonly Metric<Snapshot>[] = [
  ['jobs_total', 'Jobs started.', ({ totals }) => totals.jobs],
  ['failedJobs_total', 'Jobs that failed or were cancelled.', ({ totals }) => totals.failedJobs],
  ['activeJobs', 'Jobs that are running.', ({ jobs }) => countOf(jobs, (job) => job.status === 'RUNNING')],
  ['stages_total', 'Stage attempts started.', ({ totals }) => totals.stages],
  ['failedStages_total', 'Stage attempts that failed.', ({ totals }) => totals.failedStages],
  ['activeStages', 'Stages that are running.', ({ stages }) => countOf(stages, (stage) => stage.status === 'ACTIVE')],
  ['queries_total', 'SQL queries started.', ({ totals }) => totals.queries],
  ['executors', 'Executors that are alive.', ({ executors }) => countOf(executors, isAlive)],
];

const EXECUTOR: readonly Metric<Executor>[] = [
  ['rddBlocks', 'Cached partitions.', ({ blocks }) => blocks.length],
  ['memoryUsed_bytes', 'Cached data in memory.', ({ blocks }) => bytesIn('memory', blocks)],
  ['diskUsed_bytes', 'Cached data on disk.', ({ blocks }) => bytesIn('disk', blocks)],
  ['totalCores', 'Task threads.', ({ cores }) => cores],
  ['activeTasks', 'Tasks that are running or queued.', ({ tasks }) => tasks.active],
  ['failedTasks_total', 'Tasks that failed.', ({ tasks }) => tasks.FAILED],
  ['completedTasks_total', 'Tasks that succeeded.', ({ tasks }) => tasks.SUCCESS],
  ['totalTasks_total', 'Tasks started.', ({ tasks }) => sumOf(Object.values(tasks), Number)],
  ['totalDuration_seconds_total', 'Time in tasks.', ({ metrics }) => Math.round(metrics.executorRunTime) / 1000],
  ['totalInputBytes_bytes_total', 'Read from files.', ({ metrics }) => metrics.inputBytes],
  ['totalShuffleRead_bytes_total', 'Read from shuffles.', ({ metrics }) => metrics.shuffleReadBytes],
  ['totalShuffleWrite_bytes_total', 'Written to shuffles.', ({ metrics }) => metrics.shuffleWriteBytes],
  ['diskBytesSpilled_bytes_total', 'Spilled to disk.', ({ metrics }) => metrics.diskBytesSpilled],
];

const MASTER: readonly Metric<MasterStatus>[] = [
  ['aliveWorkers', 'Workers that are connected.', ({ workers }) => workers.length],
  ['cores', 'Cores of all workers.', ({ workers }) => sumOf(workers, (worker) => worker.cores)],
  ['coresUsed', 'Cores that are granted.', ({ workers }) => sumOf(workers, (worker) => worker.coresUsed)],
  ['memory_bytes', 'Memory of all workers.', ({ workers }) => sumOf(workers, (worker) => worker.memory)],
  ['memoryUsed_bytes', 'Memory that is granted.', ({ workers }) => sumOf(workers, (worker) => worker.memoryUsed)],
  ['apps', 'Applications that are connected.', ({ activeApps }) => activeApps.length],
  ['waitingApps', 'Those without executors.', ({ activeApps }) => countOf(activeApps, (a) => a.state === 'WAITING')],
];

function labelText(labels: Labels): string {
  const escaped = (value: string): string => value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escaped(value)}"`);
  return pairs.length === 0 ? '' : `{${pairs.join(',')}}`;
}

function exposition<Subject>(
  prefix: string,
  metrics: readonly Metric<Subject>[],
  subjects: readonly (readonly [Subject, Labels])[],
): Reply {
  const lines = metrics.flatMap(([name, help, read]) => [
    `# HELP ${prefix}${name} ${help}`,
    `# TYPE ${prefix}${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ...subjects.map(([subject, labels]) => `${prefix}${name}${labelText(labels)} ${read(subject)}`),
  ]);
  return { type: 'text/plain; version=0.0.4', body: `${lines.join('\n')}\n` };
}

const labelsOf = ({ info }: Snapshot): Labels => ({ application_id: info.id, application_name: info.name });

export const applicationMetrics = (snapshot: Snapshot): Reply =>
  exposition('metrics_driver_', APPLICATION, [[snapshot, labelsOf(snapshot)]]);

export const executorMetrics = (snapshot: Snapshot): Reply =>
  exposition(
    'metrics_executor_',
    EXECUTOR,
    snapshot.executors.filter(isAlive).map((one) => [one, { ...labelsOf(snapshot), executor_id: one.id }]),
  );

export const masterMetrics = (status: MasterStatus): Reply => exposition('metrics_master_', MASTER, [[status, {}]]);
