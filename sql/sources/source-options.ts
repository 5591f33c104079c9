// The options of a reader or writer. Their names ignore case, as in Spark.
import { log } from '../../packages/diagnostics/log.ts';
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { SettingType } from '../../packages/settings/setting.ts';
import { flag, integer, oneOf } from '../../packages/settings/setting-types.ts';

export type OptionValues = Readonly<Record<string, string>>;

export interface OptionNames {
  /** For reading or for writing: as in Spark, one set of options may serve both. */
  readonly supported: readonly string[];
  /** Spark's options that are refused, each with the one value that is accepted because it changes nothing, if any. */
  readonly unsupported?: Readonly<Record<string, string | null>>;
}

const OPTIONS_OF_EVERY_FORMAT = [
  ...['path', 'basePath', 'pathGlobFilter', 'recursiveFileLookup', 'modifiedAfter', 'modifiedBefore', 'timeZone'],
  ...['ignoreMissingFiles', 'ignoreCorruptFiles', 'maxRecordsPerFile', 'partitionOverwriteMode'],
];

const warned = new Set<string>();

/** A relation may be loaded for every query, and must not repeat itself. */
export function warnOnce(message: string): void {
  if (!warned.has(message)) log.warn(message);
  warned.add(message);
}

export class SourceOptions {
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

  /** Refuses what is known but not supported, and warns of what is unknown. */
  check(format: string, { supported: own, unsupported = {} }: OptionNames): void {
    if (this.byName.size === 0) return;
    const supported = [...own, ...OPTIONS_OF_EVERY_FORMAT];
    for (const [name, harmless] of Object.entries(unsupported)) {
      const value = this.text(name);
      if (value === undefined || value.toLowerCase() === harmless?.toLowerCase()) continue;
      const choice = harmless === null ? '' : `, or set it to ${harmless}`;
      throw new SparkError(
        'UNSUPPORTED_FEATURE.DATA_SOURCE_OPTION',
        `The ${format} option ${name} = '${value}' is not supported. Leave it out${choice}.`,
      );
    }
    const known = new Set([...supported, ...Object.keys(unsupported)].map((name) => name.toLowerCase()));
    for (const name of Object.keys(this.values)) {
      if (known.has(name.toLowerCase())) continue;
      warnOnce(`${format} has no option \`${name}\`, so it has no effect.${didYouMean(name, supported)}`);
    }
  }
}
