// Follows an application's pods: a full list, then a watch from where it left off, again and again.
// Whatever ends a watch, be it an expired version, an error or the polling interval, the next list makes up for it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Pod } from '@kubernetes/client-node';
import { log } from '../../diagnostics/log.ts';
import { apiFailure, type KubernetesApi, statusOf } from './api.ts';

export interface PodObserver {
  /** Called before each list. The result is called with that list. */
  beforeList(): (pods: readonly V1Pod[]) => void;
  onChange(pod: V1Pod, isDeleted: boolean): void;
}

const PAUSE = 500;
/** A token that has just been rotated is refused for a moment. */
const REFUSALS_TOLERATED = 5;

/** Ends when `signal` aborts. Rejects if the server keeps refusing this user. */
export async function followPods(
  api: KubernetesApi,
  labelSelector: string,
  observer: PodObserver,
  { signal, pollingInterval }: { signal: AbortSignal; pollingInterval: number },
): Promise<void> {
  for (let refusals = 0; !signal.aborted; await sleep(PAUSE, undefined, { ref: false })) {
    const round = new AbortController();
    const endRound = (): void => round.abort();
    const timer = setTimeout(endRound, pollingInterval).unref();
    signal.addEventListener('abort', endRound);
    try {
      const onList = observer.beforeList();
      const { items, metadata } = await api.core.listNamespacedPod({ namespace: api.namespace, labelSelector });
      refusals = 0;
      onList(items);
      const onEvent = (type: string, pod: V1Pod): void => {
        if (type === 'ERROR') endRound();
        else if (type !== 'BOOKMARK') observer.onChange(pod, type === 'DELETED');
      };
      await api.watchPods({ labelSelector, resourceVersion: metadata?.resourceVersion }, onEvent, round.signal);
    } catch (error) {
      const failure = apiFailure(`follow the pods of namespace ${api.namespace}`, error);
      if ([401, 403].includes(statusOf(error) ?? 0) && ++refusals > REFUSALS_TOLERATED) throw failure;
      log.debug(failure.message);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', endRound);
    }
  }
}
