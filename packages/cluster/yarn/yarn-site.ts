// Finds the ResourceManagers in Hadoop's configuration.

import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { type HadoopConfiguration, hadoopConfiguration } from '../../storage/hadoop-configuration.ts';

export const SITE_FILES = ['core-site.xml', 'hdfs-site.xml', 'yarn-site.xml'];

export function yarnConfiguration(settings: SettingValues): HadoopConfiguration {
  const configuration = hadoopConfiguration(settings, SITE_FILES);
  if ([...configuration.keys()].some((key) => key.startsWith('yarn.'))) return configuration;
  const directory = process.env.HADOOP_CONF_DIR;
  const fault = directory ? `${directory} holds no yarn-site.xml` : 'HADOOP_CONF_DIR is not set';
  throw new SparkError(
    'YARN_FAILURE',
    `The master is yarn, but ${fault}. Point HADOOP_CONF_DIR at the cluster's files.`,
  );
}

/** One `host:port` for each ResourceManager, active or not. */
function addresses(configuration: HadoopConfiguration, service: string, defaultPort: number): string[] {
  const get = (key: string): string | undefined => configuration.get(`yarn.resourcemanager.${key}`);
  const ids = get('ha.enabled') === 'true' ? get('ha.rm-ids')?.split(',') : undefined;
  return (ids?.map((id) => `.${id.trim()}`) ?? ['']).map((suffix) => {
    const address = get(`${service}.address${suffix}`) ?? get(`hostname${suffix}`) ?? 'localhost';
    return /:\d+$/.test(address) ? address : `${address}:${defaultPort}`;
  });
}

export const schedulerAddresses = (configuration: HadoopConfiguration): string[] =>
  addresses(configuration, 'scheduler', 8030);

export const webOrigins = (configuration: HadoopConfiguration): string[] =>
  configuration.get('yarn.http.policy') === 'HTTPS_ONLY'
    ? addresses(configuration, 'webapp.https', 8090).map((address) => `https://${address}`)
    : addresses(configuration, 'webapp', 8088).map((address) => `http://${address}`);

export const masterExpiry = (configuration: HadoopConfiguration): number =>
  Number(configuration.get('yarn.am.liveness-monitor.expiry-interval-ms') ?? 600_000);
