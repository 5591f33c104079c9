// What the sessions of one remote application share: the channel to the server, and their end.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { ServerAddress } from '../../connect/address.ts';
import type { Channel } from '../../connect/client/channel.ts';
import type { ServerSession } from '../../connect/client/session.ts';
import type { ConnectClient } from '../../connect/connect-client.ts';

export class Connection {
  private channel: Promise<Channel> | undefined;
  private readonly sessions = new Map<ConnectClient, ServerSession>();
  private readonly running = new AbortController();
  private closed: Promise<void> | undefined;

  constructor(
    readonly address: ServerAddress,
    private readonly application: string | undefined,
  ) {}

  /** Aborts when the application stops. */
  get signal(): AbortSignal {
    return this.running.signal;
  }

  async openSession(sessionId: string | undefined): Promise<ConnectClient> {
    this.channel ??= import('../../connect/client/channel.ts').then(({ Channel }) => Channel.open(this.address));
    const [channel, { ServerSession }, { ConnectClient }] = await Promise.all([
      this.channel,
      import('../../connect/client/session.ts'),
      import('../../connect/connect-client.ts'),
    ]);
    const session = new ServerSession(channel, sessionId, this.application);
    const client = new ConnectClient(session);
    this.sessions.set(client, session);
    return client;
  }

  async closeSession(client: ConnectClient): Promise<void> {
    const session = this.sessions.get(client);
    this.sessions.delete(client);
    await session?.release();
  }

  close(): Promise<void> {
    this.closed ??= this.releaseAll();
    return this.closed;
  }

  private async releaseAll(): Promise<void> {
    this.running.abort(new SparkError('SESSION_STOPPED', 'The session was stopped while the query ran.'));
    await Promise.all([...this.sessions.keys()].map((client) => this.closeSession(client)));
    (await this.channel?.catch(() => undefined))?.close();
  }
}
