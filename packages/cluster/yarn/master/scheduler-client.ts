// An ApplicationMaster's session with the ResourceManager, which outlasts a failover or a restart of it.
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkError } from '../../../diagnostics/spark-error.ts';
import { parseAddress } from '../../transport/address.ts';
import type { Outcome } from '../protocol.ts';
import { type Method, RpcConnection, RpcException, type Token } from '../rpc/hadoop-rpc.ts';
import type { Message, Schema } from '../rpc/protobuf.ts';
import {
  ALLOCATE,
  type Allocation,
  type ContainerId,
  FINAL_STATUS,
  FINISH,
  REGISTER,
  type ResourceRequest,
} from '../rpc/yarn-protocol.ts';

const RETRY_INTERVAL = 1000;
/** As long as Hadoop's own clients wait for a ResourceManager. */
const PATIENCE = 15 * 60_000;

const isPassing = (error: unknown): boolean =>
  error instanceof RpcException
    ? /^(Standby|Retriable)Exception$/.test(error.exception)
    : !(error instanceof SparkError);

export class SchedulerClient {
  private connection: RpcConnection | undefined;
  private active = 0;
  private responseId = 0;

  constructor(
    private readonly addresses: readonly string[],
    private token: Token,
  ) {}

  async register(): Promise<void> {
    await this.call(REGISTER, { host: process.env.NM_HOST ?? hostname(), port: -1, trackingUrl: '' });
    this.responseId = 0;
  }

  /** Also the heartbeat. `asks` must be all that is wanted, since a restarted ResourceManager has forgotten the rest. */
  async allocate(asks: ResourceRequest[], releases: ContainerId[]): Promise<Allocation> {
    const allocation = await this.registered(() =>
      this.call(ALLOCATE, { asks, releases, responseId: this.responseId }),
    );
    this.responseId = allocation.responseId ?? 0;
    this.token = allocation.renewedToken ?? this.token;
    return allocation;
  }

  async finish({ succeeded, diagnostics }: Outcome): Promise<void> {
    const request = { diagnostics, status: succeeded ? FINAL_STATUS.SUCCEEDED : FINAL_STATUS.FAILED };
    while (!(await this.registered(() => this.call(FINISH, request))).isUnregistered) await sleep(100);
    this.connection?.close();
  }

  private async registered<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof RpcException && error.exception === 'ApplicationMasterNotRegisteredException'))
        throw error;
      await this.register();
      return action();
    }
  }

  private async call<Request extends Schema, Response extends Schema>(
    method: Method<Request, Response>,
    request: Message<Request>,
  ): Promise<Message<Response>> {
    for (const deadline = Date.now() + PATIENCE; ; await sleep(RETRY_INTERVAL)) {
      const { host, port } = parseAddress(this.addresses[this.active]);
      this.connection ??= new RpcConnection(host, port, this.token);
      try {
        return await this.connection.call(method, request);
      } catch (error) {
        this.connection.close();
        this.connection = undefined;
        if (!isPassing(error) || Date.now() > deadline) throw error;
        this.active = (this.active + 1) % this.addresses.length;
      }
    }
  }
}
