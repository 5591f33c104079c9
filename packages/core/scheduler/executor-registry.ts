// Knows which executors are alive, and carries messages to and from them.
import { log } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { Channel } from '../cluster-manager.ts';
import { NETWORK_TIMEOUT } from '../conf/settings.ts';
import type { ListenerBus } from '../events/listener-bus.ts';
import type { Registration, ToDriver, ToExecutor } from '../messages.ts';
import { type Clock, repeat } from './clock.ts';

export interface ExecutorHandle extends Omit<Registration, 'type'> {
  send(message: ToExecutor): void;
}

export interface ExecutorObserver {
  added(executor: ExecutorHandle): void;
  message(executor: ExecutorHandle, message: ToDriver): void;
  removed(executor: ExecutorHandle, reason: string): void;
  /** Asks the cluster manager to end an executor that has been removed. */
  kill(executorId: string): void;
}

interface Connection {
  readonly executor: ExecutorHandle;
  readonly channel: Channel<ToDriver, ToExecutor>;
  silentChecks: number;
}

/** Silence is counted in checks, not in time, so that a driver that was itself held up does not blame executors. */
const CHECKS_PER_TIMEOUT = 4;

export class ExecutorRegistry {
  private readonly connections = new Map<string, Connection>();
  private stopChecks?: () => void;
  private stopped = false;
  totalCores = 0;

  constructor(
    private readonly observer: ExecutorObserver,
    private readonly bus: ListenerBus,
  ) {}

  get size(): number {
    return this.connections.size;
  }

  *all(): Iterable<ExecutorHandle> {
    for (const { executor } of this.connections.values()) yield executor;
  }

  sendToAll(message: ToExecutor): void {
    for (const { channel } of this.connections.values()) channel.send(message);
  }

  watchHeartbeats(settings: SettingValues, clock: Clock): void {
    const timeout = NETWORK_TIMEOUT.get(settings);
    this.stopChecks = repeat(clock, timeout / CHECKS_PER_TIMEOUT, () => {
      for (const [executorId, connection] of this.connections) {
        if (++connection.silentChecks <= CHECKS_PER_TIMEOUT) continue;
        this.remove(executorId, `it sent no heartbeat for ${timeout} ms`);
        this.observer.kill(executorId);
      }
    });
  }

  accept(channel: Channel<ToDriver, ToExecutor>): void {
    let connection: Connection | undefined;
    const current = (): Connection | undefined =>
      this.connections.get(connection?.executor.executorId ?? '') === connection ? connection : undefined;
    channel.listen(
      (message) => {
        if (message.type === 'register') {
          connection ??= this.register(message, channel);
          return;
        }
        const sender = current();
        if (sender === undefined) return;
        sender.silentChecks = 0;
        this.observer.message(sender.executor, message);
      },
      (reason) => {
        const executorId = current()?.executor.executorId;
        if (executorId === undefined) return;
        this.remove(executorId, reason);
        this.observer.kill(executorId);
      },
    );
  }

  /** Forgets an executor. Nothing that it says afterwards is heard. */
  remove(executorId: string, reason: string, expected = false): void {
    const connection = this.connections.get(executorId);
    if (connection === undefined) return;
    const { executor, channel } = connection;
    this.connections.delete(executorId);
    this.totalCores -= executor.cores;
    (expected ? log.info : log.warn)(`Executor ${executorId} on ${executor.host} is gone: ${reason}`);
    channel.send({ type: 'stop', reason });
    channel.close(reason);
    this.bus.post({ type: 'executorRemoved', executorId, reason });
    this.observer.removed(executor, reason);
  }

  stop(): void {
    this.stopped = true;
    this.stopChecks?.();
    this.sendToAll({ type: 'stop', reason: 'the application has ended' });
    this.connections.clear();
    this.totalCores = 0;
  }

  private register(registration: Registration, channel: Channel<ToDriver, ToExecutor>): Connection | undefined {
    const { executorId, host, cores } = registration;
    if (this.stopped || this.connections.has(executorId)) {
      const reason = this.stopped ? 'the application has ended' : `there already is an executor ${executorId}`;
      channel.send({ type: 'stop', reason });
      return undefined;
    }
    const executor: ExecutorHandle = { ...registration, send: (message) => channel.send(message) };
    const connection = { executor, channel, silentChecks: 0 };
    this.connections.set(executorId, connection);
    this.totalCores += cores;
    this.bus.post({ type: 'executorAdded', executorId, host, cores });
    this.observer.added(executor);
    return connection;
  }
}
