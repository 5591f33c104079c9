// `spark.conf`.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { invalidArgument, requireText } from '../argument-checks.ts';
import type { SessionRuntime } from './runtime.ts';
import { isModifiable } from './session-settings.ts';

export type SettingValue = string | number | boolean | bigint;

/** @internal */
export function settingText(key: string, value: SettingValue): string {
  if (['string', 'number', 'boolean', 'bigint'].includes(typeof value)) return String(value);
  throw invalidArgument(`The value of ${key}`, 'a string, a number or a boolean', value);
}

/**
 * The settings of a session. A change holds for every call that the program makes after it.
 *
 * @example
 * spark.conf.set('spark.sql.shuffle.partitions', 8);
 * spark.conf.get('spark.sql.shuffle.partitions'); // '8'
 */
export class RuntimeConfig {
  /** @internal */
  constructor(private readonly runtime: SessionRuntime) {}

  /** It holds from the next call on, awaited or not. */
  set(key: string, value: SettingValue): Promise<void> {
    return this.runtime.atOnce(() => this.runtime.settings.set(requireText(key, 'A key'), settingText(key, value)));
  }

  /** Undoes `set`. */
  unset(key: string): Promise<void> {
    return this.runtime.atOnce(() => this.runtime.settings.unset(key));
  }

  /** What was set, or else `fallback`, or else the setting's default. Throws if there is none of these. */
  get(key: string): string;
  get<T>(key: string, fallback: T): string | T;
  get(key: string, ...fallback: unknown[]): unknown {
    const { settings } = this.runtime;
    if (fallback.length > 0) return settings.given(key) ?? fallback[0];
    const value = settings.get(key);
    if (value === undefined)
      throw new SparkError('SQL_CONF_NOT_FOUND', `${key} is not set, and has no default. Pass a fallback.`);
    return value;
  }

  /** The settings that were set. */
  getAll(): Map<string, string> {
    return new Map(Object.entries(this.runtime.settings.values));
  }

  /** Whether the setting can be changed while the session runs. */
  isModifiable(key: string): boolean {
    return isModifiable(key);
  }
}
