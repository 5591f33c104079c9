// The driver's side of YARN. Containers are asked for by an ApplicationMaster, which dials the driver.

import type { ClusterManager, DriverEndpoint, ExecutorDemand } from '../../core/cluster-manager.ts';
import { executorMemory } from '../../core/memory/memory-ledger.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { defaultExecutorCount, executorContainerMemory, refuseShuffleService } from '../driver/container-size.ts';
import { DriverServer } from '../driver/driver-server.ts';
import { EXECUTOR_CORES } from '../settings.ts';
import { parseAddress } from '../transport/address.ts';
import type { Connection } from '../transport/connection.ts';
import { newSecret, SECRET_VARIABLE, tlsFrom } from '../transport/security.ts';
import type { DriverContact } from './plan.ts';
import {
  type ApplicationMasterToDriver,
  type ContainerDemand,
  type DriverToApplicationMaster,
  INSIDE_MASTER_VARIABLE,
  type Outcome,
} from './protocol.ts';
import { describeEnd, Submission } from './submission.ts';
import { schedulerAddresses, yarnConfiguration } from './yarn-site.ts';

/** How long an application has to finish in good order before it is killed. */
const FINISH_GRACE = 20_000;

export class YarnManager implements ClusterManager {
  private readonly server: DriverServer;
  private readonly stopping = new AbortController();
  private demand: ContainerDemand;
  private applicationMaster: Connection<ApplicationMasterToDriver, DriverToApplicationMaster> | undefined;
  /** Absent in cluster mode, where the driver did not submit itself. */
  private submission: Promise<Submission | undefined> = Promise.resolve(undefined);

  constructor(private readonly driver: DriverEndpoint) {
    this.server = new DriverServer(driver);
    this.demand = { type: 'demand', total: defaultExecutorCount(driver.settings), tasksByHost: [] };
  }

  async start(): Promise<void> {
    const { appId, settings } = this.driver;
    refuseShuffleService(settings, 'YARN');
    const isInside = process.env[INSIDE_MASTER_VARIABLE] !== undefined;
    const secret = (isInside && process.env[SECRET_VARIABLE]) || newSecret();
    const address = await this.server.listen({
      security: { secret, tls: tlsFrom(settings) },
      toward: parseAddress(schedulerAddresses(yarnConfiguration(settings))[0]).host,
      executorMemory: executorMemory(settings, false),
      shipsModules: true,
      acceptSupervisor: (connection) => this.acceptApplicationMaster(connection.as()),
    });
    const executorCores = EXECUTOR_CORES.get(settings) ?? 1;
    const contact: DriverContact = {
      appId,
      address,
      executorCores,
      containerMemory: executorContainerMemory(settings),
    };
    if (this.stopping.signal.aborted) return;
    if (isInside) {
      process.send?.(contact);
      return;
    }
    process.once('exit', this.reportExit);
    const submission = Submission.start(contact, settings, secret);
    this.submission = submission.catch(() => undefined);
    this.watch(await submission).catch((error) => this.driver.fail(error));
  }

  demandExecutors({ total, tasksByHost }: ExecutorDemand): void {
    this.demand = { type: 'demand', total, tasksByHost: [...tasksByHost] };
    this.applicationMaster?.send(this.demand);
  }

  killExecutor(executorId: string): void {
    this.applicationMaster?.send({ type: 'kill', executorId });
    this.server.disconnect(executorId, 'the driver has released this executor');
  }

  keepAlive(waiting: boolean): void {
    this.server.keepAlive(waiting);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    process.off('exit', this.reportExit);
    const submission = await this.submission;
    const canFinish = this.applicationMaster?.isOpen;
    this.finish({ succeeded: this.server.failure === undefined, diagnostics: this.server.failure?.message ?? '' });
    this.server.close();
    if (submission === undefined) return;
    try {
      const report = canFinish ? await submission.end({ signal: AbortSignal.timeout(FINISH_GRACE) }) : undefined;
      if (report === undefined) await submission.kill();
    } catch (error) {
      log.warn(`${submission.id} may still be running. ${(error as Error).message}`);
    }
    await submission.cleanUp();
  }

  private finish(outcome: Outcome): void {
    this.applicationMaster?.send({ type: 'finish', ...outcome });
  }

  /** For a program that ends without `stop()`. A short message is written before `send` returns. */
  private readonly reportExit = (code: number): void =>
    this.finish({ succeeded: code === 0, diagnostics: code === 0 ? '' : `The driver exited with code ${code}.` });

  private async watch(submission: Submission): Promise<void> {
    const report = await submission.end({
      signal: this.stopping.signal,
      background: true,
      onReport: ({ state, diagnostics = '' }) => {
        this.server.obstacle = `YARN's ${submission.id} is ${state}. ${diagnostics}`.trim();
      },
    });
    if (report === undefined || this.stopping.signal.aborted) return;
    await submission.cleanUp();
    throw new SparkError('YARN_FAILURE', describeEnd(submission.id, report));
  }

  /** A later attempt replaces an earlier one, whose containers YARN has ended. */
  private acceptApplicationMaster(connection: Connection<ApplicationMasterToDriver, DriverToApplicationMaster>): void {
    this.applicationMaster?.close('a later attempt has taken over');
    this.applicationMaster = connection;
    connection.send(this.demand);
    connection.listen(
      ({ executorId, reason }) => this.server.executorEnded(executorId, reason),
      (reason) => this.stopping.signal.aborted || log.warn(`The ApplicationMaster is lost: ${reason}.`),
    );
  }
}
