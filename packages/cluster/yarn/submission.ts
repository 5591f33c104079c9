// Ships an application through HDFS, submits it to YARN, and follows it to its end.
import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { APP_NAME } from '../../core/conf/settings.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { FileStatus } from '../../storage/file-system.ts';
import { fileSystemOf, writeWholeFile } from '../../storage/file-systems.ts';
import { executorContainerMemory, withOverhead } from '../driver/container-size.ts';
import { mebibytes } from '../launch.ts';
import { DRIVER_CORES, EXECUTOR_CORES } from '../settings.ts';
import { driverMemory, type Program, packApplication } from '../submit/application.ts';
import { isRefusal } from '../transport/dial.ts';
import { newSecret, tlsFrom, withoutSecurity } from '../transport/security.ts';
import { SECRET_ALIAS } from './credentials.ts';
import { PLAN_FILE, type Plan, type StagedFile, sealPlan } from './plan.ts';
import { type ApplicationReport, hasEnded, type NewApplication, ResourceManager } from './resource-manager.ts';
import { containerCommand, packRuntime, RUNTIME_LINK, shellSafe } from './runtime.ts';
import { MASTER_MEMORY, MAX_ATTEMPTS, NODE_PROGRAM, QUEUE, STAGING_DIRECTORY, TAGS } from './settings.ts';
import { webOrigins, yarnConfiguration } from './yarn-site.ts';

const REPORT_INTERVAL = 500;

function stagingRoot(settings: SettingValues, user: string): string {
  const path = STAGING_DIRECTORY.get(settings) ?? `/user/${user}`;
  const url = path.startsWith('/')
    ? `${yarnConfiguration(settings).get('fs.defaultFS')?.replace(/\/$/, '')}${path}`
    : path;
  if (url.startsWith('hdfs://')) return url.replace(/\/$/, '');
  throw new SparkError(
    'YARN_FAILURE',
    `The application is shipped through HDFS. Set fs.defaultFS or ${STAGING_DIRECTORY.key}.`,
  );
}

function checkFits(what: string, memory: number, cores: number, application: NewApplication): void {
  const most = application['maximum-resource-capability'];
  if (memory <= most.memory && cores <= most.vCores) return;
  const message = `${what} needs ${memory} MB, overhead included, and ${cores} cores.`;
  throw new SparkError(
    'YARN_FAILURE',
    `${message} This cluster's containers have at most ${most.memory} MB and ${most.vCores} cores.`,
  );
}

export const removeStaged = async (directory: string, settings: SettingValues): Promise<void> =>
  (await fileSystemOf(directory, settings)).remove(directory);

export const describeEnd = (id: string, { finalStatus, diagnostics }: ApplicationReport): string =>
  `YARN's ${id} has ended as ${finalStatus}. ${diagnostics?.trim() ?? ''}`.trim();

export class Submission {
  private constructor(
    readonly id: string,
    private readonly resourceManager: ResourceManager,
    private readonly stagingDirectory: string,
    private readonly settings: SettingValues,
  ) {}

  static async start(driver: Plan['driver'], settings: SettingValues, secret: string): Promise<Submission> {
    const user = shellSafe("The user's name", process.env.HADOOP_USER_NAME || userInfo().username);
    const nodeProgram = shellSafe(NODE_PROGRAM.key, NODE_PROGRAM.get(settings) ?? process.execPath);
    const resourceManager = new ResourceManager(webOrigins(yarnConfiguration(settings)), user);
    const application = await resourceManager.newApplication();
    const id = application['application-id'];
    const runsDriver = 'archive' in driver;
    const memory =
      mebibytes(MASTER_MEMORY.get(settings)) + (runsDriver ? withOverhead(driverMemory(settings), settings) : 0);
    const vCores = runsDriver ? DRIVER_CORES.get(settings) : 1;
    checkFits('The ApplicationMaster', memory, vCores, application);
    checkFits('An executor', executorContainerMemory(settings), EXECUTOR_CORES.get(settings) ?? 1, application);

    const stagingDirectory = `${stagingRoot(settings, user)}/.sparkStaging/${id}`;
    const submission = new Submission(id, resourceManager, stagingDirectory, settings);
    try {
      const runtime = await submission.stage(RUNTIME_LINK, 'ARCHIVE', await packRuntime());
      const racksByHost = await resourceManager.racksByHost();
      const shared = { settings: withoutSecurity(settings), tls: tlsFrom(settings) };
      const plan = { ...shared, user, nodeProgram, stagingDirectory, runtime, racksByHost, driver };
      const planFile = await submission.stage(PLAN_FILE, 'FILE', sealPlan(plan, secret));
      await resourceManager.submit({
        'application-id': id,
        'application-name': APP_NAME.get(settings),
        'application-type': 'KINDLING',
        'application-tags': { tag: TAGS.get(settings)?.split(',') ?? [] },
        'max-app-attempts': MAX_ATTEMPTS.get(settings),
        'am-container-spec': masterContainer(plan, [runtime, planFile], secret),
        queue: QUEUE.get(settings),
        resource: { memory, vCores },
      });
    } catch (error) {
      await submission.cleanUp();
      throw error;
    }
    log.info(`Submitted ${id} to YARN.`);
    return submission;
  }

  /** Waits out a ResourceManager's absence, as the application does. Gives nothing if `signal` aborts first. */
  async end(options: { signal?: AbortSignal; background?: boolean; onReport?(report: ApplicationReport): void }) {
    while (!options.signal?.aborted) {
      const report = await this.resourceManager.report(this.id).catch((error) => {
        if (isRefusal(error)) throw error;
      });
      if (report && hasEnded(report)) return report;
      if (report) options.onReport?.(report);
      await sleep(options.background ? 4 * REPORT_INTERVAL : REPORT_INTERVAL, undefined, { ref: !options.background });
    }
    return undefined;
  }

  kill(): Promise<unknown> {
    return this.resourceManager.kill(this.id);
  }

  /** An ApplicationMaster that finishes does this itself. One that is killed cannot. */
  cleanUp(): Promise<void> {
    return removeStaged(this.stagingDirectory, this.settings).catch((error) => log.warn(error.message));
  }

  private async stage(name: string, type: StagedFile['type'], bytes: Uint8Array): Promise<StagedFile> {
    const url = `${this.stagingDirectory}/${name}${type === 'ARCHIVE' ? '.tar.gz' : ''}`;
    const fileSystem = await fileSystemOf(url, this.settings);
    await writeWholeFile(fileSystem, url, bytes);
    const { size, modified } = (await fileSystem.status(url)) as FileStatus;
    return { name, type, url, size, timestamp: modified };
  }
}

function masterContainer(plan: Plan, files: readonly StagedFile[], secret: string): object {
  const asMap = (entries: readonly (readonly [string, unknown])[]) => ({
    entry: entries.map(([key, value]) => ({ key, value })),
  });
  const { command, environment } = containerCommand({ role: 'application-master' }, plan);
  return {
    commands: { command },
    environment: asMap(Object.entries(environment)),
    credentials: { secrets: asMap([[SECRET_ALIAS, Buffer.from(secret).toString('base64')]]) },
    'local-resources': asMap(
      files.map(({ name, url, ...file }) => [name, { ...file, resource: url, visibility: 'APPLICATION' }]),
    ),
  };
}

/** Has YARN run a program's driver. Gives 0 if it succeeded. */
export async function submitToYarn(program: Program, cancel: AbortSignal): Promise<number> {
  const submission = await Submission.start(packApplication(program), program.settings, newSecret());
  process.stderr.write(
    `The driver runs in ${submission.id}. See its output with: yarn logs -applicationId ${submission.id}\n`,
  );
  const report = await submission.end({ signal: cancel });
  if (report === undefined) await submission.kill();
  await submission.cleanUp();
  if (report?.finalStatus === 'SUCCEEDED') return 0;
  if (report !== undefined) log.error(describeEnd(submission.id, report));
  return 1;
}
