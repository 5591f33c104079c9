// The options of CSV, as plain data. What is left unset is detected in a file, and has Spark's default elsewhere.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingType } from '../../../packages/settings/setting.ts';
import type { Options } from '../records/options.ts';
import {
  RECORD_OPTION_NAMES,
  type RecordDefaults,
  type RecordOptions,
  recordOptions,
} from '../records/record-options.ts';

export interface CsvOptions extends RecordOptions {
  /** Whether anything is guessed of a file. */
  readonly detects: boolean;
  readonly separator?: string;
  /** Empty if quotes mean nothing. */
  readonly quote: string;
  readonly escape?: string;
  readonly comment: string;
  readonly lineSeparator?: string;
  readonly multiLine?: boolean;
  readonly header?: boolean;
  readonly trimsLeading?: boolean;
  readonly trimsTrailing?: boolean;
  readonly nullValue: string;
  readonly emptyValue?: string;
  readonly nanValue: string;
  readonly positiveInf: string;
  readonly negativeInf: string;
  readonly prefersDate: boolean;
  readonly quotesAll: boolean;
  readonly escapesQuotes: boolean;
  readonly escapesFormulas: boolean;
}

export const CSV_OPTION_NAMES = [
  ...RECORD_OPTION_NAMES,
  ...[
    'sep',
    'delimiter',
    'quote',
    'escape',
    'comment',
    'header',
    'ignoreLeadingWhiteSpace',
    'ignoreTrailingWhiteSpace',
  ],
  ...['nullValue', 'emptyValue', 'nanValue', 'positiveInf', 'negativeInf', 'preferDate'],
  ...['quoteAll', 'escapeQuotes', 'escapeFormulas'],
];

const character: SettingType<string> = {
  expected: 'one character, or none',
  parse: (text) => (text.length > 1 ? undefined : text.replace('\0', '')),
};

const SPELT_OUT: Readonly<Record<string, string>> = { t: '\t', b: '\b', f: '\f', u0000: '\0' };

/** A tab may be given as a backslash and a `t`, as in Spark. */
const separatorText: SettingType<string> = {
  expected: 'one character or more, with no line break',
  parse: (text) =>
    /^[^\r\n]+$/.test(text) ? text.replace(/\\(u0000|[tbf"'\\])/g, (_, name) => SPELT_OUT[name] ?? name) : undefined,
};

export const lineSeparatorText: SettingType<string> = {
  expected: 'text that is not empty',
  parse: (text) => text || undefined,
};

export function csvOptions(options: Options, defaults: RecordDefaults): CsvOptions {
  const separator = options.parsed('sep', separatorText) ?? options.parsed('delimiter', separatorText);
  const quote = options.parsed('quote', character) ?? '"';
  if (quote !== '' && (separator ?? ',').includes(quote)) {
    throw new SparkError('INVALID_OPTION_VALUE', `The character ${quote} cannot be both the quote and the separator.`);
  }
  return {
    ...recordOptions(options, defaults),
    detects: options.flag('detect') ?? true,
    separator,
    quote,
    escape: options.parsed('escape', character),
    comment: options.parsed('comment', character) ?? '',
    lineSeparator: options.parsed('lineSep', lineSeparatorText),
    multiLine: options.flag('multiLine'),
    header: options.flag('header'),
    trimsLeading: options.flag('ignoreLeadingWhiteSpace'),
    trimsTrailing: options.flag('ignoreTrailingWhiteSpace'),
    nullValue: options.text('nullValue') ?? '',
    emptyValue: options.text('emptyValue'),
    nanValue: options.text('nanValue') ?? 'NaN',
    positiveInf: options.text('positiveInf') ?? 'Inf',
    negativeInf: options.text('negativeInf') ?? '-Inf',
    prefersDate: options.flag('preferDate') ?? true,
    quotesAll: options.flag('quoteAll') ?? false,
    escapesQuotes: options.flag('escapeQuotes') ?? true,
    escapesFormulas: options.flag('escapeFormulas') ?? false,
  };
}
