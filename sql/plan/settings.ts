// The settings that more than one SQL layer reads.
import { lstatSync, readlinkSync } from 'node:fs';
import { defineSetting, type SettingValues } from '../../packages/settings/setting.ts';
import { flag, text } from '../../packages/settings/setting-types.ts';
import type { CallContext } from './expression.ts';

export const ANSI_ENABLED = defineSetting({
  key: 'spark.sql.ansi.enabled',
  type: flag,
  default: 'true',
  doc: 'Overflow, division by zero and bad casts are errors. When off, they wrap around or give NULL.',
});

export const SESSION_TIME_ZONE = defineSetting({
  key: 'spark.sql.session.timeZone',
  type: text,
  doc: "The zone in which TIMESTAMP values are read and shown. By default, the driver machine's.",
});

export const CASE_SENSITIVE = defineSetting({
  key: 'spark.sql.caseSensitive',
  type: flag,
  default: 'false',
  doc: 'Column and field names must match in case.',
});

const LOCAL_TIME = '/etc/localtime';

/** The link that Linux and macOS keep names the zone, and reading it saves loading ICU's data at start-up. */
function findMachineZone(): string {
  const link = process.env.TZ === undefined && lstatSync(LOCAL_TIME, { throwIfNoEntry: false })?.isSymbolicLink();
  const linked = link ? /\/zoneinfo\/((?!posix|right).+)$/.exec(readlinkSync(LOCAL_TIME))?.[1] : undefined;
  return linked?.replace(/^Etc\/UTC$/, 'UTC') ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
}

let machineZone: string | undefined;

export function sessionTimeZone(settings: SettingValues): string {
  const chosen = SESSION_TIME_ZONE.get(settings);
  if (chosen !== undefined) return chosen;
  machineZone ??= findMachineZone();
  return machineZone;
}

export const callContextOf = (settings: SettingValues): CallContext => ({
  ansi: ANSI_ENABLED.get(settings),
  timeZone: sessionTimeZone(settings),
});
