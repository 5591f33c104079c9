// Checks the names of the options that a reader or writer is given.
import { log } from '../../packages/diagnostics/log.ts';
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { Options } from '../functions/records/options.ts';

export type { OptionValues } from '../functions/records/options.ts';

export interface OptionNames {
  /** For reading or for writing: as in Spark, one set of options may serve both. */
  readonly supported: readonly string[];
  /** Spark's options that are refused, each with the one value that is accepted because it changes nothing, if any. */
  readonly unsupported?: Readonly<Record<string, string | null>>;
}

export const OPTIONS_OF_EVERY_FORMAT = [
  ...['path', 'basePath', 'pathGlobFilter', 'recursiveFileLookup', 'modifiedAfter', 'modifiedBefore', 'timeZone'],
  ...['ignoreMissingFiles', 'ignoreCorruptFiles', 'maxRecordsPerFile', 'partitionOverwriteMode'],
];

const warned = new Set<string>();

/** A relation may be loaded for every query, and must not repeat itself. */
export function warnOnce(message: string): void {
  if (!warned.has(message)) log.warn(message);
  warned.add(message);
}

export class SourceOptions extends Options {
  /** Refuses what is known but not supported, and warns of what is unknown. */
  check(format: string, { supported: own, unsupported = {} }: OptionNames): void {
    if (Object.keys(this.values).length === 0) return;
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
