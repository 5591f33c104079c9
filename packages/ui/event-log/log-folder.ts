// A folder of event logs, which may grow while it is served. Only the logs that are opened are replayed.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { FileStatus } from '../../storage/file-system.ts';
import { fileSystemOf, withFile } from '../../storage/file-systems.ts';
import { qualifyPath } from '../../storage/paths.ts';
import type { ApplicationInfo, ApplicationStatus } from '../status/application-status.ts';
import { keepRecent } from '../status/recent.ts';
import { LOG_SUFFIX } from './format.ts';
import { glanceAt, replay } from './reader.ts';

const REPLAYS_KEPT = 4;

/** It has either `info` or a `problem`. */
export interface LogEntry {
  readonly file: FileStatus;
  readonly info?: ApplicationInfo;
  readonly problem?: string;
}

const versionOf = ({ path, size, modified }: FileStatus): string => `${size}:${modified}:${path}`;

export class LogFolder {
  private glances = new Map<string, LogEntry>();
  private readonly replays = new Map<string, { version: string; status: Promise<ApplicationStatus> }>();

  private constructor(
    private readonly path: string,
    private readonly settings: SettingValues,
  ) {}

  /** `given` may also be one log. */
  static async open(given: string, settings: SettingValues): Promise<LogFolder> {
    const path = qualifyPath(given, settings);
    if ((await (await fileSystemOf(path, settings)).status(path)) !== null) return new LogFolder(path, settings);
    const advice = 'Run an application with spark.eventLog.enabled=true, and give its spark.eventLog.dir.';
    throw new SparkError('PATH_NOT_FOUND', `There are no event logs at ${path}. ${advice}`);
  }

  /** Oldest first. */
  async entries(): Promise<LogEntry[]> {
    const entries: LogEntry[] = [];
    for (const file of await this.files()) entries.push(this.glances.get(versionOf(file)) ?? (await this.glance(file)));
    this.glances = new Map(entries.filter(({ info }) => info).map((entry) => [versionOf(entry.file), entry]));
    return entries.sort((a, b) => (a.info?.startTime ?? 0) - (b.info?.startTime ?? 0));
  }

  async application(appId: string): Promise<ApplicationStatus | undefined> {
    const file = (await this.entries()).find(({ info }) => info?.id === appId)?.file;
    if (file === undefined) return undefined;
    const [version, kept] = [versionOf(file), this.replays.get(appId)];
    const status = kept?.version === version ? kept.status : withFile(file, this.settings, replay);
    this.replays.delete(appId);
    keepRecent(this.replays.set(appId, { version, status }), REPLAYS_KEPT);
    return status.catch((error) => {
      this.replays.delete(appId);
      throw error;
    });
  }

  private async files(): Promise<FileStatus[]> {
    const fileSystem = await fileSystemOf(this.path, this.settings);
    const root = await fileSystem.status(this.path);
    const isLog = (file: FileStatus): boolean => !file.isDirectory && file.path.endsWith(LOG_SUFFIX);
    const files = root?.isDirectory === false ? [root] : (await fileSystem.list(this.path)).filter(isLog);
    // The log of a running application grows while it is read.
    return files.map((file) => fileSystem.withSample?.(file) ?? file);
  }

  private glance(file: FileStatus): Promise<LogEntry> {
    return withFile(file, this.settings, (input) => glanceAt(input, file.modified)).then(
      (info) => ({ file, info }),
      (error: Error) => ({ file, problem: error.message }),
    );
  }
}
