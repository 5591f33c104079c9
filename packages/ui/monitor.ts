// Gives each SparkContext what its settings ask for: a progress bar, a web UI and an event log.
import { watchQueries } from '../../sql/planner/query-report.ts';
import { type Observation, observeContexts } from '../core/events/observers.ts';
import type { SparkContext } from '../core/spark-context.ts';
import { log } from '../diagnostics/log.ts';
import { EventLogWriter } from './event-log/writer.ts';
import type { EventListener } from './events.ts';
import { jobLogger } from './job-log.ts';
import { ProgressBar } from './progress-bar.ts';
import { QueryEvents } from './query-events.ts';
import { EVENT_LOG_ENABLED, SHOW_PROGRESS, UI_ENABLED, UI_HOST, UI_PORT } from './settings.ts';
import { ApplicationStatus } from './status/application-status.ts';
import type { WebServer } from './web/listen.ts';

/** A script that is over sooner never opens a port, and start-up does not wait for one. */
const LISTEN_DELAY = 250;

/** A web UI that cannot start is no reason to stop the application. */
function serveLater(context: SparkContext, status: ApplicationStatus, refresh: () => void): Observation {
  const { settings } = context.driver;
  const address = { host: UI_HOST.get(settings), port: UI_PORT.get(settings), mayMove: true, background: true };
  const loadSite = async () => (await import('./web/application-site.ts')).liveSite(status, refresh);
  let server: Promise<WebServer | undefined> | undefined;
  const open = async (): Promise<WebServer> => {
    const started = await (await import('./web/listen.ts')).listen(address, loadSite);
    log.info(`The web UI is at ${started.url}.`);
    return started;
  };
  const start = (): Promise<WebServer | undefined> =>
    (server ??= open().catch((error: Error) => void log.warn(`There is no web UI: ${error.message}`)));
  const timer = setTimeout(start, LISTEN_DELAY).unref();

  return {
    webUrl: async () => (await start())?.url,
    async close() {
      clearTimeout(timer);
      const started = server;
      server = Promise.resolve(undefined);
      (await started)?.close();
    },
  };
}

function monitor(context: SparkContext): Observation {
  const { settings, bus, appId } = context.driver;
  bus.subscribe(jobLogger());
  if (SHOW_PROGRESS.get(settings) && process.stderr.isTTY && process.env.TERM !== 'dumb') {
    const bar = new ProgressBar();
    bus.subscribe((event, time) => bar.record(event, time));
  }

  const record: EventListener = (event, time) => {
    status?.record(event, time);
    eventLog?.record(event, time);
  };
  const queries = new QueryEvents(record);
  const status = UI_ENABLED.get(settings) ? new ApplicationStatus(context.statusTracker, settings) : undefined;
  const eventLog = EVENT_LOG_ENABLED.get(settings)
    ? new EventLogWriter(appId, settings, () => queries.flush())
    : undefined;
  if (status !== undefined || eventLog !== undefined) {
    bus.subscribe(record);
    watchQueries(context.engine, queries);
  }

  const refresh = (): void => {
    queries.flush();
    for (const preview of queries.previews()) status?.record(preview, Date.now());
  };
  const web = status && serveLater(context, status, refresh);
  return {
    webUrl: async () => web?.webUrl(),
    close: async () => void (await Promise.all([web?.close(), eventLog?.close()])),
  };
}

observeContexts(monitor);
