// The options of a reader, a writer or a function such as `from_json`. Their names ignore case, as in Spark.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingType } from '../../../packages/settings/setting.ts';
import { flag, integer, oneOf } from '../../../packages/settings/setting-types.ts';

export type OptionValues = Readonly<Record<string, string>>;

export class Options {
  /** As given. */
  readonly values: OptionValues;
  private readonly byName: ReadonlyMap<string, string>;

  constructor(values: OptionValues = {}) {
    this.values = values;
    this.byName = new Map(Object.entries(values).map(([name, value]) => [name.toLowerCase(), String(value)]));
  }

  /** Equal for equal options. */
  get identity(): string {
    return JSON.stringify([...this.byName].sort());
  }

  /** The value of the first of `names` that is set. */
  text(...names: string[]): string | undefined {
    return names.map((name) => this.byName.get(name.toLowerCase())).find((value) => value !== undefined);
  }

  flag(name: string): boolean | undefined {
    return this.parsed(name, flag);
  }

  integer(name: string, least = 0): number | undefined {
    return this.parsed(name, integer(least));
  }

  choice<const T extends string>(name: string, ...choices: T[]): T | undefined {
    return this.parsed(name, oneOf(...choices));
  }

  parsed<T>(name: string, type: SettingType<T>): T | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = type.parse(text);
    if (value !== undefined) return value;
    throw new SparkError('INVALID_OPTION_VALUE', `The option ${name} is '${text}', but must be ${type.expected}.`);
  }
}
