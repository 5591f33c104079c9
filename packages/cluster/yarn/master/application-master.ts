// The ApplicationMaster: it gets containers for a driver, runs that driver in cluster mode, and gives YARN the outcome.
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { NETWORK_TIMEOUT } from '../../../core/conf/settings.ts';
import { log, setLogLevel } from '../../../diagnostics/log.ts';
import type { DriverGreeting } from '../../driver/protocol.ts';
import { Child } from '../../launch.ts';
import { DRIVER_HOST, settingsUnder } from '../../settings.ts';
import { type Application, driverMemory, unpackApplication } from '../../submit/application.ts';
import { dial } from '../../transport/dial.ts';
import { tlsSettings } from '../../transport/security.ts';
import { containerCredentials } from '../credentials.ts';
import { type DriverContact, openPlan, PLAN_FILE, type Plan } from '../plan.ts';
import {
  type ApplicationMasterToDriver,
  type DriverToApplicationMaster,
  INSIDE_MASTER_VARIABLE,
  type Outcome,
} from '../protocol.ts';
import { HEARTBEAT_INTERVAL } from '../settings.ts';
import { removeStaged } from '../submission.ts';
import { masterExpiry, schedulerAddresses, yarnConfiguration } from '../yarn-site.ts';
import { ContainerPool, type Customer } from './container-pool.ts';
import { SchedulerClient } from './scheduler-client.ts';

/** How often to look whether there is something to ask or tell the ResourceManager. */
const TICK = 200;

const failure = (diagnostics: string): Outcome => ({ succeeded: false, diagnostics });

/** Gives what the driver said last, or that it went without a word. */
async function serveDriver(contact: DriverContact, pool: ContainerPool, plan: Plan, secret: string): Promise<Outcome> {
  const greeting: DriverGreeting = { role: 'supervisor', appId: contact.appId };
  const options = {
    peer: 'the driver',
    security: { secret, tls: plan.tls },
    timeout: NETWORK_TIMEOUT.get(plan.settings),
  };
  const link = await dial<DriverToApplicationMaster, ApplicationMasterToDriver>(contact.address, greeting, options);
  const customer: Customer = {
    ...contact,
    demand: { type: 'demand', total: 0, tasksByHost: [] },
    executorEnded: (executorId, reason) => link.send({ type: 'ended', executorId, reason }),
  };
  pool.serve(customer);
  const outcome = await new Promise<Outcome>((finish) =>
    link.listen(
      (message) => {
        if (message.type === 'demand') customer.demand = message;
        else if (message.type === 'kill') pool.release(message.executorId);
        else finish(message);
      },
      (reason) => finish(failure(`The driver is lost: ${reason}.`)),
    ),
  );
  pool.dismiss(customer);
  return outcome;
}

/** The program's exit code decides, whatever its sessions have said. */
async function runDriver(application: Application, pool: ContainerPool, plan: Plan, secret: string): Promise<Outcome> {
  const root = resolve('application');
  mkdirSync(root);
  const { NM_HOST } = process.env;
  const local = { ...tlsSettings(plan.tls), ...(NM_HOST && { [DRIVER_HOST.key]: NM_HOST }) };
  const env = { ...settingsUnder('spark.yarn.appMasterEnv.', plan.settings), [INSIDE_MASTER_VARIABLE]: '1' };
  const child = new Child(
    { role: 'driver', ...unpackApplication(application, root, local) },
    { secret, env, ipc: true, heap: driverMemory(plan.settings) },
  );
  child.process.on('message', (contact: DriverContact) =>
    serveDriver(contact, pool, plan, secret).catch((error) => log.warn(error.message)),
  );
  const { exitCode, reason } = await child.ended;
  return exitCode === 0 ? { succeeded: true, diagnostics: '' } : failure(`The driver failed: ${reason}`);
}

export async function runApplicationMaster(): Promise<void> {
  setLogLevel('INFO');
  const { secret = '', schedulerToken = {} } = containerCredentials();
  const plan = openPlan(readFileSync(PLAN_FILE), secret);
  const { settings, driver } = plan;
  const configuration = yarnConfiguration(settings);
  const scheduler = new SchedulerClient(schedulerAddresses(configuration), schedulerToken);
  await scheduler.register();

  const pool = new ContainerPool(scheduler, plan, secret);
  let outcome: Outcome | undefined;
  ('archive' in driver ? runDriver(driver, pool, plan, secret) : serveDriver(driver, pool, plan, secret))
    .catch((error) => failure(error.message))
    .then((result) => {
      outcome = result;
    });

  const interval = Math.min(HEARTBEAT_INTERVAL.get(settings), masterExpiry(configuration) / 3);
  for (let due = 0; outcome === undefined; await sleep(Math.min(TICK, interval))) {
    if (Date.now() < due && !pool.isWaiting) continue;
    due = Date.now() + interval;
    await pool.heartbeat().catch((error) => {
      outcome ??= failure(`The ResourceManager refused the ApplicationMaster: ${error.message}`);
    });
  }
  log.info(`The application has ${outcome.succeeded ? 'succeeded' : 'failed'}. ${outcome.diagnostics}`);
  // YARN may end this container at any time once it has the outcome.
  await removeStaged(plan.stagingDirectory, settings).catch((error) => log.warn(error.message));
  await scheduler.finish(outcome);
}
