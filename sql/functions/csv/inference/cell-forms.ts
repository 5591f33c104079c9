// Tells what the text of a CSV cell looks like, for the inference of types.
import { DATE, TIMESTAMP } from '../../../columnar/data-type.ts';
import { fitsLong } from '../../../columnar/values/exact.ts';
import { parseDate, parseTimestampNtz } from '../../datetime/text.ts';
import { isGroupedNumber, plainNumber } from '../../records/number-styles.ts';
import { temporalParser } from '../../records/temporal-text.ts';
import { parseCsvBoolean } from '../cell-parser.ts';
import type { CsvOptions } from '../csv-options.ts';
import { isoOfLocalDate } from '../local-dates.ts';

/** One bit each, so that a column's forms are a set. A cell may have several. */
export const Form = {
  int: 1 << 0,
  long: 1 << 1,
  /** A whole number beyond BIGINT. */
  huge: 1 << 2,
  fraction: 1 << 3,
  /** With an exponent, or not finite. */
  floating: 1 << 4,
  /** A double would lose some of its digits. */
  manyDigits: 1 << 5,
  /** `1.5` and `1,234.5`: only a decimal point explains it. */
  decimalPoint: 1 << 6,
  decimalComma: 1 << 7,
  /** `1.234` and `1,234`: a fraction, or thousands. */
  pointOrGroup: 1 << 8,
  commaOrGroup: 1 << 9,
  /** `1.234.567`, which may as well be an address or a code. */
  pointGroups: 1 << 10,
  /** `1,234,567`, which may as well be a list. */
  commaGroups: 1 << 11,
  grouped: 1 << 12,
  boolean: 1 << 13,
  date: 1 << 14,
  timestamp: 1 << 15,
  localDate: 1 << 16,
  dayFirst: 1 << 17,
  monthFirst: 1 << 18,
  eitherFirst: 1 << 19,
  /** A date that may as well be a version or a code: `14.1.2507`. */
  versionLike: 1 << 20,
  /** Digits with a leading zero, such as a postal code. */
  code: 1 << 21,
  text: 1 << 22,
} as const;

export const NUMBER_FORMS = Form.boolean - 1;
export const TEMPORAL_FORMS = Form.code - Form.date;

/** What has been seen of a column. Plain data. */
export interface ColumnProfile {
  forms: number;
  /** The most digits before and after the decimal mark. */
  wholeDigits: number;
  fractionDigits: number;
  /** How many cells were text, and how many were not. */
  texts: number;
  others: number;
  /** How many cells had each set of forms. Those that can be read in one way only may go uncounted. */
  readonly counts: Record<number, number>;
}

export const emptyProfile = (): ColumnProfile => ({
  forms: 0,
  wholeDigits: 0,
  fractionDigits: 0,
  texts: 0,
  others: 0,
  counts: {},
});

export function mergeProfiles(a: ColumnProfile, b: ColumnProfile): ColumnProfile {
  const counts = { ...a.counts };
  for (const [forms, count] of Object.entries(b.counts)) counts[+forms] = (counts[+forms] ?? 0) + count;
  return {
    forms: a.forms | b.forms,
    wholeDigits: Math.max(a.wholeDigits, b.wholeDigits),
    fractionDigits: Math.max(a.fractionDigits, b.fractionDigits),
    texts: a.texts + b.texts,
    others: a.others + b.others,
    counts,
  };
}

/** How many cells had one of the `wanted` forms. */
export const countOf = ({ counts }: ColumnProfile, wanted: number): number =>
  Object.entries(counts).reduce((sum, [forms, count]) => sum + (+forms & wanted ? count : 0), 0);

/** The forms of numbers, of dates or of booleans, if every cell is such. */
export const familyOf = ({ forms }: ColumnProfile): number | undefined =>
  [NUMBER_FORMS, TEMPORAL_FORMS, Form.boolean].find((family) => forms !== 0 && (forms & ~family) === 0);

const PLAIN_NUMBER = /^[+-]?(?=\.?\d)(\d*)(?:(\.)(\d*))?(e[+-]?\d+)?$/i;
const ONE_GROUP = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d$/;
const ISO_TIMESTAMP = /^\d{4}-\d\d?-\d\d?(?:[ T]\d\d?:\d\d.*)?$/;

/** A double is printed with at most 17 digits, so a number with more did not come from one. */
const DOUBLE_DIGITS = 17;

function plainNumberForms(text: string, profile: ColumnProfile): number {
  const [, whole, point, fraction = '', exponent] = PLAIN_NUMBER.exec(text) ?? [];
  if (whole === undefined) return 0;
  if (whole.length > 1 && whole[0] === '0') return Form.code;
  if (exponent !== undefined) return Form.floating;
  profile.wholeDigits = Math.max(profile.wholeDigits, whole.length);
  profile.fractionDigits = Math.max(profile.fractionDigits, fraction.length);
  if (point !== undefined) {
    return (
      Form.fraction | ((whole + fraction).replace(/^0+/, '').search(/[1-9]0*$/) >= DOUBLE_DIGITS ? Form.manyDigits : 0)
    );
  }
  const value = Number(text);
  if (Number.isSafeInteger(value)) return value === (value | 0) ? Form.int : Form.long;
  return Form.manyDigits | (fitsLong(BigInt(text)) ? Form.long : Form.huge);
}

function numberForms(text: string, profile: ColumnProfile, { decimalMark, detects }: CsvOptions): number {
  if (decimalMark !== undefined) return plainNumberForms(plainNumber(text, { decimalMark, isGrouped: true }), profile);
  if (!detects) return plainNumberForms(text, profile);
  if (ONE_GROUP.test(text)) {
    plainNumberForms(text.replace(',', '.'), profile);
    return text.includes('.') ? Form.pointOrGroup : Form.commaOrGroup;
  }
  for (const mark of ['.', ','] as const) {
    // Groups with plain spaces are more often telephone numbers than amounts, unless they have a fraction.
    const isGrouped = isGroupedNumber(text, mark) && (text.includes(mark) || !text.includes(' '));
    const forms = plainNumberForms(plainNumber(text, { decimalMark: mark, isGrouped }), profile);
    if (forms === 0) continue;
    if (text.includes(mark))
      return forms | (isGrouped ? Form.grouped : 0) | (mark === '.' ? Form.decimalPoint : Form.decimalComma);
    if (!isGrouped) return forms;
    return forms | Form.grouped | (text.includes('.') ? Form.pointGroups : text.includes(',') ? Form.commaGroups : 0);
  }
  return 0;
}

/** Dates with dots have the day first and, as programs save them, two digits for it. Build numbers seldom look like years. */
function isVersionLike(text: string, order: number): boolean {
  const [, first, mark, second, year] = /^(\d+)([.-])(\d+)\2(\d+)$/.exec(text) ?? [];
  if (year === undefined) return false;
  const isUsual = mark === '-' || (first.length + second.length === 4 && order !== Form.monthFirst);
  return !isUsual || !/^(19|20|9999)/.test(year);
}

function localDateForms(text: string): number {
  const orders = [undefined, 'dayFirst', 'monthFirst'] as const;
  const [fixed, dayFirst, monthFirst] = orders.map((order) => isoOfLocalDate(text, order));
  const iso = fixed ?? dayFirst ?? monthFirst;
  if (iso === undefined || parseTimestampNtz(iso) === undefined) return 0;
  const order = dayFirst && monthFirst ? Form.eitherFirst : dayFirst ? Form.dayFirst : Form.monthFirst;
  const forms = Form.localDate | (iso.includes(' ') ? Form.timestamp : Form.date);
  return fixed === undefined ? forms | order | (isVersionLike(text, order) ? Form.versionLike : 0) : forms;
}

/** Gives a function that adds a cell to a profile, and gives the cell's own forms: none for a null. */
export function cellProfiler(options: CsvOptions): (cell: string | null, profile: ColumnProfile) => number {
  const { dateFormat, timestampFormat, nullValue } = options;
  const notFinite = [
    options.nanValue,
    options.positiveInf,
    options.negativeInf,
    'NaN',
    'Infinity',
    '-Infinity',
    'inf',
    '-inf',
  ];
  const [asDate, asTimestamp] = [temporalParser(DATE, options), temporalParser(TIMESTAMP, options)];

  const temporalForms = (text: string): number => {
    const isDate =
      dateFormat === undefined ? ISO_DATE.test(text) && parseDate(text) !== undefined : asDate?.(text) !== undefined;
    if (isDate) return Form.date;
    if ((timestampFormat !== undefined || ISO_TIMESTAMP.test(text)) && asTimestamp?.(text) !== undefined)
      return Form.timestamp;
    return options.detects && (dateFormat ?? timestampFormat) === undefined ? localDateForms(text) : 0;
  };

  return (cell, profile) => {
    const text = (cell === '' ? options.emptyValue : cell)?.trim() ?? '';
    if (text === '' || text === nullValue || cell === nullValue) return 0;
    let forms: number = Form.text;
    if (notFinite.includes(text)) forms = Form.floating;
    else if (parseCsvBoolean(text) !== undefined) forms = Form.boolean;
    else if (/\d/.test(text)) forms = numberForms(text, profile, options) || temporalForms(text) || Form.text;
    profile.forms |= forms;
    profile.counts[forms] = (profile.counts[forms] ?? 0) + 1;
    if (forms === Form.text) profile.texts++;
    else profile.others++;
    return forms;
  };
}
