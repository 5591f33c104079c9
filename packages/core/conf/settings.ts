// The settings of the core.
import { defineSetting } from '../../settings/setting.ts';
import { bytes, duration, flag, fraction, integer, oneOf, text } from '../../settings/setting-types.ts';

export const MASTER = defineSetting({
  key: 'spark.master',
  type: text,
  default: 'local[*]',
  doc: 'Where tasks run: `local[N]`, `local-cluster[workers,cores,MB]`, `spark://host:port`, `yarn` or `k8s://…`.',
});

export const APP_NAME = defineSetting({
  key: 'spark.app.name',
  type: text,
  default: 'kindling',
  doc: 'The name under which the application is listed.',
});

export const LOG_LEVEL = defineSetting({
  key: 'spark.log.level',
  type: oneOf('ALL', 'TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'OFF'),
  doc: 'The least severe messages that go to stderr. Without it, WARN.',
});

export const DEFAULT_PARALLELISM = defineSetting({
  key: 'spark.default.parallelism',
  type: integer(1),
  doc: 'Partitions of `parallelize` and of RDD shuffles that name no number. Without it, all cores, or as the largest parent.',
});

export const FILES = defineSetting({
  key: 'spark.files',
  type: text,
  doc: 'Files to pass to `addFile` at the start, separated by commas.',
});

export const LOCAL_DIRECTORY = defineSetting({
  key: 'spark.local.dir',
  type: text,
  doc: "Where spills, shuffle files and cached blocks on disk go. Without it, the system's temporary folder.",
});

export const EXECUTOR_MEMORY = defineSetting({
  key: 'spark.executor.memory',
  type: bytes('m'),
  doc: "The memory of each executor. Without it, 1g on a cluster, and half of the machine's in a local run.",
});

export const MEMORY_FRACTION = defineSetting({
  key: 'spark.memory.fraction',
  type: fraction,
  default: '0.6',
  doc: "The share of an executor's memory for hash tables, sorts, shuffle output and the cache. Beyond it, data goes to disk.",
});

export const STORAGE_FRACTION = defineSetting({
  key: 'spark.memory.storageFraction',
  type: fraction,
  default: '0.5',
  doc: 'The part of that share from which running tasks cannot evict cached blocks.',
});

export const MAX_RESULT_SIZE = defineSetting({
  key: 'spark.driver.maxResultSize',
  type: bytes(),
  default: '1g',
  doc: 'The most memory that the result of one job may take on the driver. 0 means no limit.',
});

export const MAX_BYTES_IN_FLIGHT = defineSetting({
  key: 'spark.reducer.maxSizeInFlight',
  type: bytes('m'),
  default: '48m',
  doc: 'How much shuffle data a task asks of other executors at a time.',
});

export const TASK_MAX_FAILURES = defineSetting({
  key: 'spark.task.maxFailures',
  type: integer(1),
  doc: 'How often one task may fail before its job does. Without it, 4 on a cluster and 1 in a local run.',
});

export const TASK_KILL_TIMEOUT = defineSetting({
  key: 'spark.task.reaper.killTimeout',
  type: duration(),
  default: '1s',
  doc: 'How long a cancelled task has to stop by itself. Then its thread is ended, with the objects cached in it.',
});

export const STAGE_MAX_ATTEMPTS = defineSetting({
  key: 'spark.stage.maxConsecutiveAttempts',
  type: integer(1),
  default: '4',
  doc: 'How often in a row a stage may fail to fetch from executors that seemed alive, before its job fails.',
});

export const HEARTBEAT_INTERVAL = defineSetting({
  key: 'spark.executor.heartbeatInterval',
  type: duration(),
  default: '10s',
  doc: 'How often an executor tells the driver that it is alive.',
});

export const NETWORK_TIMEOUT = defineSetting({
  key: 'spark.network.timeout',
  type: duration('s'),
  default: '120s',
  doc: 'How long a peer may stay silent before it counts as lost.',
});

export const LOCALITY_WAIT = defineSetting({
  key: 'spark.locality.wait',
  type: duration(),
  default: '3s',
  doc: "How long a stage waits for the executor that holds a task's data, and then as long for its host.",
});

export const SCHEDULER_MODE = defineSetting({
  key: 'spark.scheduler.mode',
  type: oneOf('FIFO', 'FAIR'),
  default: 'FAIR',
  doc: 'Whether earlier jobs go first, or jobs and their pools share the cores.',
});

export const EXTRA_THREADS = defineSetting({
  key: 'spark.kindling.scheduler.extraThreads',
  type: integer(0),
  doc: 'The most threads that an executor adds, for jobs that long tasks keep from its cores. By default 8, or one for each 128m of its memory if that is fewer.',
});

export const SCHEDULER_POOLS_FILE = defineSetting({
  key: 'spark.scheduler.allocation.file',
  type: text,
  doc: "An XML file in Spark's form that gives FAIR pools their `schedulingMode`, `weight` and `minShare`.",
});

export const SPECULATION = defineSetting({
  key: 'spark.speculation',
  type: flag,
  default: 'false',
  doc: 'Whether a slow task gets a second copy on another executor.',
});

export const SPECULATION_INTERVAL = defineSetting({
  key: 'spark.speculation.interval',
  type: duration(),
  default: '100ms',
  doc: 'How often to look for slow tasks.',
});

export const SPECULATION_QUANTILE = defineSetting({
  key: 'spark.speculation.quantile',
  type: fraction,
  default: '0.9',
  doc: "The share of a stage's tasks that must have finished before any counts as slow.",
});

export const SPECULATION_MULTIPLIER = defineSetting({
  key: 'spark.speculation.multiplier',
  type: fraction,
  default: '3',
  doc: 'How many times the median run time makes a task slow.',
});

export const SPECULATION_MIN_RUNTIME = defineSetting({
  key: 'spark.speculation.minTaskRuntime',
  type: duration(),
  default: '100ms',
  doc: 'No task counts as slow before it has run this long.',
});

export const EXCLUSION = defineSetting({
  key: 'spark.excludeOnFailure.enabled',
  type: flag,
  default: 'false',
  doc: 'Whether executors on which tasks fail are passed over, for as long as there are others.',
});

export const EXCLUSION_TIMEOUT = defineSetting({
  key: 'spark.excludeOnFailure.timeout',
  type: duration(),
  default: '1h',
  doc: 'How long an executor stays excluded from the application.',
});

export const EXCLUSION_STAGE_FAILURES = defineSetting({
  key: 'spark.excludeOnFailure.stage.maxFailedTasksPerExecutor',
  type: integer(1),
  default: '2',
  doc: 'How many different tasks must fail on an executor to exclude it from their stage.',
});

export const EXCLUSION_APPLICATION_FAILURES = defineSetting({
  key: 'spark.excludeOnFailure.application.maxFailedTasksPerExecutor',
  type: integer(1),
  default: '2',
  doc: 'How many tasks of stages that then succeeded must fail on an executor to exclude it from the application.',
});

export const EXCLUSION_KILLS = defineSetting({
  key: 'spark.excludeOnFailure.killExcludedExecutors',
  type: flag,
  default: 'false',
  doc: 'Whether an executor that is excluded from the application is replaced.',
});

export const DYNAMIC_ALLOCATION = defineSetting({
  key: 'spark.dynamicAllocation.enabled',
  type: flag,
  default: 'false',
  doc: 'Whether the number of executors follows the number of waiting tasks.',
});

export const MIN_EXECUTORS = defineSetting({
  key: 'spark.dynamicAllocation.minExecutors',
  type: integer(),
  default: '0',
  doc: 'The fewest executors to keep.',
});

export const MAX_EXECUTORS = defineSetting({
  key: 'spark.dynamicAllocation.maxExecutors',
  type: integer(1),
  doc: 'The most executors to ask for. Without it, no limit.',
});

export const INITIAL_EXECUTORS = defineSetting({
  key: 'spark.dynamicAllocation.initialExecutors',
  type: integer(),
  default: '0',
  doc: 'How many executors to start with, if more than `minExecutors` and `spark.executor.instances`.',
});

export const ALLOCATION_RATIO = defineSetting({
  key: 'spark.dynamicAllocation.executorAllocationRatio',
  type: fraction,
  default: '1',
  doc: 'The share to ask for of the executors that would run all tasks at once.',
});

export const BACKLOG_TIMEOUT = defineSetting({
  key: 'spark.dynamicAllocation.schedulerBacklogTimeout',
  type: duration('s'),
  default: '1s',
  doc: 'How long tasks must wait before the first further executor is asked for.',
});

export const SUSTAINED_BACKLOG_TIMEOUT = defineSetting({
  key: 'spark.dynamicAllocation.sustainedSchedulerBacklogTimeout',
  type: duration('s'),
  doc: 'The time between later requests, each twice the last. Without it, `schedulerBacklogTimeout`.',
});

export const IDLE_TIMEOUT = defineSetting({
  key: 'spark.dynamicAllocation.executorIdleTimeout',
  type: duration('s'),
  default: '60s',
  doc: 'How long an executor may be idle before it is given back.',
});

export const CACHED_IDLE_TIMEOUT = defineSetting({
  key: 'spark.dynamicAllocation.cachedExecutorIdleTimeout',
  type: duration('s'),
  doc: 'How long an executor that holds cached blocks may be idle. Without it, such an executor is kept.',
});

export const SHUFFLE_TRACKING = defineSetting({
  key: 'spark.dynamicAllocation.shuffleTracking.enabled',
  type: flag,
  default: 'true',
  doc: 'Whether an idle executor is kept while it alone serves shuffle output that can still be read.',
});

export const SHUFFLE_IDLE_TIMEOUT = defineSetting({
  key: 'spark.dynamicAllocation.shuffleTracking.timeout',
  type: duration(),
  doc: 'How long an idle executor is kept for its shuffle output. Without it, until that is unreachable.',
});

export const RETAINED_STAGES = defineSetting({
  key: 'spark.ui.retainedStages',
  type: integer(1),
  default: '1000',
  doc: 'How many finished stages the status tracker remembers.',
});

export const RETAINED_JOBS = defineSetting({
  key: 'spark.ui.retainedJobs',
  type: integer(1),
  default: '1000',
  doc: 'How many finished jobs the status tracker remembers.',
});

export const RETAINED_TASKS = defineSetting({
  key: 'spark.ui.retainedTasks',
  type: integer(),
  default: '100000',
  doc: 'How many tasks the status tracker remembers: of one stage, and of all finished stages but the last.',
});
