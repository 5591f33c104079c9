// The settings of YARN.
import { defineSetting } from '../../settings/setting.ts';
import { bytes, duration, integer, text } from '../../settings/setting-types.ts';

export const QUEUE = defineSetting({
  key: 'spark.yarn.queue',
  type: text,
  default: 'default',
  doc: 'The queue that the application is submitted to.',
});

export const STAGING_DIRECTORY = defineSetting({
  key: 'spark.yarn.stagingDir',
  type: text,
  doc: "The HDFS folder through which the application is shipped. Without it, the user's home there.",
});

export const MASTER_MEMORY = defineSetting({
  key: 'spark.yarn.am.memory',
  type: bytes('m'),
  default: '256m',
  doc: "The memory of the ApplicationMaster's container, beyond what a driver in it needs.",
});

export const MAX_ATTEMPTS = defineSetting({
  key: 'spark.yarn.maxAppAttempts',
  type: integer(1),
  default: '2',
  doc: 'How many ApplicationMasters may be lost before the application fails.',
});

export const HEARTBEAT_INTERVAL = defineSetting({
  key: 'spark.yarn.scheduler.heartbeat.interval-ms',
  type: duration(),
  default: '3s',
  doc: "How often the ApplicationMaster reports to YARN. It is cut to a third of YARN's expiry interval.",
});

export const NODE_LABEL = defineSetting({
  key: 'spark.yarn.executor.nodeLabelExpression',
  type: text,
  doc: 'The label of the nodes on which executors may run.',
});

export const TAGS = defineSetting({
  key: 'spark.yarn.tags',
  type: text,
  doc: "The application's tags, separated by commas.",
});

export const NODE_PROGRAM = defineSetting({
  key: 'spark.kindling.yarn.node',
  type: text,
  doc: "The path of Node.js on the cluster's machines. Without it, the path that it has on this one.",
});
