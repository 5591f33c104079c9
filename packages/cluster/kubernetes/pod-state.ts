// Reads from a pod's status whether it has ended, and what holds it up if it has not begun.
import type { V1Pod } from '@kubernetes/client-node';
import type { Ending } from '../launch.ts';

/** Waiting longer does not help with these. */
const HOPELESS = new Set(['InvalidImageName', 'ErrImageNeverPull', 'CreateContainerError']);

const sentence = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(': ').trim();

const stateOf = ({ status, spec }: V1Pod) =>
  status?.containerStatuses?.find(({ name }) => name === spec?.containers[0].name)?.state;

export function endingOf(pod: V1Pod): Ending | undefined {
  const { terminated, waiting } = stateOf(pod) ?? {};
  const { phase, reason, message } = pod.status ?? {};
  if (terminated !== undefined) {
    const how = `its pod exited with code ${terminated.exitCode}`;
    const advice = terminated.reason === 'OOMKilled' ? 'Raise its memory or its overhead.' : terminated.message;
    return { exitCode: terminated.exitCode, reason: sentence(how, terminated.reason, advice) };
  }
  if (phase === 'Failed' || phase === 'Succeeded') {
    return { exitCode: phase === 'Failed' ? -1 : 0, reason: sentence(`its pod ended as ${phase}`, reason, message) };
  }
  if (pod.metadata?.deletionTimestamp) return { exitCode: -1, reason: 'its pod was deleted' };
  if (!HOPELESS.has(waiting?.reason ?? '')) return undefined;
  return { exitCode: -1, reason: sentence('its pod cannot start', waiting?.reason, waiting?.message) };
}

export function obstacleOf(pod: V1Pod): string | undefined {
  const unscheduled = pod.status?.conditions?.find(({ type, status }) => type === 'PodScheduled' && status === 'False');
  const cause = unscheduled ?? stateOf(pod)?.waiting;
  return cause?.message && sentence(`Pod ${pod.metadata?.name} is pending`, cause.reason, cause.message);
}
