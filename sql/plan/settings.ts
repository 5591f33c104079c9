// The settings that more than one SQL layer reads.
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

let machineZone: string | undefined;

export function sessionTimeZone(settings: SettingValues): string {
  const chosen = SESSION_TIME_ZONE.get(settings);
  if (chosen !== undefined) return chosen;
  machineZone ??= new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
  return machineZone;
}

export const callContextOf = (settings: SettingValues): CallContext => ({
  ansi: ANSI_ENABLED.get(settings),
  timeZone: sessionTimeZone(settings),
});
