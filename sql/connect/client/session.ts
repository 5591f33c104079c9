// One session on the server: who is calling, and the retries of calls that are safe to repeat.
import { randomUUID } from 'node:crypto';
import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { log } from '../../../packages/diagnostics/log.ts';
import type { Message, Method, RequestOf, ResponseOf } from '../messages/message.ts';
import type { Channel } from './channel.ts';
import { isTransient } from './errors.ts';

interface Identity {
  readonly sessionId: string;
  readonly user: Message<'User'>;
  readonly client: string;
  /** A server that has lost the session then says so, and does not quietly begin an empty one. */
  readonly serverSessionId?: string;
}

/** A server that has answered gets about a minute to come back. One that never has is more likely a wrong address. */
const RETRIES = { known: 18, unknown: 2 };
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 5000;
const TIDYING_TIMEOUT_MS = 5000;

function accountName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return '';
  }
}

export class ServerSession {
  identity: Identity;
  private readonly tidying = new Set<Promise<unknown>>();

  constructor(
    readonly channel: Channel,
    sessionId: string = randomUUID(),
    application = '',
  ) {
    const { userId = accountName(), userAgent = 'kindling' } = channel.address;
    this.identity = { sessionId, user: { id: userId }, client: `${userAgent} ${application}`.trim() };
  }

  async call<M extends 'AnalyzePlan' | 'Config'>(
    method: M,
    request: RequestOf<M>,
    signal: AbortSignal,
  ): Promise<ResponseOf<M>> {
    for (let failures = 0; ; failures++) {
      try {
        const response = await this.channel.call(method, { ...this.identity, ...request }, { signal });
        const { serverSessionId } = response as Partial<Identity>;
        if (serverSessionId !== undefined) this.identity = { ...this.identity, serverSessionId };
        return response;
      } catch (error) {
        await this.pauseAfter(error, failures, signal);
      }
    }
  }

  /** Waits before another attempt, or throws `error` if there is to be none. */
  async pauseAfter(error: unknown, failures: number, signal: AbortSignal): Promise<void> {
    const retries = this.identity.serverSessionId === undefined ? RETRIES.unknown : RETRIES.known;
    if (!isTransient(error) || failures >= retries) throw error;
    const pause = Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS);
    await sleep(pause, undefined, { signal }).catch(() => signal.throwIfAborted());
  }

  /** A call that frees something on the server. It may fail, since the server frees all in time by itself. */
  tidy<M extends Method>(method: M, request: RequestOf<M>): Promise<ResponseOf<M> | undefined> {
    const { serverSessionId: _, ...caller } = this.identity;
    const answer = this.channel
      .call(method, { ...caller, ...request }, { timeoutMs: TIDYING_TIMEOUT_MS })
      .catch((error) => void log.debug(`${method} failed: ${error}`))
      .finally(() => this.tidying.delete(answer));
    this.tidying.add(answer);
    return answer;
  }

  /** Ends the session's queries, and drops its temporary views. */
  async release(): Promise<void> {
    await Promise.all(this.tidying);
    if (this.identity.serverSessionId !== undefined) await this.tidy('ReleaseSession', {});
  }
}
