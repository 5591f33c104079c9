// Gives each request the settings that it was made under, though the server keeps only one set for the whole session.
import { log } from '../../../packages/diagnostics/log.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { SESSION_TIME_ZONE, sessionTimeZone } from '../../plan/settings.ts';
import type { ServerSession } from './session.ts';

const CLIENT_ONLY = /^spark\.(kindling\.|(remote|app\.name|sql\.dialect)$)/;

/**
 * The time zone is always sent, since timestamps are read and printed here and computed there. A session's settings
 * reach Hadoop without their prefix.
 */
function forServer(settings: SettingValues): Map<string, string> {
  const given = Object.entries(settings)
    .filter(([key]) => !CLIENT_ONLY.test(key))
    .map(([key, value]) => [key.replace(/^spark\.hadoop\./, ''), value] as const);
  return new Map(given).set(SESSION_TIME_ZONE.key, sessionTimeZone(settings));
}

export class ServerSettings {
  private readonly applied = new Map<string, string | undefined>();
  private readonly refused = new Set<string>();
  private readonly holders = new Set<Promise<void>>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly session: ServerSession) {}

  /** Applies `settings`, which then stay in force until the function that it gives is called. */
  hold(settings: SettingValues, signal: AbortSignal): Promise<() => void> {
    const held = this.queue.then(async () => {
      await this.apply(forServer(settings), signal);
      let release = (): void => {};
      const holder: Promise<void> = new Promise<void>((resolve) => {
        release = resolve;
      }).then(() => void this.holders.delete(holder));
      this.holders.add(holder);
      return release;
    });
    this.queue = held.catch(() => {});
    return held;
  }

  private async apply(wanted: ReadonlyMap<string, string>, signal: AbortSignal): Promise<void> {
    const { applied, session } = this;
    const removed = [...applied.keys()].filter((key) => !wanted.has(key));
    const changed = [...wanted].filter(([key, value]) => applied.get(key) !== value);
    if (removed.length + changed.length > 0) await Promise.all(this.holders);

    for (const key of removed) {
      if (!this.refused.delete(key)) await session.call('Config', { operation: { unset: { keys: [key] } } }, signal);
      applied.delete(key);
    }
    for (const [key, value] of changed) {
      // Settings outside SQL's do not change answers, and a ported job may hold some that only a cluster's start can use.
      const silent = !key.startsWith('spark.sql.');
      // If the answer is lost, the server may have either value.
      if (applied.has(key)) applied.set(key, undefined);
      const answer = await session.call('Config', { operation: { set: { pairs: [{ key, value }], silent } } }, signal);
      if (silent && answer.warnings !== undefined) {
        this.refused.add(key);
        log.warn(`${key} may have no effect: the Spark server does not let a session set it.`);
      }
      applied.set(key, value);
    }
  }
}
