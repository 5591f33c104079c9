// Speaks WebHDFS to whichever of a cluster's NameNodes is active.
import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OutputFile } from '../file-system.ts';

export type Method = 'GET' | 'PUT' | 'DELETE';

/** Names are in lower case, the only form that every server reads. */
export type Parameters = Readonly<Record<string, string | number | boolean>>;

/** An exception that a server threw, by its Java class's simple name. */
class RemoteException extends Error {
  readonly exception: string;

  constructor(exception: string, message: string) {
    super(`${exception}: ${message}`);
    this.exception = exception;
  }
}

export const isException = (error: unknown, ...names: string[]): boolean =>
  error instanceof RemoteException && names.includes(error.exception);

/** The pauses between rounds of all the NameNodes, while a standby takes over. */
const FAILOVER_PAUSES_MS = [250, 500, 1000, 2000, 4000, 8000];

/** After these the server has not seen the request, so even a rename can be sent again. */
const NOT_CONNECTED = new Set(['ECONNREFUSED', 'EHOSTUNREACH', 'ENETUNREACH', 'ENOTFOUND', 'EAI_AGAIN']);

async function refusal(response: IncomingMessage): Promise<RemoteException> {
  const body = await text(response);
  try {
    const { exception, message } = JSON.parse(body).RemoteException;
    const reason = String(message).split('\n')[0];
    // A standby that is shown a token wraps its exception in another.
    return new RemoteException(reason.includes('StandbyException') ? 'StandbyException' : exception, reason);
  } catch {
    const advice = response.statusCode === 401 ? ' The cluster wants Kerberos: give a delegation token.' : '';
    return new RemoteException(`HTTP ${response.statusCode}`, `${response.statusMessage}.${advice}`);
  }
}

function start(method: Method, url: URL): { request: ClientRequest; response: Promise<IncomingMessage> } {
  const headers = method === 'PUT' ? { 'content-type': 'application/octet-stream' } : {};
  const request = (url.protocol === 'https:' ? https : http).request(url, { method, headers });
  const response = new Promise<IncomingMessage>((resolve, reject) => {
    request.on('error', reject);
    request.on('response', (answer) =>
      (answer.statusCode as number) < 400 ? resolve(answer) : refusal(answer).then(reject, reject),
    );
  });
  return { request, response };
}

export class WebHdfsClient {
  private readonly origins: readonly string[];
  private readonly identity: () => Parameters;
  private readonly timeout: number;
  private active = 0;

  constructor(origins: readonly string[], identity: () => Parameters, timeout: number) {
    this.origins = origins;
    this.identity = identity;
    this.timeout = timeout;
  }

  /** A request without a body. The response is a success or a redirect. */
  request(method: Method, url: URL): Promise<IncomingMessage> {
    const { request, response } = start(method, url);
    request.setTimeout(this.timeout, () => this.giveUp(request)).end();
    return response;
  }

  /** Streams a body. Between writes it is we who are silent, so the timeout runs only while we wait. */
  upload(url: URL): OutputFile {
    const { request, response } = start('PUT', url);
    let onFailure: (error: unknown) => void = () => {};
    response.catch((error) => onFailure(error));
    const wait = (begin: (done: () => void) => void): Promise<void> => {
      const timer = setTimeout(() => this.giveUp(request), this.timeout);
      return new Promise<void>((resolve, reject) => {
        onFailure = reject;
        if (request.destroyed) response.then(() => reject(new Error('the DataNode closed the connection.')), reject);
        else begin(resolve);
      }).finally(() => clearTimeout(timer));
    };
    return {
      write: (bytes) => wait((done) => request.write(bytes, (error) => error || done())),
      close: () =>
        wait((done) => {
          request.end();
          response.then((answer) => answer.resume().on('end', done), onFailure);
        }),
      abort: async () => void request.destroy(),
    };
  }

  /** Asks the active NameNode. */
  async send(method: Method, pathname: string, parameters: Parameters): Promise<IncomingMessage> {
    const path = pathname.split('/').map(encodeURIComponent).join('/');
    const query = Object.entries({ ...parameters, ...this.identity() })
      .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
      .join('&');

    for (let round = 0; ; round++) {
      const failures: unknown[] = [];
      const first = this.active;
      for (let step = 0; step < this.origins.length; step++) {
        const index = (first + step) % this.origins.length;
        try {
          const answer = await this.request(method, new URL(`${this.origins[index]}/webhdfs/v1${path}?${query}`));
          this.active = index;
          return answer;
        } catch (error) {
          if (!this.mayRetry(method, error)) throw error;
          failures.push(error);
        }
      }
      const isWorthWaiting = failures.some((error) => error instanceof RemoteException) || round === 0;
      if (!isWorthWaiting || round === FAILOVER_PAUSES_MS.length) throw this.unreachable(failures);
      await sleep(FAILOVER_PAUSES_MS[round]);
    }
  }

  async json<T>(method: Method, pathname: string, parameters: Parameters): Promise<T> {
    return JSON.parse((await text(await this.send(method, pathname, parameters))) || '{}');
  }

  /** The DataNode's address to which a NameNode's answer points. */
  redirection(response: IncomingMessage): URL {
    response.resume();
    const url = new URL(response.headers.location ?? '', this.origins[this.active]);
    if (response.statusCode !== 307 || (url.protocol === 'http:' && this.origins[0].startsWith('https:'))) {
      throw new Error(`the NameNode did not point to a usable DataNode (status ${response.statusCode}).`);
    }
    return url;
  }

  private giveUp(request: ClientRequest): void {
    request.destroy(new Error(`${request.host} was silent for ${this.timeout} ms.`));
  }

  private mayRetry(method: Method, error: unknown): boolean {
    if (error instanceof RemoteException) return isException(error, 'StandbyException', 'RetriableException');
    return method === 'GET' || NOT_CONNECTED.has((error as NodeJS.ErrnoException).code ?? '');
  }

  private unreachable(failures: readonly unknown[]): Error {
    const reasons = failures.map((error) => (error as Error).message || (error as NodeJS.ErrnoException).code);
    return new Error(
      `no active NameNode answers WebHDFS at ${this.origins.join(' or ')} (${reasons.join('; ')}). ` +
        'Set HADOOP_CONF_DIR, or write webhdfs://host:port/path with the web port.',
    );
  }
}
