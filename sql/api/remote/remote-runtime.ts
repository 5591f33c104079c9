// Decides from a builder's settings whether its session is remote, and starts it if so.
import { LOG_LEVEL, MASTER } from '../../../packages/core/conf/settings.ts';
import { SparkConf } from '../../../packages/core/conf/spark-conf.ts';
import { log, setLogLevel } from '../../../packages/diagnostics/log.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { parseAddress, type ServerAddress } from '../../connect/address.ts';
import type { Backend } from '../../session/backend.ts';
import { REMOTE } from '../../session/settings.ts';
import { SessionRuntime } from '../state/runtime.ts';
import { checkRemoteSetting, isModifiable, SessionSettings } from '../state/session-settings.ts';
import { Connection } from './connection.ts';
import { RemoteBackend } from './remote-backend.ts';

const APP_NAME = 'spark.app.name';
/** The shells always set it. A remote session's jobs are in Spark's own UI. */
const UI_ENABLED = 'spark.ui.enabled';

const addressOf = (url: string): ServerAddress =>
  parseAddress(url, process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN || undefined);

/** Nothing connects until the first action. A master in the settings wins over SPARK_REMOTE. */
export function remoteRuntime(given: SettingValues): SessionRuntime | undefined {
  const all = Object.fromEntries(new SparkConf(given).getAll());
  const hasMaster = Object.hasOwn(all, MASTER.key);
  const url = REMOTE.get(all) ?? (hasMaster ? undefined : process.env.SPARK_REMOTE || undefined);
  if (url === undefined) return undefined;
  if (hasMaster)
    throw new SparkError('CANNOT_CONFIGURE_SPARK_CONNECT_MASTER', 'Both a master and a remote are set. Keep one.');

  const address = addressOf(url);
  const logLevel = LOG_LEVEL.get(all);
  if (logLevel !== undefined) setLogLevel(logLevel);
  // Settings get printed, so the address among them has no token.
  const settings: Record<string, string> = { [REMOTE.key]: `sc://${address.authority}` };
  for (const [key, value] of Object.entries(all)) {
    if (key === REMOTE.key || key === LOG_LEVEL.key) continue;
    checkRemoteSetting(key, value);
    if (isModifiable(key) || key === APP_NAME) settings[key] = value;
    else if (key !== UI_ENABLED)
      log.warn(`${key} has no effect in a remote session. Set it where the Spark server is started.`);
  }
  const backend = new RemoteBackend(new Connection(address, all[APP_NAME]), address.sessionId);
  return new SessionRuntime(backend, new SessionSettings(settings, checkRemoteSetting));
}

/** A builder is never given a running session that would do its work somewhere else, or as someone else. */
export function requireSamePlace(running: Backend, given: SettingValues): void {
  const url = REMOTE.get(given);
  const current = running instanceof RemoteBackend ? running.connection.address : undefined;
  const isSame =
    url === undefined
      ? current === undefined || !Object.hasOwn(given, MASTER.key)
      : JSON.stringify(addressOf(url)) === JSON.stringify(current);
  if (isSame) return;
  const place = current === undefined ? 'a Kindling master' : current.authority;
  throw new SparkError(
    'SESSION_ALREADY_EXIST',
    `A session is running on ${place}, which is not the master or the remote address asked for. Stop it first.`,
  );
}
