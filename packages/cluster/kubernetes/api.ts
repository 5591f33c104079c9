// Connects to a Kubernetes API server through the official client, which is an optional dependency.
import { existsSync } from 'node:fs';
import type { Agent } from 'node:http';
import type { CoreV1Api, KubeConfig, V1Pod } from '@kubernetes/client-node';
import { MASTER } from '../../core/conf/settings.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { readSecurityFile } from '../transport/security.ts';
import { AUTHORITY_FILE, CONTEXT, NAMESPACE, TOKEN_FILE } from './settings.ts';

type Client = typeof import('@kubernetes/client-node');

export interface KubernetesApi {
  readonly core: CoreV1Api;
  readonly namespace: string;
  readonly host: string;
  /** Reports changes to pods until the server ends the stream or `signal` aborts. It lets the process exit. */
  watchPods(
    query: Record<string, string | undefined>,
    onEvent: (type: string, pod: V1Pod) => void,
    signal: AbortSignal,
  ): Promise<void>;
}

const SERVICE_ACCOUNT_TOKEN = '/var/run/secrets/kubernetes.io/serviceaccount/token';

export const statusOf = (error: unknown): number | undefined => {
  const { code } = error as { code?: unknown };
  return typeof code === 'number' ? code : undefined;
};

/** The client's own messages quote whole responses, headers included. */
export function apiFailure(action: string, cause: unknown): SparkError {
  const { body, message } = cause as { body?: unknown; message: string };
  const text = typeof body === 'string' ? body : JSON.stringify(body ?? '');
  const said = /"message"\s*:\s*("(?:[^"\\]|\\.)*")/.exec(text)?.[1];
  const reason =
    statusOf(cause) === undefined ? message : `${said ? JSON.parse(said) : text} (HTTP ${statusOf(cause)})`;
  return new SparkError('KUBERNETES_FAILURE', `Cannot ${action}: ${reason}`);
}

/** For the `catch` of a request. */
export const failTo =
  (action: string) =>
  (cause: unknown): never => {
    throw apiFailure(action, cause);
  };

function serverOf(master: string): URL {
  const rest = master.slice('k8s://'.length);
  const text = /^https?:\/\//.test(rest) ? rest : `https://${rest}`;
  if (master.startsWith('k8s://') && URL.canParse(text)) return new URL(text);
  throw new SparkError('INVALID_MASTER_URL', `'${master}' names no API server. Write it as k8s://https://host:port.`);
}

/** Credentials go only to the server that they are meant for, unless a context is named. */
function findCredentials(client: Client, server: URL, settings: SettingValues): KubeConfig | undefined {
  const found = new client.KubeConfig();
  found.loadFromDefault();
  const named = CONTEXT.get(settings);
  const context = [found.getContextObject(found.currentContext), ...found.contexts].find((candidate) => {
    const theirs = candidate && found.getCluster(candidate.cluster)?.server;
    return named === undefined
      ? theirs && URL.canParse(theirs) && new URL(theirs).href === server.href
      : candidate?.name === named;
  });
  if (context) {
    found.setCurrentContext(context.name);
    return found;
  }
  if (named !== undefined) throw new SparkError('KUBERNETES_FAILURE', `The kubeconfig has no context '${named}'.`);
  if (!server.hostname.startsWith('kubernetes.default') || !existsSync(SERVICE_ACCOUNT_TOKEN)) return undefined;
  found.loadFromCluster();
  return found;
}

function configure(client: Client, server: URL, settings: SettingValues): KubeConfig {
  const found = findCredentials(client, server, settings);
  const [tokenFile, caFile] = [TOKEN_FILE.get(settings), AUTHORITY_FILE.get(settings)];
  const user =
    tokenFile === undefined ? found?.getCurrentUser() : { token: readSecurityFile(tokenFile).toString().trim() };
  const cluster = { ...found?.getCurrentCluster(), ...(caFile && { caFile, caData: undefined }) };
  // The client speaks plain HTTP only to a cluster with this flag.
  const skipTLSVerify = server.protocol === 'http:' || cluster.skipTLSVerify === true;
  const namespace = NAMESPACE.get(settings) ?? found?.getContextObject(found.currentContext)?.namespace ?? 'default';
  const config = new client.KubeConfig();
  config.loadFromOptions({
    clusters: [{ ...cluster, name: 'cluster', server: server.href.replace(/\/$/, ''), skipTLSVerify }],
    users: [{ ...user, name: 'user' }],
    contexts: [{ name: 'context', cluster: 'cluster', user: 'user', namespace }],
    currentContext: 'context',
  });
  return config;
}

/** The master's URL as a pod sees it. */
export const masterFromInside = (master: string): string =>
  process.env.KUBERNETES_SERVICE_HOST === undefined ? master : 'k8s://https://kubernetes.default.svc';

export async function connectToKubernetes(settings: SettingValues): Promise<KubernetesApi> {
  const server = serverOf(MASTER.get(settings));
  const client = await import('@kubernetes/client-node').catch((cause) => {
    const message = 'A k8s:// master needs the Kubernetes client. Run: npm install @kubernetes/client-node@1';
    throw new SparkError('MISSING_DEPENDENCY', message, { cause });
  });
  const config = configure(client, server, settings);
  const namespace = config.contexts[0].namespace as string;

  const watchPods: KubernetesApi['watchPods'] = (query, onEvent, signal) =>
    new Promise((resolve, reject) => {
      // Each request has an agent of its own, and that is the only way to its socket.
      let agent: Agent | undefined;
      const observed: KubeConfig = Object.create(config);
      observed.applyToFetchOptions = async (options) => {
        const request = await config.applyToFetchOptions(options);
        agent = request.agent as Agent | undefined;
        return request;
      };
      const path = `/api/v1/namespaces/${encodeURIComponent(namespace)}/pods`;
      const onEnd = (error: unknown): void => (error && !signal.aborted ? reject(error) : resolve());
      new client.Watch(observed).watch(path, query, onEvent, onEnd).then((request) => {
        for (const socket of Object.values(agent?.sockets ?? {}).flat()) socket?.unref();
        if (signal.aborted) request.abort();
        else signal.addEventListener('abort', () => request.abort());
      }, reject);
    });
  return {
    core: config.makeApiClient(client.CoreV1Api),
    namespace,
    host: server.hostname.replace(/^\[|\]$/g, ''),
    watchPods,
  };
}
