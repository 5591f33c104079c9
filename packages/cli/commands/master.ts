// `kindling master`: runs the master of a standalone cluster.
import type { Command } from 'commander';
import { DEFAULT_MASTER_PORT } from '../../cluster/standalone/master-url.ts';
import { setLogLevel } from '../../diagnostics/log.ts';
import { integer } from '../../settings/setting-types.ts';
import { parsedAs, type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

interface MasterFlags extends SettingFlags {
  readonly host: string;
  readonly port: number;
}

async function runMaster({ host, port, ...flags }: MasterFlags): Promise<void> {
  const { Master } = await import('../../cluster/standalone/master.ts');
  const { securityFrom } = await import('../../cluster/transport/security.ts');
  const settings = settingsFrom(flags);
  setLogLevel(settings['spark.log.level'] ?? 'INFO');
  const master = await Master.start({ host, port, settings, security: securityFrom(settings) });
  process.stdout.write(`${master.url}\n`);
  await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  master.stop();
}

export function registerMaster(program: Command): void {
  const command = program
    .command('master')
    .description("run a standalone cluster's master, and print its URL")
    .option('--host <host>', 'where to listen; any address but loopback needs a secret', '127.0.0.1')
    .option('-p, --port <port>', 'the port, or 0 for any free one', parsedAs(integer()), DEFAULT_MASTER_PORT);
  withSettingFlags(command).action(runMaster);
}
