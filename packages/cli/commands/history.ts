// `kindling history`: serves the web UI of finished applications from their event logs.
import type { Command } from 'commander';
import { LOG_LEVEL } from '../../core/conf/settings.ts';
import { setLogLevel } from '../../diagnostics/log.ts';
import { EVENT_LOG_DIRECTORY, portNumber, UI_HOST } from '../../ui/settings.ts';
import { parsedAs, type SettingFlags, settingsFrom, withSettingFlags } from './cluster-settings.ts';

const DEFAULT_PORT = 18080;

interface HistoryFlags extends SettingFlags {
  readonly host?: string;
  readonly port?: number;
}

async function runHistory(path: string | undefined, flags: HistoryFlags): Promise<void> {
  const { LogFolder } = await import('../../ui/event-log/log-folder.ts');
  const { historySite } = await import('../../ui/web/history-site.ts');
  const { listen } = await import('../../ui/web/listen.ts');
  const settings = settingsFrom(flags);
  setLogLevel(LOG_LEVEL.get(settings) ?? 'WARN');
  const folder = await LogFolder.open(path ?? EVENT_LOG_DIRECTORY.get(settings), settings);
  const { host = UI_HOST.get(settings), port = DEFAULT_PORT } = flags;
  const server = await listen({ host, port, mayMove: flags.port === undefined }, async () => historySite(folder));
  process.stdout.write(`${server.url}\n`);
  await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  server.close();
}

export function registerHistory(program: Command): void {
  const command = program
    .command('history')
    .description('serve the web UI of earlier applications, and print its URL')
    .argument('[path]', 'a folder of event logs, or one log (default: spark.eventLog.dir)')
    .option('--host <host>', 'where to listen (default: 127.0.0.1)')
    .option('-p, --port <port>', `the port, or 0 for any free one (default: ${DEFAULT_PORT})`, parsedAs(portNumber));
  withSettingFlags(command).action(runHistory);
}
