// Carries requests for blocks between executors, and to the shuffle services of workers.
import type { BlockClient, BlockSource } from '../../core/cluster-manager.ts';
import type { BlockRequest, BlockResponse } from '../../core/messages.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { Connection } from './connection.ts';
import { dial } from './dial.ts';
import type { Security } from './security.ts';
import { type Server, type ServerOptions, serve } from './server.ts';

interface Fetch {
  readonly id: number;
  /** Whose blocks are meant. It is only ever a key to look up. */
  readonly owner: string;
  readonly request: BlockRequest;
}

type Reply = { readonly id: number } & ({ readonly response: BlockResponse } | { readonly failure: string });

/** A later executor may get the port of an earlier one, so an address names the owner of the blocks too. */
export const blockAddress = (server: string, appId: string, executorId: string): string =>
  `${server}/${blockOwner(appId, executorId)}`;

export const blockOwner = (appId: string, executorId: string): string => `${appId}/${executorId}`;

export function serveBlocks(
  options: Omit<ServerOptions<unknown>, 'accept'>,
  sourceOf: (owner: string) => BlockSource | undefined,
): Promise<Server> {
  async function answer({ id, owner, request }: Fetch): Promise<Reply> {
    try {
      const source = sourceOf(owner);
      return source ? { id, response: await source.read(request) } : { id, failure: 'its executor is not known there' };
    } catch (error) {
      return { id, failure: (error as Error).message };
    }
  }
  const accept = (connection: Connection<Fetch, Reply>): void =>
    connection.listen(
      ({ id, owner, request }) => answer({ id, owner, request }).then((reply) => connection.send(reply)),
      () => {},
    );
  return serve({ ...options, accept: (connection) => accept(connection.as()) });
}

interface Peer {
  readonly connection: Connection<Reply, Fetch>;
  readonly waiting: Map<number, (reply: Reply) => void>;
}

/** Holds one connection to each server, shared by all the tasks of an executor. */
export class PooledBlockClient implements BlockClient {
  private readonly peers = new Map<string, Promise<Peer>>();
  private fetches = 0;

  constructor(
    private readonly security: Security,
    private readonly timeout: number,
  ) {}

  async fetch(address: string, request: BlockRequest): Promise<BlockResponse> {
    const slash = address.indexOf('/');
    const server = address.slice(0, slash);
    if (!this.peers.has(server)) this.peers.set(server, this.connect(server));
    const { connection, waiting } = await (this.peers.get(server) as Promise<Peer>);

    const id = this.fetches++;
    const reply = await new Promise<Reply>((resolve) => {
      if (!connection.isOpen) resolve({ id, failure: 'the connection has closed' });
      waiting.set(id, resolve);
      connection.send({ id, owner: address.slice(slash + 1), request });
    });
    waiting.delete(id);
    if ('response' in reply) return reply.response;
    throw new SparkError('CANNOT_REACH_PEER', `A block could not be fetched from ${address}: ${reply.failure}.`);
  }

  private async connect(server: string): Promise<Peer> {
    const { security, timeout } = this;
    const options = { peer: 'the block server', security, timeout, background: true };
    const connection = await dial<Reply, Fetch>(server, { role: 'fetcher' }, options).catch((error) => {
      this.peers.delete(server);
      throw error;
    });
    const waiting: Peer['waiting'] = new Map();
    connection.listen(
      (reply) => waiting.get(reply.id)?.(reply),
      (failure) => {
        this.peers.delete(server);
        for (const [id, settle] of waiting) settle({ id, failure });
      },
    );
    return { connection, waiting };
  }
}
