// Keeps a connection up, by dialling again whenever it is lost.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from './connection.ts';
import { isRefusal } from './dial.ts';

export const REDIAL_INTERVAL = 500;

export interface RedialOptions<In, Out> {
  dial(): Promise<Connection<In, Out>>;
  onConnect(connection: Connection<In, Out>): void;
  onMessage(message: In): void;
  /** Called once for each outage. */
  onLoss(reason: string): void;
  readonly signal: AbortSignal;
  /** Whether waiting lets the process exit. */
  readonly background?: boolean;
}

/** Ends when `signal` aborts. Rejects if the peer refuses this process, as it would go on doing. */
export async function stayConnected<In, Out>(options: RedialOptions<In, Out>): Promise<void> {
  const { signal } = options;
  let isOutage = false;
  while (!signal.aborted) {
    let reason: string;
    try {
      const connection = await options.dial();
      const hangUp = (): void => connection.close('stopped');
      if (signal.aborted) return hangUp();
      signal.addEventListener('abort', hangUp);
      isOutage = false;
      options.onConnect(connection);
      reason = await new Promise((resolve) => connection.listen(options.onMessage, resolve));
      signal.removeEventListener('abort', hangUp);
    } catch (error) {
      if (isRefusal(error)) throw error;
      reason = (error as Error).message;
    }
    if (!isOutage && !signal.aborted) options.onLoss(reason);
    isOutage = true;
    await sleep(REDIAL_INTERVAL, undefined, { ref: !options.background, signal }).catch(() => {});
  }
}
