// A program with all that it needs, packed so that a cluster can run its driver.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { mirrorPath } from '../../closure/references.ts';
import { FILES } from '../../core/conf/settings.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { DRIVER_MEMORY } from '../settings.ts';
import { type Archive, unpackArchive } from '../shipping/archive.ts';
import { ModuleCollector } from '../shipping/module-collector.ts';
import { withoutSecurity } from '../transport/security.ts';

export interface Program {
  /** An absolute path. With `local://` before it, the file is already where the driver will run. */
  readonly file: string;
  readonly parameters: readonly string[];
  readonly settings: SettingValues;
}

export interface Application extends Program {
  readonly archive: Archive;
}

export const driverMemory = (settings: SettingValues): number => DRIVER_MEMORY.get(settings) ?? 2 ** 30;

const ON_CLUSTER = 'local://';
export const isOnCluster = (file: string): boolean => file.startsWith(`${ON_CLUSTER}/`);

const isUrl = (path: string): boolean => /^[a-z][a-z0-9+.-]+:/i.test(path);

function mapLocalFiles(settings: SettingValues, change: (path: string) => string): SettingValues {
  const files = FILES.get(settings)?.split(',').filter(Boolean);
  if (files === undefined) return settings;
  return { ...settings, [FILES.key]: files.map((path) => (isUrl(path) ? path : change(path))).join(',') };
}

export function packApplication({ file, parameters, settings }: Program): Application {
  const collector = new ModuleCollector();
  if (!isOnCluster(file)) collector.addModule(file, file);
  const shippedSettings = mapLocalFiles(withoutSecurity(settings), (path) => {
    if (!existsSync(path)) throw new SparkError('PATH_NOT_FOUND', `${path}, named in --files, does not exist.`);
    collector.addFile(resolve(path));
    return resolve(path);
  });
  return { file, parameters, settings: shippedSettings, archive: collector.take() };
}

/** Lays the application out under `root`, and gives the program as it is there. */
export function unpackApplication(application: Application, root: string, extraSettings: SettingValues): Program {
  unpackArchive(application.archive, root);
  const settings = { ...mapLocalFiles(application.settings, (path) => mirrorPath(root, path)), ...extraSettings };
  const file = isOnCluster(application.file)
    ? application.file.slice(ON_CLUSTER.length)
    : mirrorPath(root, application.file);
  return { file, parameters: application.parameters, settings };
}
