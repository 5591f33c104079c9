// The flags that say where `sql` and `shell` run, and the session that they start.
import type { Command } from 'commander';
import type { SparkSession } from '../../../sql/api/session.ts';
import { LOG_LEVEL } from '../../core/conf/settings.ts';
import { setLogLevel } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

/** Gives the package's exports, with its layers wired together. Only the commands that need a session wait for that. */
export type LoadPackage = () => Promise<{ readonly SparkSession: typeof SparkSession }>;

export interface SessionFlags extends SettingFlags {
  readonly master?: string;
  readonly remote?: string;
  readonly name?: string;
  readonly database?: string;
}

export const withSessionFlags = (command: Command): Command =>
  withSettingFlags(
    command
      .option('--master <url>', 'where to run (default: local[*])')
      .option('--remote <url>', 'a Spark Connect server to run on instead, as sc://host:port')
      .option('--name <name>', "the application's name")
      .option('--database <name>', 'the database to start in'),
  );

/** Runs `use` with a session, and then stops it. The flags win over `defaults`. */
export async function withSession(
  loadPackage: LoadPackage,
  flags: SessionFlags,
  defaults: SettingValues,
  use: (spark: SparkSession) => Promise<void>,
): Promise<void> {
  const { SparkSession } = await loadPackage();
  const settings = { ...defaults, ...settingsFrom(flags) };
  // The builder warns of misspelt settings before any context has taken the level.
  setLogLevel(LOG_LEVEL.get(settings) ?? 'WARN');
  const builder = SparkSession.builder().config(settings);
  if (flags.master !== undefined) builder.master(flags.master);
  if (flags.remote !== undefined) builder.remote(flags.remote);
  if (flags.name !== undefined) builder.appName(flags.name);

  const spark = builder.getOrCreate();
  try {
    if (flags.database !== undefined) await spark.catalog.setCurrentDatabase(flags.database);
    await use(spark);
  } finally {
    await spark.stop();
  }
}
