// The cluster manager of a local run: one executor in the driver's own process.
import { availableParallelism, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { Channel, ClusterManager, DriverEndpoint } from '../cluster-manager.ts';
import { LOCAL_DIRECTORY } from '../conf/settings.ts';
import { Executor } from '../executor/executor.ts';
import { removeWhenProcessEnds } from '../executor/scratch-guard.ts';
import type { ToDriver, ToExecutor } from '../messages.ts';

export interface LocalMaster {
  readonly cores: number;
  readonly maxFailures?: number;
}

/** Reads `local`, `local[N]`, `local[*]` and `local[N,maxFailures]`. */
export function parseLocalMaster(master: string): LocalMaster | undefined {
  const match = /^local(?:\[\s*(\*|\d+)\s*(?:,\s*(\d+)\s*)?\])?$/.exec(master);
  if (match === null) return undefined;
  const [, threads = '1', failures] = match;
  const cores = threads === '*' ? availableParallelism() : Number(threads);
  if (cores === 0) throw new SparkError('INVALID_MASTER_URL', `${master} has no threads. Use local[1] or more.`);
  return { cores, maxFailures: failures === undefined ? undefined : Number(failures) };
}

/** One end of a channel within a thread. A message arrives once the code that sent it has run to its end. */
class LocalEnd<In, Out> implements Channel<In, Out> {
  peer?: LocalEnd<Out, In>;
  private onMessage?: (message: In) => void;

  send(message: Out): void {
    const { peer } = this;
    void Promise.resolve().then(() => peer?.onMessage?.(message));
  }

  listen(onMessage: (message: In) => void): void {
    this.onMessage = onMessage;
  }

  close(): void {
    this.peer = undefined;
    this.onMessage = undefined;
  }
}

export function startLocalManager(driver: DriverEndpoint, cores: number): ClusterManager {
  const { appId, settings } = driver;
  const [parent] = (LOCAL_DIRECTORY.get(settings) ?? tmpdir()).split(',');
  const scratchDirectory = resolve(parent, `kindling-${appId}`);
  const driverEnd = new LocalEnd<ToDriver, ToExecutor>();
  const executorEnd = new LocalEnd<ToExecutor, ToDriver>();
  driverEnd.peer = executorEnd;
  executorEnd.peer = driverEnd;

  driver.acceptExecutor(driverEnd);
  const executor = new Executor({
    executorId: 'driver',
    host: 'localhost',
    cores,
    settings,
    scratchDirectory,
    driver: executorEnd,
  });
  const release = removeWhenProcessEnds(scratchDirectory);

  return {
    start: async () => {},
    demandExecutors: () => {},
    killExecutor: () => {},
    keepAlive: (waiting) => executor.keepAlive(waiting),
    async stop() {
      await executor.stop();
      release();
    },
  };
}
