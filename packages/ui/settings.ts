// The settings of the web UI, the progress bar and the event log.
import { defineSetting, type SettingType } from '../settings/setting.ts';
import { flag, integer, text } from '../settings/setting-types.ts';

export const portNumber: SettingType<number> = {
  expected: 'a port, from 0 to 65535',
  parse: (value) => (/^\s*\d+\s*$/.test(value) && Number(value) < 65536 ? Number(value) : undefined),
};

/** Java's `(?i)` is accepted, and case never counts. */
export const UI_ENABLED = defineSetting({
  key: 'spark.ui.enabled',
  type: flag,
  default: 'true',
  doc: 'Whether the application serves its web UI. `kindling sql` turns it off for scripts.',
});

export const UI_PORT = defineSetting({
  key: 'spark.ui.port',
  type: portNumber,
  default: '4040',
  doc: "The web UI's port, or 0 for any free one. If it is taken, the next 16 are tried, and then any free one.",
});

export const MASTER_UI_PORT = defineSetting({
  key: 'spark.master.ui.port',
  type: portNumber,
  default: '8080',
  doc: "The port of a standalone master's page. Others are tried if it is taken.",
});

export const UI_HOST = defineSetting({
  key: 'spark.kindling.ui.host',
  type: text,
  default: '127.0.0.1',
  doc: 'Where an application, a master or a history server serves its pages. They ask for no password.',
});

export const RETAINED_QUERIES = defineSetting({
  key: 'spark.sql.ui.retainedExecutions',
  type: integer(1),
  default: '1000',
  doc: 'How many finished queries the web UI remembers.',
});

export const SHOW_PROGRESS = defineSetting({
  key: 'spark.ui.showConsoleProgress',
  type: flag,
  default: 'true',
  doc: 'Whether a job that takes over half a second shows a progress bar, if stderr is a terminal.',
});

export const EVENT_LOG_ENABLED = defineSetting({
  key: 'spark.eventLog.enabled',
  type: flag,
  default: 'false',
  doc: 'Whether the application writes an event log, for `kindling history`.',
});

export const EVENT_LOG_DIRECTORY = defineSetting({
  key: 'spark.eventLog.dir',
  type: text,
  default: 'spark-events',
  doc: 'The folder of event logs: local, on HDFS or on S3.',
});
