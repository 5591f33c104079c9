// Keeps the demanded number of executors running as bare pods.

import type { V1Pod } from '@kubernetes/client-node';
import type { ClusterManager, DriverEndpoint, ExecutorDemand } from '../../core/cluster-manager.ts';
import { executorMemory } from '../../core/memory/memory-ledger.ts';
import { log } from '../../diagnostics/log.ts';
import { defaultExecutorCount, refuseShuffleService } from '../driver/container-size.ts';
import { DriverServer } from '../driver/driver-server.ts';
import { EXECUTOR_CORES } from '../settings.ts';
import { newSecret, tlsFrom } from '../transport/security.ts';
import { apiFailure, connectToKubernetes, failTo, type KubernetesApi, statusOf } from './api.ts';
import {
  APP_LABEL,
  EXECUTOR_LABEL,
  executorPod,
  executorPodName,
  type Family,
  imageOf,
  newPrefix,
  ownedBy,
  ROLE_LABEL,
  secretManifest,
} from './manifests.ts';
import { endingOf, obstacleOf } from './pod-state.ts';
import { followPods } from './pod-watch.ts';
import { BATCH_DELAY, BATCH_SIZE, DELETE_ENDED, DRIVER_POD, POLLING_INTERVAL } from './settings.ts';

interface Session {
  readonly api: KubernetesApi;
  readonly family: Family;
  readonly address: string;
}

const executorIdOf = (pod: V1Pod): string => pod.metadata?.labels?.[EXECUTOR_LABEL] ?? '';

const selectorOf = ({ prefix }: Family): string => `${APP_LABEL}=${prefix},${ROLE_LABEL}=executor`;

/** A full quota is also answered with 403, but it may empty again. */
const isFinal = (error: unknown, message: string): boolean =>
  [400, 401, 403, 404, 422].includes(statusOf(error) ?? 0) && !message.includes('exceeded quota');

export class KubernetesManager implements ClusterManager {
  private readonly server: DriverServer;
  private readonly stopping = new AbortController();
  private opening: Promise<unknown> = Promise.resolve();
  private session: Session | undefined;
  private total: number;
  private lastExecutorId = 0;
  /** The executors that should have a pod. A pod that is not here is deleted when it is seen. */
  private readonly wanted = new Map<string, 'creating' | 'created'>();
  private readonly requests = new Set<Promise<unknown>>();
  private pause: NodeJS.Timeout | undefined;

  constructor(private readonly driver: DriverEndpoint) {
    this.server = new DriverServer(driver);
    this.total = defaultExecutorCount(driver.settings);
  }

  async start(): Promise<void> {
    const opening = this.open();
    this.opening = opening.catch(() => {});
    const { api, family } = await opening;
    if (this.stopping.signal.aborted) return;
    process.once('beforeExit', this.stopAtExit);
    const observer = { beforeList: () => this.beforeList(), onChange: this.onChange.bind(this) };
    const pace = { signal: this.stopping.signal, pollingInterval: POLLING_INTERVAL.get(family.settings) };
    followPods(api, selectorOf(family), observer, pace).catch((error) => this.driver.fail(error));
    this.reconcile();
  }

  demandExecutors({ total }: ExecutorDemand): void {
    this.total = total;
    this.reconcile();
  }

  killExecutor(executorId: string): void {
    this.server.disconnect(executorId, 'the driver has released this executor');
    this.ended(executorId, 'the driver deleted its pod');
    this.deletePod(executorId);
  }

  keepAlive(waiting: boolean): void {
    this.server.keepAlive(waiting);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    process.off('beforeExit', this.stopAtExit);
    clearTimeout(this.pause);
    await this.opening;
    this.server.close();
    await Promise.all(this.requests);
    if (this.session === undefined) return;
    const { api, family } = this.session;
    const { core, namespace } = api;
    this.session = undefined;
    const removals = [
      core.deleteNamespacedSecret({ namespace, name: `${family.prefix}-secret` }),
      DELETE_ENDED.get(family.settings) &&
        core.deleteCollectionNamespacedPod({ namespace, labelSelector: selectorOf(family) }),
    ];
    await Promise.all(removals).catch((error) =>
      log.warn(apiFailure(`delete what ${family.prefix} has left`, error).message),
    );
  }

  /** For a program that ends without `stop()`. */
  private readonly stopAtExit = (): Promise<void> => this.stop();

  private async open(): Promise<Session> {
    const { settings } = this.driver;
    refuseShuffleService(settings, 'Kubernetes');
    imageOf(settings);
    const api = await connectToKubernetes(settings);
    const { core, namespace } = api;
    const secret = newSecret();
    const address = await this.server.listen({
      security: { secret, tls: tlsFrom(settings) },
      toward: api.host,
      executorMemory: executorMemory(settings, false),
      shipsModules: true,
    });

    const name = DRIVER_POD.get(settings);
    const owner =
      name === undefined
        ? undefined
        : await core.readNamespacedPod({ namespace, name }).catch(failTo(`read the driver's pod ${name}`));
    const family = { prefix: newPrefix(settings), settings, owners: owner && ownedBy(owner) };
    const body = secretManifest(family, 'secret', Buffer.from(secret));
    await core.createNamespacedSecret({ namespace, body }).catch(failTo(`create a Secret in namespace ${namespace}`));
    this.session = { api, family, address };
    return this.session;
  }

  private reconcile(): void {
    if (this.session === undefined || this.stopping.signal.aborted) return;
    const { settings } = this.driver;
    const pending = [...this.wanted.keys()].filter((executorId) => !this.server.hasJoined(executorId));
    for (const executorId of pending.reverse().slice(0, Math.max(0, this.wanted.size - this.total))) {
      this.wanted.delete(executorId);
      this.deletePod(executorId);
    }

    const missing = Math.min(this.total - this.wanted.size, BATCH_SIZE.get(settings));
    if (missing <= 0 || this.pause !== undefined) return;
    for (let created = 0; created < missing; created++)
      this.track(this.createPod(this.session, `${++this.lastExecutorId}`));
    this.pause = setTimeout(() => {
      this.pause = undefined;
      this.reconcile();
    }, BATCH_DELAY.get(settings)).unref();
  }

  private track(request: Promise<unknown>): void {
    this.requests.add(request);
    request.then(() => this.requests.delete(request));
  }

  private async createPod({ api, family, address }: Session, executorId: string): Promise<void> {
    const { appId, settings } = this.driver;
    const launch = {
      appId,
      executorId,
      driver: address,
      cores: EXECUTOR_CORES.get(settings) ?? 1,
      tls: tlsFrom(settings),
    };
    this.wanted.set(executorId, 'creating');
    try {
      await api.core.createNamespacedPod({ namespace: api.namespace, body: executorPod(family, launch) });
      if (this.wanted.has(executorId)) this.wanted.set(executorId, 'created');
    } catch (error) {
      this.wanted.delete(executorId);
      const failure = apiFailure(`create a pod in namespace ${api.namespace}`, error);
      this.server.obstacle = failure.message;
      if (isFinal(error, failure.message)) this.driver.fail(failure);
      else this.reconcile();
    }
  }

  /** A deletion that fails is tried again when the pod is next seen. */
  private deletePod(executorId: string): void {
    if (this.session === undefined) return;
    const { api, family } = this.session;
    const name = executorPodName(family.prefix, executorId);
    this.track(api.core.deleteNamespacedPod({ namespace: api.namespace, name }).catch(() => {}));
  }

  private ended(executorId: string, reason: string): void {
    if (!this.wanted.delete(executorId)) return;
    this.server.executorEnded(executorId, reason);
    this.reconcile();
  }

  private onChange(pod: V1Pod, isDeleted: boolean): void {
    if (this.stopping.signal.aborted) return;
    const executorId = executorIdOf(pod);
    const ending = endingOf(pod);
    if (isDeleted || ending) this.ended(executorId, ending?.reason ?? 'its pod was deleted');
    else this.server.obstacle = obstacleOf(pod) ?? this.server.obstacle;

    const isKept = ending !== undefined && !DELETE_ENDED.get(this.driver.settings);
    if (!this.wanted.has(executorId) && !isDeleted && !isKept && !pod.metadata?.deletionTimestamp)
      this.deletePod(executorId);
  }

  /** Only a pod that existed before a list was asked for can be missing from it. */
  private beforeList(): (pods: readonly V1Pod[]) => void {
    const expected = [...this.wanted].filter(([, state]) => state === 'created').map(([executorId]) => executorId);
    return (pods) => {
      const listed = new Set(pods.map(executorIdOf));
      for (const executorId of expected) if (!listed.has(executorId)) this.ended(executorId, 'its pod has vanished');
      for (const pod of pods) this.onChange(pod, false);
    };
  }
}
