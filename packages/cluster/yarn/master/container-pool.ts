// Keeps the demanded number of executors running in containers.
import { log } from '../../../diagnostics/log.ts';
import { credentialsWith } from '../credentials.ts';
import type { DriverContact, Plan } from '../plan.ts';
import type { ContainerDemand } from '../protocol.ts';
import { RpcConnection, type Token } from '../rpc/hadoop-rpc.ts';
import {
  type Container,
  type ContainerId,
  type LaunchContext,
  RESOURCE_TYPE,
  type ResourceRequest,
  START_CONTAINERS,
  VISIBLE_TO_APPLICATION,
} from '../rpc/yarn-protocol.ts';
import { containerCommand } from '../runtime.ts';
import { NODE_LABEL } from '../settings.ts';
import { ANYWHERE, countsByPlace } from './container-requests.ts';
import type { SchedulerClient } from './scheduler-client.ts';

/** A driver that containers are started for. */
export interface Customer extends DriverContact {
  demand: ContainerDemand;
  executorEnded(executorId: string, reason: string): void;
}

/** Each attempt of the application numbers its containers anew. */
const executorIdOf = ({ attempt, number }: ContainerId = {}): string =>
  attempt?.number === 1 ? `${number}` : `${attempt?.number}.${number}`;

const nodeKey = ({ host, port }: Container['node'] = {}): string => `${host}:${port}`;

const requestKey = ({ place, capability }: ResourceRequest): string => JSON.stringify([place, capability]);

/**
 * Repeating a request that has been met, before its containers have been handed over, would have it met twice. So it is
 * repeated only this seldom, for a ResourceManager that has lost it.
 */
const ASK_AGAIN_MS = 10_000;

export class ContainerPool {
  private customer: Customer | undefined;
  private readonly running = new Map<string, ContainerId>();
  private readonly releases: ContainerId[] = [];
  private readonly nodeTokens = new Map<string, Token | undefined>();
  private readonly racks: ReadonlyMap<string, string>;
  /** A request stands until it is replaced, so withdrawn ones have to be sent with a count of 0. */
  private standing: ResourceRequest[] = [];
  private askAgainAt = 0;

  constructor(
    private readonly scheduler: SchedulerClient,
    private readonly plan: Plan,
    private readonly secret: string,
  ) {
    this.racks = new Map(plan.racksByHost);
  }

  get isWaiting(): boolean {
    return this.missing > 0 || this.releases.length > 0;
  }

  /** A program in cluster mode may start one session after another. */
  serve(customer: Customer): void {
    this.dismiss(this.customer);
    this.customer = customer;
  }

  dismiss(customer: Customer | undefined): void {
    if (customer !== this.customer) return;
    for (const executorId of this.running.keys()) this.release(executorId);
    this.customer = undefined;
  }

  release(executorId: string, reason = 'its container was given back'): void {
    const id = this.running.get(executorId);
    if (id !== undefined) this.releases.push(id);
    this.ended(executorId, reason);
  }

  async heartbeat(): Promise<void> {
    const asks = this.asks();
    const renewed = new Set(asks.map(requestKey));
    const withdrawn = this.standing.filter((old) => !renewed.has(requestKey(old))).map((old) => ({ ...old, count: 0 }));
    const isNews = JSON.stringify(asks) !== JSON.stringify(this.standing) || Date.now() >= this.askAgainAt;
    this.standing = asks;
    if (isNews) this.askAgainAt = Date.now() + ASK_AGAIN_MS;
    const allocation = await this.scheduler.allocate(isNews ? [...withdrawn, ...asks] : [], this.releases.splice(0));
    if (allocation.allocated?.length) this.askAgainAt = 0;

    for (const { node, token } of allocation.nodeTokens ?? []) this.nodeTokens.set(nodeKey(node), token);
    for (const { id, exitStatus, diagnostics = '' } of allocation.completed ?? []) {
      this.ended(executorIdOf(id), `its container ended with status ${exitStatus}. ${diagnostics.trim().slice(-1500)}`);
    }
    for (const container of allocation.allocated ?? []) {
      // A request may be met just as it is lowered.
      if (this.customer === undefined || this.missing === 0) this.releases.push(container.id ?? {});
      else this.start(container, this.customer);
    }
  }

  private get missing(): number {
    return Math.max(0, (this.customer?.demand.total ?? 0) - this.running.size);
  }

  private ended(executorId: string, reason: string): void {
    if (!this.running.delete(executorId)) return;
    log.info(`Executor ${executorId} has ended: ${reason}`);
    this.customer?.executorEnded(executorId, reason);
  }

  private asks(): ResourceRequest[] {
    if (this.customer === undefined || this.missing === 0) return [];
    const { demand, containerMemory: memory, executorCores: cores } = this.customer;
    return Array.from(countsByPlace(this.missing, demand.tasksByHost, this.racks), ([place, count]) => ({
      priority: { value: 1 },
      capability: { memory, cores },
      nodeLabel: place === ANYWHERE ? NODE_LABEL.get(this.plan.settings) : undefined,
      place,
      count,
    }));
  }

  private async start({ id = {}, node = {}, token }: Container, customer: Customer): Promise<void> {
    const executorId = executorIdOf(id);
    this.running.set(executorId, id);
    log.info(`Executor ${executorId} is starting on ${node.host}.`);
    const connection = new RpcConnection(node.host ?? '', node.port ?? 0, this.nodeTokens.get(nodeKey(node)) ?? {});
    try {
      const context = this.launchContext(executorId, customer);
      const { failures = [] } = await connection.call(START_CONTAINERS, { starts: [{ context, token }] });
      if (failures.length > 0) throw new Error(failures[0].exception?.message);
    } catch (error) {
      this.release(executorId, `the NodeManager on ${node.host} did not start it: ${(error as Error).message}`);
    } finally {
      connection.close();
    }
  }

  private launchContext(executorId: string, { appId, address, executorCores }: Customer): LaunchContext {
    const { plan } = this;
    const launch = {
      role: 'yarn-executor',
      appId,
      executorId,
      driver: address,
      cores: executorCores,
      tls: plan.tls,
    } as const;
    const { command, environment } = containerCommand(launch, plan);
    const { name, url, size, timestamp, type } = plan.runtime;
    const [, host, port, path] = /^hdfs:\/\/([^/]*?)(?::(\d+))?(\/.*)$/.exec(url) ?? [];
    const location = { scheme: 'hdfs', host, port: Number(port ?? -1), path };
    const resource = { url: location, size, timestamp, type: RESOURCE_TYPE[type], visibility: VISIBLE_TO_APPLICATION };
    return {
      resources: [{ name, resource }],
      credentials: credentialsWith(this.secret),
      environment: Object.entries(environment).map(([name, value]) => ({ name, value })),
      command: [command],
    };
  }
}
