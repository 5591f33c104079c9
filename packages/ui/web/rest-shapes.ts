// The JSON of the REST API, under the field names of Spark's. What Kindling does not measure is left out.
import { formatTree } from '../../../sql/planner/explain/format-tree.ts';
import type { OperatorReport } from '../../../sql/planner/query-report.ts';
import { emptyMetrics } from '../../core/events/task-metrics.ts';
import type { TaskMetrics } from '../../core/messages.ts';
import type { ApplicationInfo } from '../status/application-status.ts';
import { isAlive } from '../status/executor-records.ts';
import { queryStatus } from '../status/query-records.ts';
import { quantilesOf, succeededTasks } from '../status/skew.ts';
import type { Executor, Job, Query, Snapshot, Stage, Task } from '../status/snapshot.ts';
import { bytesIn, type CachedBlock, type CachedRdd, cachedPartitions } from '../status/storage-records.ts';
import { countOf, groupBy, sumOf } from '../status/tally.ts';
import { formatCount, formatDuration } from '../units.ts';

const date = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : new Date(time).toISOString().replace('Z', 'GMT');

const fields = <T>(source: T, ...names: (keyof T)[]): object =>
  Object.fromEntries(names.map((name) => [name, source[name]]));

const spaceUsed = (blocks: readonly CachedBlock[]): object => ({
  memoryUsed: bytesIn('memory', blocks),
  diskUsed: bytesIn('disk', blocks),
});

export function applicationJson({ id, name, startTime, endTime, lastUpdated }: ApplicationInfo): object {
  const attempt = {
    startTime: date(startTime),
    endTime: date(endTime ?? -1),
    lastUpdated: date(lastUpdated),
    duration: (endTime ?? lastUpdated) - startTime,
    completed: endTime !== undefined,
    startTimeEpoch: startTime,
    endTimeEpoch: endTime ?? -1,
    lastUpdatedEpoch: lastUpdated,
  };
  return { id, name, attempts: [attempt] };
}

export function jobJson(job: Job): object {
  const { stages } = job;
  return {
    ...fields(job, 'jobId', 'name', 'description', 'jobGroup', 'stageIds', 'status'),
    submissionTime: date(job.submissionTime),
    completionTime: date(job.completionTime),
    numTasks: sumOf(stages, (stage) => stage.numTasks),
    numActiveTasks: sumOf(stages, (stage) => stage.numActiveTasks),
    numCompletedTasks: sumOf(stages, (stage) => stage.numCompleteTasks),
    numFailedTasks: sumOf(stages, (stage) => stage.numFailedTasks),
    numKilledTasks: sumOf(stages, (stage) => stage.numKilledTasks),
    numActiveStages: countOf(stages, (stage) => stage.status === 'ACTIVE'),
    numCompletedStages: countOf(stages, (stage) => stage.status === 'COMPLETE'),
    numFailedStages: countOf(stages, (stage) => stage.status === 'FAILED'),
  };
}

export function taskJson(task: Task): object {
  return {
    ...fields(task, 'taskId', 'index', 'attempt', 'duration', 'executorId', 'host', 'status'),
    ...fields(task, 'taskLocality', 'speculative', 'errorMessage'),
    launchTime: date(task.launchTime),
    taskMetrics: {
      executorRunTime: Math.round(task.executorRunTime),
      ...fields(task, 'resultSize', 'diskBytesSpilled', 'peakExecutionMemory'),
      inputMetrics: { bytesRead: task.inputBytes, recordsRead: task.inputRecords },
      outputMetrics: { bytesWritten: task.outputBytes, recordsWritten: task.outputRecords },
      shuffleReadMetrics: { totalBytesRead: task.shuffleReadBytes, recordsRead: task.shuffleReadRecords },
      shuffleWriteMetrics: { bytesWritten: task.shuffleWriteBytes, recordsWritten: task.shuffleWriteRecords },
    },
  };
}

export function stageJson(stage: Stage, withTasks: boolean): object {
  return {
    ...fields(stage, 'status', 'stageId', 'attemptId', 'name', 'failureReason'),
    ...fields(stage, 'numTasks', 'numActiveTasks', 'numCompleteTasks', 'numFailedTasks', 'numKilledTasks'),
    ...fields(stage, ...(Object.keys(emptyMetrics()) as (keyof TaskMetrics)[])),
    executorRunTime: Math.round(stage.executorRunTime),
    submissionTime: date(stage.submissionTime),
    completionTime: date(stage.completionTime),
    rddIds: stage.rdds.map(({ rddId }) => rddId),
    tasks: withTasks ? Object.fromEntries(stage.tasks.map((task) => [task.taskId, taskJson(task)])) : undefined,
  };
}

export function taskSummaryJson(stage: Stage, quantiles: readonly number[]): object {
  const tasks = succeededTasks(stage);
  const spread = (key: keyof TaskMetrics | 'duration'): number[] => {
    const values = tasks.map((task) => task[key]);
    return quantilesOf(values, quantiles);
  };
  return {
    quantiles,
    duration: spread('duration'),
    executorRunTime: spread('executorRunTime'),
    resultSize: spread('resultSize'),
    peakExecutionMemory: spread('peakExecutionMemory'),
    diskBytesSpilled: spread('diskBytesSpilled'),
    inputMetrics: { bytesRead: spread('inputBytes'), recordsRead: spread('inputRecords') },
    outputMetrics: { bytesWritten: spread('outputBytes'), recordsWritten: spread('outputRecords') },
    shuffleReadMetrics: { readBytes: spread('shuffleReadBytes'), readRecords: spread('shuffleReadRecords') },
    shuffleWriteMetrics: { writeBytes: spread('shuffleWriteBytes'), writeRecords: spread('shuffleWriteRecords') },
  };
}

export function executorJson(executor: Executor): object {
  const { host, cores, tasks, metrics, blocks } = executor;
  return {
    ...fields(executor, 'id', 'isExcluded', 'removeReason'),
    hostPort: host,
    isActive: isAlive(executor),
    rddBlocks: blocks.length,
    ...spaceUsed(blocks),
    totalCores: cores,
    maxTasks: cores,
    activeTasks: tasks.active,
    failedTasks: tasks.FAILED,
    completedTasks: tasks.SUCCESS,
    totalTasks: sumOf(Object.values(tasks), Number),
    totalDuration: Math.round(metrics.executorRunTime),
    totalInputBytes: metrics.inputBytes,
    totalShuffleRead: metrics.shuffleReadBytes,
    totalShuffleWrite: metrics.shuffleWriteBytes,
    addTime: date(executor.addTime),
    removeTime: date(executor.removeTime),
  };
}

function partitionsJson({ id, storageLevel, blocks }: CachedRdd): object[] {
  return [...groupBy(blocks, (block) => block.partition)].map(([partition, copies]) => ({
    blockName: `rdd_${id}_${partition}`,
    storageLevel,
    ...spaceUsed(copies),
    executors: copies.map((copy) => copy.executorId),
  }));
}

export function rddJson(rdd: CachedRdd, withPartitions: boolean): object {
  return {
    ...fields(rdd, 'id', 'name', 'storageLevel'),
    numPartitions: rdd.partitions,
    numCachedPartitions: cachedPartitions(rdd),
    ...spaceUsed(rdd.blocks),
    partitions: withPartitions ? partitionsJson(rdd) : undefined,
  };
}

export const environmentJson = ({ settings }: Snapshot): object => ({
  sparkProperties: Object.entries(settings).sort(([a], [b]) => (a < b ? -1 : 1)),
});

function planDescription(operators: readonly OperatorReport[]): string {
  const drawn = new Set<number>();
  const describe = (place: number): { text: string; children: readonly number[] } => {
    const { name, detail, children } = operators[place];
    if (drawn.has(place)) return { text: `Reused${name}`, children: [] };
    drawn.add(place);
    return { text: `${name} ${detail}`, children };
  };
  return operators.length === 0 ? '' : formatTree(0, describe);
}

function metricsJson({ rows, time }: OperatorReport): object[] {
  if (rows === undefined) return [];
  return [
    { name: 'number of output rows', value: formatCount(rows) },
    { name: 'duration', value: formatDuration(time ?? 0) },
  ];
}

export function queryJson(query: Query, shown: { details: boolean; plan: boolean }): object {
  const { operators, jobs } = query;
  const jobIds = (status: Job['status']): number[] =>
    jobs.filter((job) => job.status === status).map((job) => job.jobId);
  const nodes = shown.details ? operators : [];
  return {
    ...fields(query, 'id', 'description', 'duration', 'errorMessage'),
    status: queryStatus(query),
    planDescription: shown.plan ? planDescription(operators) : '',
    submissionTime: date(query.submissionTime),
    runningJobIds: jobIds('RUNNING'),
    successJobIds: jobIds('SUCCEEDED'),
    failedJobIds: jobIds('FAILED'),
    nodes: nodes.map((operator, nodeId) => ({ nodeId, nodeName: operator.name, metrics: metricsJson(operator) })),
    edges: nodes.flatMap(({ children }, toId) => children.map((fromId) => ({ fromId, toId }))),
  };
}
