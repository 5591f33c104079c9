// The settings of Kubernetes.
import { defineSetting } from '../../settings/setting.ts';
import { duration, flag, integer, oneOf, text } from '../../settings/setting-types.ts';

export const IMAGE = defineSetting({
  key: 'spark.kubernetes.container.image',
  type: text,
  doc: 'The image of the pods. It must hold this release of Kindling.',
});

export const PULL_POLICY = defineSetting({
  key: 'spark.kubernetes.container.image.pullPolicy',
  type: oneOf('Always', 'IfNotPresent', 'Never'),
  default: 'IfNotPresent',
  doc: 'When a node pulls the image.',
});

export const PULL_SECRETS = defineSetting({
  key: 'spark.kubernetes.container.image.pullSecrets',
  type: text,
  doc: 'The Secrets with which to pull the image, separated by commas.',
});

export const IMAGE_HOME = defineSetting({
  key: 'spark.kindling.kubernetes.home',
  type: text,
  default: '/opt/node_modules/kindling',
  doc: "Where Kindling's package is in the image.",
});

export const NAMESPACE = defineSetting({
  key: 'spark.kubernetes.namespace',
  type: text,
  doc: "The namespace of the pods. Without it, the context's, or `default`.",
});

export const CONTEXT = defineSetting({
  key: 'spark.kubernetes.context',
  type: text,
  doc: "The kubeconfig context whose credentials to use. Without it, one whose server is the master's URL.",
});

export const TOKEN_FILE = defineSetting({
  key: 'spark.kubernetes.authenticate.oauthTokenFile',
  type: text,
  doc: "A file with a bearer token for the API server, in place of a context's credentials.",
});

export const AUTHORITY_FILE = defineSetting({
  key: 'spark.kubernetes.authenticate.caCertFile',
  type: text,
  doc: "A PEM file with the authority that signed the API server's certificate.",
});

export const DRIVER_ACCOUNT = defineSetting({
  key: 'spark.kubernetes.authenticate.driver.serviceAccountName',
  type: text,
  doc: "The service account of the driver's pod, which creates the executors' pods.",
});

export const EXECUTOR_ACCOUNT = defineSetting({
  key: 'spark.kubernetes.authenticate.executor.serviceAccountName',
  type: text,
  doc: "The service account of the executors' pods. Without it, they get no token for the API server.",
});

export const DRIVER_POD = defineSetting({
  key: 'spark.kubernetes.driver.pod.name',
  type: text,
  doc: "The driver's pod. It owns the executors' pods, which are deleted with it.",
});

export const REQUESTED_CPU = defineSetting({
  key: 'spark.kubernetes.executor.request.cores',
  type: text,
  doc: "The CPU that an executor's pod requests, such as `500m`. Without it, `spark.executor.cores`.",
});

export const CPU_LIMIT = defineSetting({
  key: 'spark.kubernetes.executor.limit.cores',
  type: text,
  doc: "The most CPU that an executor's pod may use. Without it, no limit.",
});

export const BATCH_SIZE = defineSetting({
  key: 'spark.kubernetes.allocation.batch.size',
  type: integer(1),
  default: '10',
  doc: 'How many pods to create at a time.',
});

export const BATCH_DELAY = defineSetting({
  key: 'spark.kubernetes.allocation.batch.delay',
  type: duration(),
  default: '1s',
  doc: 'The pause between two batches of new pods.',
});

export const POLLING_INTERVAL = defineSetting({
  key: 'spark.kubernetes.executor.apiPollingInterval',
  type: duration(),
  default: '30s',
  doc: 'How often all pods are listed, in case the watch has missed something.',
});

export const DELETE_ENDED = defineSetting({
  key: 'spark.kubernetes.executor.deleteOnTermination',
  type: flag,
  default: 'true',
  doc: 'Whether the pod of an executor that has ended is deleted. Keep it to read its log.',
});
