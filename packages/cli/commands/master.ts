// `kindling master`: runs the master of a standalone cluster.
import type { Command } from 'commander';
import type { Master } from '../../cluster/standalone/master.ts';
import { DEFAULT_MASTER_PORT } from '../../cluster/standalone/master-url.ts';
import { log, setLogLevel } from '../../diagnostics/log.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { integer } from '../../settings/setting-types.ts';
import { MASTER_UI_PORT, portNumber, UI_ENABLED, UI_HOST } from '../../ui/settings.ts';
import type { WebServer } from '../../ui/web/listen.ts';
import { parsedAs, type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

interface MasterFlags extends SettingFlags {
  readonly host: string;
  readonly port: number;
  readonly webuiPort?: number;
}

/** The page asks for no secret, so it stays on loopback wherever the master listens, unless a setting moves it. */
async function servePage(
  master: Master,
  settings: SettingValues,
  port = MASTER_UI_PORT.get(settings),
): Promise<WebServer> {
  const { listen } = await import('../../ui/web/listen.ts');
  const loadSite = async () => (await import('../../ui/web/master-site.ts')).masterSite(() => master.status());
  const server = await listen({ host: UI_HOST.get(settings), port, mayMove: true }, loadSite);
  log.info(`The master's page is at ${server.url}.`);
  return server;
}

async function runMaster({ host, port, webuiPort, ...flags }: MasterFlags): Promise<void> {
  const { Master } = await import('../../cluster/standalone/master.ts');
  const { securityFrom } = await import('../../cluster/transport/security.ts');
  const settings = settingsFrom(flags);
  setLogLevel(settings['spark.log.level'] ?? 'INFO');
  const master = await Master.start({ host, port, settings, security: securityFrom(settings) });
  try {
    const page = UI_ENABLED.get(settings) ? await servePage(master, settings, webuiPort) : undefined;
    process.stdout.write(`${master.url}\n`);
    await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    page?.close();
  } finally {
    master.stop();
  }
}

export function registerMaster(program: Command): void {
  const command = program
    .command('master')
    .description("run a standalone cluster's master, and print its URL")
    .option('--host <host>', 'where to listen; any address but loopback needs a secret', '127.0.0.1')
    .option('-p, --port <port>', 'the port, or 0 for any free one', parsedAs(integer()), DEFAULT_MASTER_PORT)
    .option('--webui-port <port>', "the port of the master's web page (default: 8080)", parsedAs(portNumber));
  withSettingFlags(command).action(runMaster);
}
