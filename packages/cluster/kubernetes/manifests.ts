// The pods and Secrets that an application creates.
import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import type { V1Container, V1EnvVar, V1OwnerReference, V1Pod, V1PodSpec, V1Secret } from '@kubernetes/client-node';
import { APP_NAME } from '../../core/conf/settings.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { executorContainerMemory, withOverhead } from '../driver/container-size.ts';
import type { ExecutorLaunch } from '../executor/executor-process.ts';
import { PROCESS_SCRIPT } from '../installation.ts';
import { encodeLaunch, LAUNCH_VARIABLE, type Launch, mebibytes } from '../launch.ts';
import { DRIVER_CORES, settingsUnder } from '../settings.ts';
import { driverMemory } from '../submit/application.ts';
import { SECRET_VARIABLE } from '../transport/security.ts';
import {
  CPU_LIMIT,
  DRIVER_ACCOUNT,
  EXECUTOR_ACCOUNT,
  IMAGE,
  IMAGE_HOME,
  PULL_POLICY,
  PULL_SECRETS,
  REQUESTED_CPU,
} from './settings.ts';

export const APP_LABEL = 'spark-app-selector';
export const ROLE_LABEL = 'spark-role';
export const EXECUTOR_LABEL = 'spark-exec-id';
/** Name the file with a driver's application, and the address of its pod. */
export const APPLICATION_VARIABLE = 'KINDLING_APPLICATION';
export const POD_IP_VARIABLE = 'KINDLING_POD_IP';

const APPLICATION_MOUNT = '/var/run/kindling';

/** What the objects of one application have in common. */
export interface Family {
  /** Unique, and fit to start a name or to be a label. */
  readonly prefix: string;
  readonly settings: SettingValues;
  readonly owners?: V1OwnerReference[];
}

export function newPrefix(settings: SettingValues): string {
  const words = APP_NAME.get(settings)
    .toLowerCase()
    .slice(0, 32)
    .match(/[a-z0-9]+/g) ?? ['kindling'];
  return [...words, randomBytes(6).toString('hex')].join('-');
}

export const ownedBy = ({ metadata }: V1Pod): V1OwnerReference[] => [
  { apiVersion: 'v1', kind: 'Pod', name: metadata?.name ?? '', uid: metadata?.uid ?? '', controller: true },
];

export function imageOf(settings: SettingValues): string {
  const image = IMAGE.get(settings);
  if (image !== undefined) return image;
  throw new SparkError('KUBERNETES_FAILURE', `Set ${IMAGE.key} to an image that holds Kindling.`);
}

export function secretManifest({ prefix, owners }: Family, key: string, bytes: Uint8Array): V1Secret {
  return {
    metadata: { name: `${prefix}-${key}`, labels: { [APP_LABEL]: prefix }, ownerReferences: owners },
    immutable: true,
    data: { [key]: Buffer.from(bytes).toString('base64') },
  };
}

interface PodParts {
  readonly name: string;
  readonly role: 'driver' | 'executor';
  readonly launch: Launch;
  readonly labels?: Record<string, string>;
  readonly cpu: string;
  readonly cpuLimit?: string;
  /** In MiB. */
  readonly memory: number;
  readonly nodeFlags?: readonly string[];
  readonly env: V1EnvVar[];
  readonly container?: Partial<V1Container>;
  readonly spec: Partial<V1PodSpec>;
}

function pod({ prefix, settings, owners }: Family, parts: PodParts): V1Pod {
  const { name, role, launch, cpu, cpuLimit, nodeFlags = [] } = parts;
  const under = (kind: string): Record<string, string> => settingsUnder(`spark.kubernetes.${kind}.`, settings);
  const memory = `${parts.memory}Mi`;
  const fromSecrets = Object.entries(under(`${role}.secretKeyRef`)).map(([variable, reference]) => {
    const [name, key] = reference.split(':');
    return { name: variable, valueFrom: { secretKeyRef: { name, key } } };
  });
  const container: V1Container = {
    name: role,
    image: imageOf(settings),
    imagePullPolicy: PULL_POLICY.get(settings),
    command: ['node', ...nodeFlags, posix.join(IMAGE_HOME.get(settings), PROCESS_SCRIPT), launch.role],
    env: [{ name: LAUNCH_VARIABLE, value: encodeLaunch(launch) }, ...parts.env, ...fromSecrets],
    resources: { requests: { cpu, memory }, limits: { memory, ...(cpuLimit && { cpu: cpuLimit }) } },
    terminationMessagePolicy: 'FallbackToLogsOnError',
    securityContext: { allowPrivilegeEscalation: false },
    ...parts.container,
  };
  return {
    metadata: {
      name,
      labels: { ...under(`${role}.label`), ...parts.labels, [APP_LABEL]: prefix, [ROLE_LABEL]: role },
      annotations: under(`${role}.annotation`),
      ownerReferences: owners,
    },
    spec: {
      containers: [container],
      restartPolicy: 'Never',
      enableServiceLinks: false,
      nodeSelector: under('node.selector'),
      imagePullSecrets: PULL_SECRETS.get(settings)
        ?.split(',')
        .map((secret) => ({ name: secret.trim() })),
      ...parts.spec,
    },
  };
}

export const executorPodName = (prefix: string, executorId: string): string => `${prefix}-exec-${executorId}`;

export function executorPod(family: Family, launch: ExecutorLaunch): V1Pod {
  const { prefix, settings } = family;
  const serviceAccountName = EXECUTOR_ACCOUNT.get(settings);
  return pod(family, {
    name: executorPodName(prefix, launch.executorId),
    role: 'executor',
    launch: { role: 'executor', ...launch },
    labels: { [EXECUTOR_LABEL]: launch.executorId },
    cpu: REQUESTED_CPU.get(settings) ?? `${launch.cores}`,
    cpuLimit: CPU_LIMIT.get(settings),
    memory: executorContainerMemory(settings),
    env: [{ name: SECRET_VARIABLE, valueFrom: { secretKeyRef: { name: `${prefix}-secret`, key: 'secret' } } }],
    spec: { serviceAccountName, automountServiceAccountToken: serviceAccountName !== undefined },
  });
}

export function driverPod(family: Family, name: string): V1Pod {
  const { prefix, settings } = family;
  const variables = Object.entries(settingsUnder('spark.kubernetes.driverEnv.', settings));
  return pod(family, {
    name,
    role: 'driver',
    launch: { role: 'kubernetes-driver' },
    cpu: `${DRIVER_CORES.get(settings)}`,
    memory: withOverhead(driverMemory(settings), settings),
    nodeFlags: [`--max-old-space-size=${mebibytes(driverMemory(settings))}`],
    env: [
      { name: APPLICATION_VARIABLE, value: `${APPLICATION_MOUNT}/application` },
      { name: POD_IP_VARIABLE, valueFrom: { fieldRef: { fieldPath: 'status.podIP' } } },
      ...variables.map(([variable, value]) => ({ name: variable, value: value.replaceAll('$', '$$$$') })),
    ],
    container: { volumeMounts: [{ name: 'application', mountPath: APPLICATION_MOUNT, readOnly: true }] },
    spec: {
      serviceAccountName: DRIVER_ACCOUNT.get(settings),
      volumes: [{ name: 'application', secret: { secretName: `${prefix}-application` } }],
    },
  });
}
