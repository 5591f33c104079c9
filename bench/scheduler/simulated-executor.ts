// An executor that computes nothing, but holds, loses and fetches data as a real one would.
import type { Channel } from '../../packages/core/cluster-manager.ts';
import { emptyMetrics } from '../../packages/core/events/task-metrics.ts';
import type { StageCode, TaskDescription, TaskOutcome, ToDriver, ToExecutor } from '../../packages/core/messages.ts';
import { repeat } from '../../packages/core/scheduler/clock.ts';
import type { SimulatedCluster } from './simulated-cluster.ts';

const LATENCY = 1;
const HEARTBEAT_INTERVAL = 10_000;

export class SimulatedExecutor {
  /** A frozen executor keeps its connection, and says nothing. */
  state: 'alive' | 'frozen' | 'dead' = 'alive';
  readonly channel: Channel<ToDriver, ToExecutor>;
  private readonly stages = new Map<number, StageCode>();
  private readonly running = new Map<number, () => void>();
  private readonly stopHeartbeats: () => void;
  private tellDriver: (message: ToDriver) => void = () => {};
  private closed: (reason: string) => void = () => {};

  constructor(
    readonly id: string,
    readonly host: string,
    private readonly cluster: SimulatedCluster,
  ) {
    const { clock, options } = cluster;
    this.channel = {
      send: (message) => clock.after(LATENCY, () => this.state === 'alive' && this.receive(message)),
      listen: (onMessage, onClose) => {
        this.tellDriver = onMessage;
        this.closed = onClose;
      },
      close: () => {},
    };
    const shuffleAddress = options.shuffleService ? `service of ${id}` : id;
    this.send({ type: 'register', executorId: id, host, cores: options.cores ?? 1, address: id, shuffleAddress });
    this.stopHeartbeats = repeat(clock, HEARTBEAT_INTERVAL, () => this.send({ type: 'heartbeat' }));
  }

  die(): void {
    this.state = 'dead';
    this.stopHeartbeats();
    this.cluster.clock.after(LATENCY, () => this.closed('its connection closed'));
  }

  private send(message: ToDriver): void {
    if (this.state === 'alive') this.cluster.clock.after(LATENCY, () => this.tellDriver(message));
  }

  private receive(message: ToExecutor): void {
    switch (message.type) {
      case 'stage':
        this.stages.set(message.stage.key, message.stage);
        break;
      case 'forgetStage':
        this.stages.delete(message.key);
        break;
      case 'launch':
        this.launch(message.task);
        break;
      case 'kill':
        this.running.get(message.taskId)?.();
        this.end(message.taskId, { kind: 'killed' });
        break;
      case 'replicate':
        this.send({
          type: 'block',
          cacheId: message.cache.cacheId,
          partition: message.partition,
          place: 'memory',
          bytes: 1,
        });
        break;
    }
  }

  private launch(task: TaskDescription): void {
    const { clock, options } = this.cluster;
    const stage = this.stages.get(task.stageKey) as StageCode;
    const view = { stageId: stage.stageId, partition: task.partition, attempt: task.attempt, executorId: this.id };
    const finish = (): void => {
      const error = { name: 'Error', message: 'a simulated fault', stack: '', fields: [] };
      this.end(task.taskId, options.fails?.(view) ? { kind: 'failed', error } : this.compute(task, stage));
    };
    this.running.set(task.taskId, clock.after(options.duration?.(view) ?? 1000, finish));
  }

  private compute({ taskId, partition, cached }: TaskDescription, stage: StageCode): TaskOutcome {
    const { cluster } = this;
    const isCached = cached.some(({ addresses }) => addresses.some((address) => cluster.serves(address)));
    const input = isCached ? 0 : cluster.read(stage);
    if (typeof input !== 'number') return input;

    for (const { cache } of isCached ? [] : stage.nodes) {
      if (cache !== undefined)
        this.send({ type: 'block', cacheId: cache.cacheId, partition, place: 'memory', bytes: 1 });
    }
    if (stage.output.kind !== 'shuffle') return { kind: 'success', result: { value: [input] }, counters: [] };
    const sizes = new Array(stage.output.partitions).fill(1);
    const checksum = cluster.write(taskId, input + partition);
    return {
      kind: 'success',
      mapStatus: { partitions: [...sizes.keys()], bytes: sizes, records: sizes, checksum },
      counters: [],
    };
  }

  private end(taskId: number, outcome: TaskOutcome): void {
    if (this.running.delete(taskId)) this.send({ type: 'taskEnded', taskId, outcome, metrics: emptyMetrics() });
  }
}
