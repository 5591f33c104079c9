// The settings that all cluster managers share, and those of the standalone cluster.
import { defineSetting, type SettingValues } from '../settings/setting.ts';
import { bytes, duration, flag, fraction, integer, oneOf, text } from '../settings/setting-types.ts';

export const EXECUTOR_CORES = defineSetting({
  key: 'spark.executor.cores',
  type: integer(1),
  doc: 'Task threads of each executor. Without it, all that a standalone worker has free, and 1 on YARN and Kubernetes.',
});

export const EXECUTOR_INSTANCES = defineSetting({
  key: 'spark.executor.instances',
  type: integer(1),
  doc: 'How many executors to run. Without it, as many as fit on standalone workers, and 2 on YARN and Kubernetes.',
});

export const MAX_CORES = defineSetting({
  key: 'spark.cores.max',
  type: integer(1),
  doc: 'The most cores that the application takes from a standalone cluster.',
});

export const MEMORY_OVERHEAD = defineSetting({
  key: 'spark.executor.memoryOverhead',
  type: bytes('m'),
  doc: "What a container gets beyond its executor's memory. Without it, a share of that memory, and at least 384m.",
});

export const MEMORY_OVERHEAD_FACTOR = defineSetting({
  key: 'spark.executor.memoryOverheadFactor',
  type: fraction,
  default: '0.1',
  doc: 'The share that gives the overhead if `spark.executor.memoryOverhead` is not set.',
});

export const MAX_EXECUTOR_FAILURES = defineSetting({
  key: 'spark.executor.maxNumFailures',
  type: integer(1),
  default: '5',
  doc: 'How many executors in a row may fail to start, while none is running, before the application fails.',
});

export const DEPLOY_MODE = defineSetting({
  key: 'spark.submit.deployMode',
  type: oneOf('client', 'cluster'),
  default: 'client',
  doc: 'Whether `kindling submit` runs the driver itself, or has the cluster run it.',
});

export const DRIVER_CORES = defineSetting({
  key: 'spark.driver.cores',
  type: integer(1),
  default: '1',
  doc: 'Cores set aside for a driver that the cluster runs.',
});

export const DRIVER_MEMORY = defineSetting({
  key: 'spark.driver.memory',
  type: bytes('m'),
  doc: "The heap of a driver that `kindling submit` starts. Without it, 1g on the cluster, and Node's default here.",
});

export const DRIVER_HOST = defineSetting({
  key: 'spark.driver.host',
  type: text,
  doc: 'The address at which executors reach the driver. Without it, that of the interface that leads to the master.',
});

export const DRIVER_BIND_ADDRESS = defineSetting({
  key: 'spark.driver.bindAddress',
  type: text,
  doc: 'The address on which the driver listens, if it is not `spark.driver.host`.',
});

export const DRIVER_PORT = defineSetting({
  key: 'spark.driver.port',
  type: integer(),
  default: '0',
  doc: 'The port on which the driver listens. 0 means any free one.',
});

export const BLOCK_PORT = defineSetting({
  key: 'spark.blockManager.port',
  type: integer(),
  default: '0',
  doc: 'The first of 16 ports that an executor tries for serving blocks. 0 means any free one.',
});

export const SHUFFLE_SERVICE = defineSetting({
  key: 'spark.shuffle.service.enabled',
  type: flag,
  default: 'false',
  doc: 'Whether standalone workers serve shuffle output, so that it outlives the executor that wrote it.',
});

export const SHUFFLE_SERVICE_PORT = defineSetting({
  key: 'spark.shuffle.service.port',
  type: integer(),
  default: '0',
  doc: 'For a worker: the port on which it serves shuffle output. 0 means any free one.',
});

export const WORKER_TIMEOUT = defineSetting({
  key: 'spark.worker.timeout',
  type: duration('s'),
  default: '60s',
  doc: 'For a master or a worker: how long the other may stay silent before it counts as lost.',
});

export const DEFAULT_CORES = defineSetting({
  key: 'spark.deploy.defaultCores',
  type: integer(1),
  doc: 'For a master: the cores of an application that sets no `spark.cores.max`. Without it, all.',
});

export const AUTHENTICATE = defineSetting({
  key: 'spark.authenticate',
  type: flag,
  default: 'false',
  doc: 'Whether a secret is required even on loopback. A secret that is given is always used.',
});

export const SECRET = defineSetting({
  key: 'spark.authenticate.secret',
  type: text,
  doc: 'The secret that all of a cluster shares. A file, or the variable `KINDLING_SECRET`, keeps it out of sight.',
});

export const SECRET_FILE = defineSetting({
  key: 'spark.authenticate.secret.file',
  type: text,
  doc: 'A file that holds the secret.',
});

export const TLS = defineSetting({
  key: 'spark.ssl.rpc.enabled',
  type: flag,
  default: 'false',
  doc: 'Whether all traffic between driver, master, workers and executors uses TLS.',
});

export const TLS_CERTIFICATE = defineSetting({
  key: 'spark.ssl.rpc.certChain',
  type: text,
  doc: "A PEM file with this machine's certificate.",
});

export const TLS_KEY = defineSetting({
  key: 'spark.ssl.rpc.privateKey',
  type: text,
  doc: 'A PEM file with the key of that certificate.',
});

export const TLS_AUTHORITIES = defineSetting({
  key: 'spark.ssl.rpc.trustStore',
  type: text,
  doc: "A PEM file with the authorities that sign the cluster's certificates. Without it, Node's own.",
});

/** The settings under a prefix, such as `spark.kubernetes.executor.label.`, by the rest of their keys. */
export const settingsUnder = (prefix: string, settings: SettingValues): Record<string, string> =>
  Object.fromEntries(
    Object.entries(settings).flatMap(([key, value]) =>
      key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
    ),
  );
