// The options that CSV and JSON share.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingType, SettingValues } from '../../../packages/settings/setting.ts';
import { hasLegacyPatterns } from '../datetime/settings.ts';
import type { Options } from './options.ts';
import { CORRUPT_RECORD_COLUMN } from './settings.ts';

export type ParseMode = 'PERMISSIVE' | 'DROPMALFORMED' | 'FAILFAST';

export type DecimalMark = '.' | ',';

/** Plain data. */
export interface RecordOptions {
  readonly mode: ParseMode;
  readonly corruptColumn: string;
  readonly timeZone: string;
  readonly dateFormat?: string;
  readonly timeFormat?: string;
  readonly timestampFormat?: string;
  readonly timestampNtzFormat?: string;
  /** Text that a given pattern does not match is read as CAST reads it. */
  readonly fallsBackToIso: boolean;
  readonly legacyPatterns: boolean;
  /** That of the `locale` option, if it is given. */
  readonly decimalMark?: DecimalMark;
}

/** What the session says where the options are silent. */
export interface RecordDefaults {
  readonly timeZone: string;
  readonly settings: SettingValues;
}

export const RECORD_OPTION_NAMES = [
  ...[
    'mode',
    'columnNameOfCorruptRecord',
    'locale',
    'dateFormat',
    'timeFormat',
    'timestampFormat',
    'timestampNTZFormat',
  ],
  ...['enableDateTimeParsingFallback', 'multiLine', 'lineSep', 'encoding', 'charset', 'compression', 'samplingRatio'],
];

const decimalMarkOfLocale: SettingType<DecimalMark> = {
  expected: 'a language tag such as en-US or de-DE',
  parse(tag) {
    try {
      const [known] = Intl.NumberFormat.supportedLocalesOf(tag.replaceAll('_', '-'));
      return known === undefined ? undefined : new Intl.NumberFormat(known).format(0.5).includes(',') ? ',' : '.';
    } catch {
      return undefined;
    }
  },
};

/** Patterns know the names of months and days in English only. */
function requireEnglishNames(locale: string | undefined, patterns: readonly (string | undefined)[]): void {
  if (locale === undefined || /^en\b/i.test(locale.replace('_', '-'))) return;
  const worded = patterns.find((pattern) => /MMM|LLL|[EaG]/.test(pattern?.replace(/'[^']*'/g, '') ?? ''));
  if (worded === undefined) return;
  throw new SparkError(
    'UNSUPPORTED_FEATURE.DATA_SOURCE_OPTION',
    `The pattern '${worded}' has names of months or days, which are supported in English, not in '${locale}'.`,
  );
}

export function recordOptions(options: Options, defaults: RecordDefaults): RecordOptions {
  const [dateFormat, timeFormat, timestampFormat, timestampNtzFormat] = [
    'date',
    'time',
    'timestamp',
    'timestampNTZ',
  ].map((type) => options.text(`${type}Format`));
  requireEnglishNames(options.text('locale'), [dateFormat, timeFormat, timestampFormat, timestampNtzFormat]);
  return {
    mode: options.choice('mode', 'PERMISSIVE', 'DROPMALFORMED', 'FAILFAST') ?? 'PERMISSIVE',
    corruptColumn: options.text('columnNameOfCorruptRecord') ?? CORRUPT_RECORD_COLUMN.get(defaults.settings),
    timeZone: options.text('timeZone') ?? defaults.timeZone,
    dateFormat,
    timeFormat,
    timestampFormat,
    timestampNtzFormat,
    fallsBackToIso: options.flag('enableDateTimeParsingFallback') ?? hasLegacyPatterns(defaults.settings),
    legacyPatterns: hasLegacyPatterns(defaults.settings),
    decimalMark: options.parsed('locale', decimalMarkOfLocale),
  };
}
