// The ResourceManager's REST API, through which an application is submitted, watched and killed.
import { SparkError } from '../../diagnostics/spark-error.ts';

export interface ApplicationReport {
  readonly state: string;
  readonly finalStatus: string;
  readonly diagnostics?: string;
}

export interface NewApplication {
  readonly 'application-id': string;
  readonly 'maximum-resource-capability': { readonly memory: number; readonly vCores: number };
}

const TIMEOUT = 30_000;

export const hasEnded = ({ state }: ApplicationReport): boolean => ['FINISHED', 'FAILED', 'KILLED'].includes(state);

function refusal(status: number, body: string): SparkError {
  const remote = /"message"\s*:\s*"((?:[^"\\]|\\.)*)"/.exec(body)?.[1] ?? body.slice(0, 300);
  const reason = status === 401 ? 'it wants Kerberos, which Kindling does not speak' : remote;
  return new SparkError('YARN_FAILURE', `The ResourceManager refused a request (HTTP ${status}): ${reason}`);
}

export class ResourceManager {
  constructor(
    private readonly origins: readonly string[],
    private readonly user: string,
  ) {}

  newApplication(): Promise<NewApplication> {
    return this.request('POST', 'apps/new-application');
  }

  submit(context: object): Promise<unknown> {
    return this.request('POST', 'apps', context);
  }

  async report(id: string): Promise<ApplicationReport> {
    return (await this.request<{ app: ApplicationReport }>('GET', `apps/${id}`)).app;
  }

  kill(id: string): Promise<unknown> {
    return this.request('PUT', `apps/${id}/state`, { state: 'KILLED' });
  }

  async racksByHost(): Promise<[host: string, rack: string][]> {
    const { nodes } = await this.request<{ nodes?: { node?: { nodeHostName: string; rack: string }[] } }>(
      'GET',
      'nodes',
    );
    return (nodes?.node ?? []).map(({ nodeHostName, rack }) => [nodeHostName, rack]);
  }

  /** A standby redirects to the active one, so the first that answers will do. */
  private async request<T>(method: string, path: string, body?: object): Promise<T> {
    let cause: unknown;
    for (const origin of this.origins) {
      const response = await fetch(`${origin}/ws/v1/cluster/${path}?user.name=${encodeURIComponent(this.user)}`, {
        method,
        headers: { accept: 'application/json', 'content-type': 'application/json' },
        body: body && JSON.stringify(body),
        signal: AbortSignal.timeout(TIMEOUT),
      }).catch((error) => {
        cause = error.cause ?? error;
      });
      if (response === undefined) continue;
      const text = await response.text();
      if (!response.ok) throw refusal(response.status, text);
      return JSON.parse(text || '{}');
    }
    const message = `No ResourceManager answers at ${this.origins.join(' or ')} (${cause}). Check HADOOP_CONF_DIR.`;
    throw new SparkError('CANNOT_REACH_PEER', message, { cause });
  }
}
