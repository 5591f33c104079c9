// Has a standalone cluster run a driver, and relays its output until it ends.
import { randomBytes } from 'node:crypto';
import { MASTER, NETWORK_TIMEOUT } from '../../core/conf/settings.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { DRIVER_CORES } from '../settings.ts';
import { driverMemory, type Program, packApplication } from '../submit/application.ts';
import type { Connection } from '../transport/connection.ts';
import { dial, isRefusal, withoutCondition } from '../transport/dial.ts';
import { stayConnected } from '../transport/redial.ts';
import { securityFrom } from '../transport/security.ts';
import { masterAddress } from './master-url.ts';
import type { MasterGreeting, MasterToSubmitter, SubmitterToMaster } from './protocol.ts';

/** Gives the driver's exit code. `cancel` ends the driver. */
export async function submitToMaster(program: Program, cancel: AbortSignal): Promise<number> {
  const { settings } = program;
  const address = masterAddress(MASTER.get(settings));
  const options = { peer: 'the master', security: securityFrom(settings), timeout: NETWORK_TIMEOUT.get(settings) };
  const id = `driver-${randomBytes(6).toString('hex')}`;
  const needs = { cores: DRIVER_CORES.get(settings), memory: driverMemory(settings) };
  let greeting: MasterGreeting = { role: 'submitter', id, needs, application: packApplication(program) };
  let master: Connection<MasterToSubmitter, SubmitterToMaster> | undefined;
  let obstacle = '';
  let exitCode = 1;
  const done = new AbortController();
  cancel.addEventListener('abort', () => (master?.isOpen ? master.send({ type: 'kill' }) : done.abort()));

  function onMessage(message: MasterToSubmitter): void {
    switch (message.type) {
      case 'output':
        process[message.stream].write(message.bytes);
        break;
      case 'waiting':
        if (message.reason !== obstacle) log.warn(`The driver is waiting for a worker. ${message.reason}`);
        obstacle = message.reason;
        break;
      case 'launched':
        log.info(`Driver ${id} runs on ${message.workerId}.`);
        greeting = { role: 'submitter', id, needs };
        break;
      case 'ended':
        if (message.ending.exitCode < 0) log.error(`The driver did not finish: ${message.ending.reason}`);
        else exitCode = message.ending.exitCode;
        done.abort();
    }
  }

  await stayConnected<MasterToSubmitter, SubmitterToMaster>({
    signal: done.signal,
    dial: () =>
      dial<MasterToSubmitter, SubmitterToMaster>(address, greeting, options).catch((cause) => {
        if (master !== undefined || isRefusal(cause)) throw cause;
        throw new SparkError('MASTER_UNREACHABLE', withoutCondition(cause), { cause });
      }),
    onConnect: (connection) => {
      master = connection;
    },
    onMessage,
    onLoss: (reason) => log.warn(`The master is out of reach (${reason}). The driver carries on, unheard.`),
  });
  return exitCode;
}
