// An executor's process: joins its driver, serves its blocks, and leaves nothing behind.
import { mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MODULE_ROOT_VARIABLE } from '../../closure/references.ts';
import type { Channel } from '../../core/cluster-manager.ts';
import { LOG_LEVEL, NETWORK_TIMEOUT } from '../../core/conf/settings.ts';
import { Executor } from '../../core/executor/executor.ts';
import type { ToDriver, ToExecutor } from '../../core/messages.ts';
import { log, setLogLevel } from '../../diagnostics/log.ts';
import type { DriverGreeting, ToExecutorProcess, Welcome } from '../driver/protocol.ts';
import { killOwnGroup, whenOrphaned } from '../launch.ts';
import { makeScratch, removeTree, scratchIn } from '../scratch.ts';
import { BLOCK_PORT } from '../settings.ts';
import { unpackArchive } from '../shipping/archive.ts';
import { addressToward, formatAddress, parseAddress } from '../transport/address.ts';
import { blockAddress, blockOwner, PooledBlockClient, serveBlocks } from '../transport/block-transfer.ts';
import type { Connection } from '../transport/connection.ts';
import { dial } from '../transport/dial.ts';
import type { TlsFiles } from '../transport/security.ts';

export interface ExecutorLaunch {
  readonly appId: string;
  readonly executorId: string;
  readonly driver: string;
  readonly cores: number;
  /** Where to serve blocks. Without it, on the interface that leads to the driver. */
  readonly host?: string;
  /** A folder for this executor alone. Without it, a new temporary one. */
  readonly directory?: string;
  /** What to remove if the parent dies, and so cannot. */
  readonly orphanedDirectory?: string;
  readonly shuffleServiceAddress?: string;
  readonly tls?: TlsFiles;
}

const JOIN_TIMEOUT = 30_000;
const STOP_GRACE = 2000;
const PORT_RETRIES = 15;

/** Modules are written before the message that follows them is seen, so a task never finds one missing. */
function driverChannel(
  connection: Connection<ToExecutorProcess, ToDriver>,
  modules: string,
): Channel<ToExecutor, ToDriver> {
  return {
    send: (message) => connection.send(message),
    close: (reason) => connection.close(reason),
    listen: (onMessage, onClose) =>
      connection.listen((parcel) => {
        if ('archive' in parcel) unpackArchive(parcel.archive, modules);
        else onMessage(parcel.message);
      }, onClose),
  };
}

function makeDirectory({ directory }: ExecutorLaunch): string {
  if (directory === undefined) return makeScratch('executor');
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  return realpathSync(directory);
}

export async function runExecutor(launch: ExecutorLaunch, secret: string | undefined): Promise<void> {
  const { appId, executorId, cores, shuffleServiceAddress } = launch;
  const directory = makeDirectory(launch);
  if (shuffleServiceAddress === undefined) process.once('exit', () => removeTree(directory));
  process.once('SIGTERM', () => process.exit(143));
  whenOrphaned(() => {
    try {
      removeTree(launch.orphanedDirectory ?? directory);
    } finally {
      killOwnGroup();
    }
  });

  const security = { secret, tls: launch.tls };
  const greeting: DriverGreeting = { role: 'executor', appId, executorId };
  const options = { peer: 'the driver', security, timeout: JOIN_TIMEOUT };
  const connection = await dial<Welcome, ToDriver>(launch.driver, greeting, options);
  const { settings, environment, shipsModules } = await connection.next();
  const timeout = NETWORK_TIMEOUT.get(settings);
  connection.setTimeout(timeout);
  setLogLevel(LOG_LEVEL.get(settings) ?? 'WARN');
  const modules = join(directory, 'modules');
  Object.assign(process.env, environment, shipsModules ? { [MODULE_ROOT_VARIABLE]: modules } : {});

  const host = launch.host ?? (await addressToward(parseAddress(launch.driver).host));
  const server = await serveBlocks(
    { host, port: BLOCK_PORT.get(settings), portRetries: PORT_RETRIES, security, timeout },
    (owner) => (owner === blockOwner(appId, executorId) ? executor : undefined),
  );
  const executor: Executor = new Executor({
    executorId,
    host,
    cores,
    settings,
    scratchDirectory: scratchIn(directory),
    driver: driverChannel(connection.as(), modules),
    network: {
      client: new PooledBlockClient(security, timeout),
      address: blockAddress(formatAddress(host, server.port), appId, executorId),
      shuffleServiceAddress,
    },
  });

  const reason = await Promise.race([executor.stopped, connection.closed]);
  log.info(`Executor ${executorId} is stopping: ${reason}.`);
  await Promise.race([executor.stop(), sleep(STOP_GRACE)]);
}
