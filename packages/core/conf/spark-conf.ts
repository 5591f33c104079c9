// The settings with which a SparkContext starts.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { APP_NAME, MASTER } from './settings.ts';

export type ConfValue = string | number | boolean;

/** `kindling submit` passes its flags to the program in this variable, as a JSON object. */
const SUBMITTED = 'KINDLING_CONF';

function submittedSettings(): [string, ConfValue][] {
  try {
    return Object.entries(JSON.parse(process.env[SUBMITTED] ?? '{}'));
  } catch {
    throw new SparkError('INVALID_CONF_VALUE.TYPE_MISMATCH', `The variable ${SUBMITTED} must hold a JSON object.`);
  }
}

/**
 * Settings by name. It starts with those that were given to `kindling submit`.
 *
 * @example
 * const sc = new SparkContext(new SparkConf().setMaster('local[4]').set('spark.executor.memory', '2g'));
 */
export class SparkConf {
  private readonly values = new Map<string, string>();

  constructor(settings: Readonly<Record<string, ConfValue>> = {}) {
    this.setAll([...submittedSettings(), ...Object.entries(settings)]);
  }

  /** @example conf.set('spark.executor.memory', '4g') */
  set(key: string, value: ConfValue): this {
    if (!['string', 'number', 'boolean'].includes(typeof value)) {
      throw new SparkError(
        'INVALID_CONF_VALUE.TYPE_MISMATCH',
        `${key} must be text, a number or a boolean, not ${value}.`,
      );
    }
    this.values.set(key, String(value));
    return this;
  }

  /** Sets each pair. @example conf.setAll(Object.entries(settings)) */
  setAll(pairs: Iterable<readonly [key: string, value: ConfValue]>): this {
    for (const [key, value] of pairs) this.set(key, value);
    return this;
  }

  /** Sets it unless it has a value. */
  setIfMissing(key: string, value: ConfValue): this {
    return this.contains(key) ? this : this.set(key, value);
  }

  /** Sets `spark.master`. */
  setMaster(master: string): this {
    return this.set(MASTER.key, master);
  }

  /** Sets `spark.app.name`. */
  setAppName(name: string): this {
    return this.set(APP_NAME.key, name);
  }

  /** Forgets the value, so that the default holds. */
  remove(key: string): this {
    this.values.delete(key);
    return this;
  }

  /** What was set, or else `fallback`. */
  get(key: string): string | undefined;
  get(key: string, fallback: string): string;
  get(key: string, fallback?: string): string | undefined {
    return this.values.get(key) ?? fallback;
  }

  /** Whether it was set. */
  contains(key: string): boolean {
    return this.values.has(key);
  }

  /** The settings that were set. */
  getAll(): [key: string, value: string][] {
    return [...this.values];
  }
}
