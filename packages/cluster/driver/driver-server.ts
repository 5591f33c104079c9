// The driver's port, the same under every cluster manager. Executors dial it, and are handed to the core.
import type { Channel, DriverEndpoint } from '../../core/cluster-manager.ts';
import { EXECUTOR_MEMORY, NETWORK_TIMEOUT } from '../../core/conf/settings.ts';
import type { ToDriver, ToExecutor } from '../../core/messages.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { mebibytes } from '../launch.ts';
import { DRIVER_BIND_ADDRESS, DRIVER_HOST, DRIVER_PORT, MAX_EXECUTOR_FAILURES, settingsUnder } from '../settings.ts';
import { TaskModules } from '../shipping/task-modules.ts';
import { addressToward, formatAddress } from '../transport/address.ts';
import type { Connection } from '../transport/connection.ts';
import { type Security, withoutSecurity } from '../transport/security.ts';
import { type Server, serve } from '../transport/server.ts';
import type { DriverGreeting, ToExecutorProcess, Welcome } from './protocol.ts';

export interface DriverServerOptions {
  readonly security: Security;
  /** A host of the cluster. Unless the settings say otherwise, the driver listens on the interface that leads there. */
  readonly toward: string;
  readonly executorMemory: number;
  /** False if the executors see the driver's disk. */
  readonly shipsModules: boolean;
  acceptSupervisor?(connection: Connection<never, never>): void;
}

const PATIENCE = 15_000;

function welcomeFor(settings: SettingValues, { executorMemory, shipsModules }: DriverServerOptions): Welcome {
  return {
    settings: { ...withoutSecurity(settings), [EXECUTOR_MEMORY.key]: `${mebibytes(executorMemory)}m` },
    environment: settingsUnder('spark.executorEnv.', settings),
    shipsModules,
  };
}

export class DriverServer {
  /** Why no executor has come, as far as the cluster manager knows. */
  obstacle = 'The cluster has not started any.';
  /** Set once executors have proved unable to start. */
  failure: SparkError | undefined;
  private server: Server | undefined;
  private isClosed = false;
  private readonly connected = new Map<string, Connection<ToDriver, ToExecutorProcess>>();
  /** For each executor heard of, how far it has come. */
  private readonly progress = new Map<string, 'joined' | 'ended'>();
  private failedStarts = 0;
  private modules: TaskModules | undefined;
  /** The only handle that can keep the process alive. */
  private waitTimer: NodeJS.Timeout | undefined;

  constructor(private readonly driver: DriverEndpoint) {}

  /** Gives the address for executors to dial. */
  async listen(options: DriverServerOptions): Promise<string> {
    const { settings, appId } = this.driver;
    const host = DRIVER_HOST.get(settings) ?? (await addressToward(options.toward));
    const welcome = welcomeFor(settings, options);
    if (options.shipsModules) this.modules = new TaskModules();
    this.server = await serve<DriverGreeting>({
      host: DRIVER_BIND_ADDRESS.get(settings) ?? host,
      port: DRIVER_PORT.get(settings),
      security: options.security,
      timeout: NETWORK_TIMEOUT.get(settings),
      background: true,
      accept: (connection, greeting) => {
        if (greeting.appId !== appId) connection.close('another application has this port');
        else if (greeting.role === 'supervisor') options.acceptSupervisor?.(connection);
        else if (this.progress.has(greeting.executorId)) connection.close('this executor id has been used');
        else this.acceptExecutor(connection, greeting.executorId, welcome);
      },
    });
    if (this.isClosed) this.close();
    return formatAddress(host, this.server.port);
  }

  /** Whether the executor is connected now. */
  hasJoined(executorId: string): boolean {
    return this.connected.has(executorId);
  }

  keepAlive(waiting: boolean): void {
    if (waiting === (this.waitTimer !== undefined)) return;
    clearInterval(this.waitTimer);
    this.waitTimer = waiting && !this.isClosed ? setInterval(() => this.warnIfAlone(), PATIENCE) : undefined;
  }

  /** Fails the application if executors keep ending before they have joined. */
  executorEnded(executorId: string, reason: string): void {
    const progress = this.progress.get(executorId);
    if (progress === 'ended' || this.isClosed) return;
    this.progress.set(executorId, 'ended');
    this.driver.executorExited(executorId, reason);
    this.disconnect(executorId, reason);
    if (progress === 'joined') return;

    this.obstacle = `Executor ${executorId} failed to start: ${reason}`;
    log.warn(this.obstacle);
    if (++this.failedStarts < MAX_EXECUTOR_FAILURES.get(this.driver.settings) || this.connected.size > 0) return;
    const message = `${this.failedStarts} executors in a row failed to start. ${this.obstacle}`;
    this.failure = new SparkError('EXECUTORS_CANNOT_START', message);
    this.driver.fail(this.failure);
  }

  /** An executor that loses its driver exits, so this works even if its supervisor is out of reach. */
  disconnect(executorId: string, reason: string): void {
    this.connected.get(executorId)?.close(reason);
  }

  close(): void {
    this.isClosed = true;
    this.keepAlive(false);
    this.server?.close('the application has stopped');
  }

  private warnIfAlone(): void {
    if (this.connected.size === 0) log.warn(`A job is waiting for executors. ${this.obstacle}`);
  }

  private acceptExecutor(opened: Connection<never, never>, executorId: string, welcome: Welcome): void {
    opened.as<never, Welcome>().send(welcome);
    const connection = opened.as<ToDriver, ToExecutorProcess>();
    let archivesSent = 0;
    const channel: Channel<ToDriver, ToExecutor> = {
      close: (reason) => connection.close(reason),
      send: (message) => {
        const archives = this.modules?.current() ?? [];
        while (archivesSent < archives.length) connection.send({ archive: archives[archivesSent++] });
        connection.send({ message });
      },
      listen: (onMessage, onClose) =>
        connection.listen(
          (message) => {
            // Only its first message shows that an executor has really started.
            if (!this.progress.has(executorId)) this.noteJoined(executorId);
            onMessage(message);
          },
          (reason) => this.isClosed || onClose(reason),
        ),
    };
    this.connected.set(executorId, connection);
    connection.closed.then(() => this.connected.delete(executorId));
    this.driver.acceptExecutor(channel);
  }

  private noteJoined(executorId: string): void {
    this.progress.set(executorId, 'joined');
    this.failedStarts = 0;
  }
}
