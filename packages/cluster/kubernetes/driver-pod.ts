// Cluster mode: a program goes to its driver's pod in a Secret, and is unpacked and run there.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { MASTER } from '../../core/conf/settings.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { makeScratch } from '../scratch.ts';
import { DRIVER_HOST } from '../settings.ts';
import { type Application, type Program, packApplication, unpackApplication } from '../submit/application.ts';
import { decode, encode } from '../transport/codec.ts';
import { thisVersion } from '../transport/handshake.ts';
import { tlsFrom, tlsSettings } from '../transport/security.ts';
import { connectToKubernetes, failTo, type KubernetesApi, masterFromInside, statusOf } from './api.ts';
import { APPLICATION_VARIABLE, driverPod, newPrefix, ownedBy, POD_IP_VARIABLE, secretManifest } from './manifests.ts';
import { endingOf, obstacleOf } from './pod-state.ts';
import { AUTHORITY_FILE, CONTEXT, DRIVER_POD, NAMESPACE, TOKEN_FILE } from './settings.ts';

const SECRET_CAPACITY = 2 ** 20;
const POLL_INTERVAL = 1000;
/** These describe the submitting machine. The driver's pod has its service account. */
const SUBMITTER_ONLY = new Set([CONTEXT.key, TOKEN_FILE.key, AUTHORITY_FILE.key]);

function packForSecret(program: Program, inPod: Record<string, string>): Buffer {
  const application = packApplication(program);
  const kept = Object.entries(application.settings).filter(([key]) => !SUBMITTER_ONLY.has(key));
  const settings = { ...Object.fromEntries(kept), ...tlsSettings(tlsFrom(program.settings)), ...inPod };
  const bytes = gzipSync(encode([thisVersion(), { ...application, settings }]));
  if (bytes.length <= SECRET_CAPACITY) return bytes;
  throw new SparkError(
    'KUBERNETES_FAILURE',
    `The program and its packages take ${Math.ceil(bytes.length / 1024)} KiB compressed, and a Secret holds 1024. ` +
      'Put them in the image, and name the program as local:///path/in/image.',
  );
}

async function exitCodeOf({ core, namespace }: KubernetesApi, name: string, cancel: AbortSignal): Promise<number> {
  for (let told: string | undefined; !cancel.aborted; await sleep(POLL_INTERVAL)) {
    const pod = await core.readNamespacedPod({ namespace, name }).catch((error) => {
      if ([401, 403, 404].includes(statusOf(error) ?? 0)) failTo(`read the driver's pod ${name}`)(error);
    });
    const [ending, obstacle] = pod ? [endingOf(pod), obstacleOf(pod)] : [];
    if (ending !== undefined) {
      if (ending.exitCode !== 0) log.error(`The driver failed: ${ending.reason}`);
      return ending.exitCode < 0 ? 1 : ending.exitCode;
    }
    if (obstacle && obstacle !== told) log.warn(obstacle);
    told = obstacle ?? told;
  }
  await core.deleteNamespacedPod({ namespace, name }).catch(failTo(`delete the driver's pod ${name}`));
  return 1;
}

/** Gives the driver's exit code. Its pod stays, so that its log can be read. */
export async function submitToKubernetes(program: Program, cancel: AbortSignal): Promise<number> {
  const { settings } = program;
  const api = await connectToKubernetes(settings);
  const { core, namespace } = api;
  const family = { prefix: newPrefix(settings), settings };
  const name = DRIVER_POD.get(settings) ?? `${family.prefix}-driver`;
  const application = packForSecret(program, { [DRIVER_POD.key]: name, [NAMESPACE.key]: namespace });

  // The pod comes first so that it can own the Secret. It does not start until the Secret is there.
  const pod = await core
    .createNamespacedPod({ namespace, body: driverPod(family, name) })
    .catch(failTo(`create the pod ${name}`));
  const body = secretManifest({ ...family, owners: ownedBy(pod) }, 'application', application);
  await core.createNamespacedSecret({ namespace, body }).catch(async (error) => {
    await core.deleteNamespacedPod({ namespace, name }).catch(() => {});
    failTo(`create a Secret in namespace ${namespace}`)(error);
  });
  process.stderr.write(`The driver runs in a pod. See its output with: kubectl logs -f -n ${namespace} ${name}\n`);
  return exitCodeOf(api, name, cancel);
}

/** In the driver's pod: what to run. */
export function programInPod(): Program {
  const packed = readFileSync(process.env[APPLICATION_VARIABLE] ?? '');
  const [version, application] = decode(gunzipSync(packed)) as [string, Application];
  if (version !== thisVersion()) {
    const message = `The image holds Kindling ${thisVersion()}, and the program was submitted with ${version}.`;
    throw new SparkError('VERSION_MISMATCH', `${message} Build the image from the same release.`);
  }
  return unpackApplication(application, makeScratch('driver'), {
    [MASTER.key]: masterFromInside(MASTER.get(application.settings)),
    [DRIVER_HOST.key]: process.env[POD_IP_VARIABLE] ?? '',
  });
}
