// The real driver on a cluster that exists only as timers, for tests and benchmarks of the scheduler.
import { type DriverEndpoint, registerClusterManager } from '../../packages/core/cluster-manager.ts';
import { Driver } from '../../packages/core/driver/driver.ts';
import { LineageNode, Shuffle } from '../../packages/core/lineage/lineage-node.ts';
import type { FetchFailure, StageCode } from '../../packages/core/messages.ts';
import { Random } from '../../packages/core/records/random.ts';
import { SimulatedExecutor } from './simulated-executor.ts';
import { VirtualClock } from './virtual-clock.ts';

export interface TaskView {
  readonly stageId: number;
  readonly partition: number;
  readonly attempt: number;
  readonly executorId: string;
}

export interface SimulationOptions {
  readonly executors: number;
  readonly cores?: number;
  readonly settings?: Record<string, string>;
  readonly shuffleService?: boolean;
  /** Whether a map task writes something else each time that it runs. */
  readonly indeterminate?: boolean;
  duration?(task: TaskView): number;
  fails?(task: TaskView): boolean;
}

const MASTER = 'simulated';
const START_UP_TIME = 2000;
const CHECKSUMS = 2 ** 31;

let starting: SimulatedCluster;

registerClusterManager({
  expectedCores: (master) => (master === MASTER ? 1 : undefined),
  async create(_, endpoint) {
    const cluster = starting;
    return {
      start: async () => cluster.attach(endpoint),
      demandExecutors: ({ total }) => cluster.demand(total),
      killExecutor: (id) => cluster.kill(id),
      keepAlive: () => {},
      stop: async () => {},
    };
  },
});

export const source = (partitions: number, preferredHosts?: string[][]): LineageNode =>
  new LineageNode('source', { operator: 'none', partitions, parents: [], preferredHosts });

export const shuffleOf = (node: LineageNode, partitions: number): LineageNode =>
  new LineageNode('shuffled', { operator: 'none', partitions, parents: [], shuffle: new Shuffle(node, partitions) });

export class SimulatedCluster {
  readonly clock = new VirtualClock();
  readonly driver: Driver;
  readonly executors = new Map<string, SimulatedExecutor>();
  /** Addresses that others cannot fetch from, although the driver hears from them. */
  readonly unreachable = new Set<string>();
  readonly demands: number[] = [];

  private readonly random = new Random(1);
  private readonly checksums = new Map<number, number>();
  private readonly inputSums = new WeakMap<StageCode, number>();
  private endpoint?: DriverEndpoint;
  private wanted: number;
  private launching = 0;
  private executorCount = 0;

  constructor(readonly options: SimulationOptions) {
    this.wanted = options.executors;
    this.driver = new Driver({ 'spark.master': MASTER, ...options.settings }, this.clock);
    starting = this;
    this.driver.start();
  }

  /** Waits for the first executors. */
  ready(): Promise<void> {
    return this.clock.pass(2 * START_UP_TIME);
  }

  /** Starts a job. Each partition's result is the sum of the checksums of the map outputs that it read. */
  async submit(node: LineageNode, signal?: AbortSignal): Promise<number[]> {
    return (await this.driver.perform('job', { signal }, (action) => action.gather('plain', node))).flat() as number[];
  }

  run(node: LineageNode): Promise<number[]> {
    return this.clock.run(this.submit(node));
  }

  attach(endpoint: DriverEndpoint): void {
    this.endpoint = endpoint;
    this.replenish();
  }

  demand(total: number): void {
    this.demands.push(total);
    this.wanted = total;
    this.replenish();
  }

  kill(id: string): void {
    this.executors.get(id)?.die();
    this.executors.delete(id);
    this.replenish();
  }

  freeze(id: string): void {
    const executor = this.executors.get(id);
    if (executor !== undefined) executor.state = 'frozen';
  }

  serves(address: string): boolean {
    if (this.unreachable.has(address)) return false;
    return address.startsWith('service') || this.executors.get(address)?.state === 'alive';
  }

  /** Gives the checksum of a map output that was computed from `input`. */
  write(mapId: number, input: number): number {
    const checksum = (input + (this.options.indeterminate ? this.random.below(CHECKSUMS) : 1)) % CHECKSUMS;
    this.checksums.set(mapId, checksum);
    return checksum;
  }

  read(stage: StageCode): number | FetchFailure {
    for (const { shuffleId, mapIds, addresses, addressIndexes } of stage.inputs) {
      const lost = addresses.findIndex((address) => !this.serves(address));
      const mapIndex =
        lost < 0 && this.inputSums.has(stage) ? -1 : lost < 0 ? mapIds.indexOf(-1) : addressIndexes.indexOf(lost);
      if (mapIndex >= 0)
        return { kind: 'fetchFailed', shuffleId, mapIndex, mapId: mapIds[mapIndex], reason: 'no answer' };
    }
    const sum = (): number =>
      stage.inputs
        .flatMap(({ mapIds }) => mapIds)
        .reduce((total, id) => (total + (this.checksums.get(id) ?? 0)) % CHECKSUMS, 0);
    if (!this.inputSums.has(stage)) this.inputSums.set(stage, sum());
    return this.inputSums.get(stage) as number;
  }

  private replenish(): void {
    for (; this.endpoint !== undefined && this.executors.size + this.launching < this.wanted; this.launching++) {
      this.clock.after(START_UP_TIME, () => {
        this.launching--;
        if (this.executors.size >= this.wanted) return;
        const id = String(this.executorCount++);
        const executor = new SimulatedExecutor(id, `host-${id}`, this);
        this.executors.set(id, executor);
        this.endpoint?.acceptExecutor(executor.channel);
      });
    }
  }
}
