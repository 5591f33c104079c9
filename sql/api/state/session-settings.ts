// A session's settings. Each change makes a new record, so a request keeps the values that it was made under.
import { checkSetting } from '../../../packages/core/conf/setting-check.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { declaredSettings, type SettingValues } from '../../../packages/settings/setting.ts';
import { findZone } from '../../functions/datetime/zone.ts';
import { SESSION_TIME_ZONE, sessionTimeZone } from '../../plan/settings.ts';
import type { Command } from '../../plan/unresolved/command.ts';
import '../../sources/parquet/settings.ts';
import { HIDDEN, hideAssigned, rememberSecrets } from '../../../packages/diagnostics/secrets.ts';
import { REDACTION_PATTERN } from '../../../packages/settings/redaction.ts';
import { NO_RESULT, type ResultSet } from '../../session/backend.ts';
import { WAREHOUSE_DIRECTORY } from '../../session/settings.ts';
import { textResult } from '../../session/text-result.ts';

/** The others configure the cluster, which is running by the time that there is a session. */
export const belongsToSession = (key: string): boolean =>
  /^spark\.(kindling\.)?(sql|hadoop)\./.test(key) ||
  !(declaredSettings().has(key) || key.startsWith('spark.authenticate'));

export const isModifiable = (key: string): boolean => belongsToSession(key) && key !== WAREHOUSE_DIRECTORY.key;

export function checkSessionSetting(key: string, value: string): void {
  checkSetting(key, value);
  if (key === SESSION_TIME_ZONE.key && findZone(value) === undefined) {
    throw new SparkError(
      'INVALID_CONF_VALUE.TIME_ZONE',
      `'${value}' is not a time zone such as Europe/Paris, UTC or +05:30.`,
    );
  }
}

/** A Spark server has settings that Kindling lacks, and checks those itself. */
export function checkRemoteSetting(key: string, value: string): void {
  rememberSecrets({ [key]: value });
  if (declaredSettings().has(key)) checkSessionSetting(key, value);
}

function requireModifiable(key: string): void {
  if (isModifiable(key)) return;
  const errorClass = belongsToSession(key) ? 'CANNOT_MODIFY_STATIC_CONFIG' : 'CANNOT_MODIFY_CONFIG';
  throw new SparkError(
    errorClass,
    `${key} cannot change while the session runs. Set it in SparkSession.builder().config(…).`,
  );
}

export class SessionSettings {
  values: SettingValues;

  constructor(
    private readonly initial: SettingValues,
    readonly check = checkSessionSetting,
  ) {
    this.values = initial;
  }

  fork(): SessionSettings {
    return new SessionSettings(this.initial, this.check);
  }

  /** What was set, without the default. */
  given(key: string): string | undefined {
    return Object.hasOwn(this.values, key) ? this.values[key] : undefined;
  }

  get(key: string): string | undefined {
    if (key === SESSION_TIME_ZONE.key) return sessionTimeZone(this.values);
    return this.given(key) ?? declaredSettings().get(key)?.default;
  }

  set(key: string, value: string): void {
    if (this.given(key) === value) return;
    requireModifiable(key);
    this.check(key, value);
    this.values = { ...this.values, [key]: value };
  }

  unset(key: string): void {
    requireModifiable(key);
    this.values = Object.fromEntries(Object.entries(this.values).filter(([name]) => name !== key));
  }

  /** Runs SET or RESET. RESET goes back to the values that the session started with. */
  execute(command: Command & { kind: 'set' | 'reset' }): ResultSet {
    const { key } = command;
    if (command.kind === 'reset') {
      if (key === undefined) this.values = this.initial;
      else if (Object.hasOwn(this.initial, key)) this.set(key, this.initial[key]);
      else this.unset(key);
      return NO_RESULT;
    }
    if (key !== undefined && command.value !== undefined) this.set(key, command.value);
    const secrets = REDACTION_PATTERN.get({ [REDACTION_PATTERN.key]: this.get(REDACTION_PATTERN.key) as string });
    const row = (name: string): string[] => [
      name,
      secrets.test(name) ? HIDDEN : hideAssigned(this.get(name) ?? '<undefined>', secrets),
    ];
    if (command.verbose) {
      const settings = [...declaredSettings().values()].sort((a, b) => (a.key < b.key ? -1 : 1));
      return textResult(
        ['key', 'value', 'meaning'],
        settings.map((setting) => [...row(setting.key), setting.doc]),
      );
    }
    return textResult(['key', 'value'], (key === undefined ? Object.keys(this.values).sort() : [key]).map(row));
  }
}
