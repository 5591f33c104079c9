// Settles the type and the style of each CSV column from the forms that its cells have.
import {
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  INT,
  isNumeric,
  LONG,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
} from '../../../columnar/data-type.ts';
import { isDateTime } from '../../coercion/common-type.ts';
import type { DecimalMark } from '../../records/record-options.ts';
import { type CellStyle, defaultStyle } from '../cell-parser.ts';
import type { CsvOptions } from '../csv-options.ts';
import type { DateOrder } from '../local-dates.ts';
import { type ColumnProfile, cellProfiler, emptyProfile, Form, NUMBER_FORMS, TEMPORAL_FORMS } from './cell-forms.ts';

export interface ColumnReading {
  readonly type: DataType;
  readonly style: CellStyle;
  /** Set if the cells can be read in two ways, and nothing in the data says which. */
  readonly ambiguity?: 'decimalMark' | 'dateOrder';
}

const has = (forms: number, wanted: number): boolean => (forms & wanted) !== 0;

/** The one choice of two for which there is evidence. */
function soleChoice<T>(forms: number, ...choices: [form: number, choice: T][]): T | undefined {
  const seen = choices.filter(([form]) => has(forms, form));
  return seen.length === 1 ? seen[0][1] : undefined;
}

const markShownBy = (forms: number): DecimalMark | undefined =>
  soleChoice<DecimalMark>(forms, [Form.decimalPoint, '.'], [Form.decimalComma, ',']);

const orderShownBy = (forms: number): DateOrder | undefined =>
  soleChoice<DateOrder>(forms, [Form.dayFirst, 'dayFirst'], [Form.monthFirst, 'monthFirst']);

/** A column's own evidence decides. The file's serves only to read `1,234`, and to cast doubt on `1.234`. */
function decimalMarkOf(forms: number, fileForms: number): DecimalMark | undefined {
  if (has(forms, Form.decimalPoint | Form.decimalComma)) return markShownBy(forms);
  const fileMark = markShownBy(fileForms);
  if (has(forms, Form.pointGroups)) return fileMark === ',' ? ',' : undefined;
  if (has(forms, Form.commaOrGroup)) return has(forms, Form.grouped) ? '.' : fileMark;
  return has(forms, Form.pointOrGroup) && fileMark === ',' ? undefined : '.';
}

function numberStyle(forms: number, decimalMark: DecimalMark): CellStyle {
  const groups = decimalMark === '.' ? Form.commaOrGroup : Form.pointOrGroup;
  return { decimalMark, isGrouped: has(forms, Form.grouped | groups) };
}

function numberType({ forms, wholeDigits, fractionDigits }: ColumnProfile, decimalMark: DecimalMark): DataType {
  if (has(forms, Form.floating))
    return has(forms, Form.long | Form.huge) && has(forms, Form.manyDigits) ? STRING : DOUBLE;
  if (has(forms, Form.fraction | (decimalMark === '.' ? Form.pointOrGroup : Form.commaOrGroup))) {
    const precision = wholeDigits + fractionDigits;
    return has(forms, Form.manyDigits) && precision <= MAX_PRECISION ? decimalOf(precision, fractionDigits) : DOUBLE;
  }
  if (has(forms, Form.huge)) return wholeDigits <= MAX_PRECISION ? decimalOf(wholeDigits, 0) : STRING;
  return has(forms, Form.long) ? LONG : INT;
}

function readNumbers(profile: ColumnProfile, fileForms: number, options: CsvOptions, given?: DataType): ColumnReading {
  const { forms } = profile;
  const fallback = defaultStyle(options, given ?? DOUBLE);
  const mark = options.decimalMark ?? decimalMarkOf(forms, fileForms);
  if (mark !== undefined) {
    const isDefault = options.decimalMark !== undefined || (mark === '.' && fallback.isGrouped);
    return { type: given ?? numberType(profile, mark), style: isDefault ? fallback : numberStyle(forms, mark) };
  }
  // Where a column has both marks, those of its cells that do not fit Spark's are malformed.
  const isMixed = has(forms, Form.decimalPoint | Form.pointGroups);
  const isSettled = isMixed || (fallback.isGrouped && !has(fileForms, Form.decimalComma));
  return { type: given ?? STRING, style: fallback, ambiguity: isSettled ? undefined : 'decimalMark' };
}

function readDates({ forms }: ColumnProfile, fileForms: number, options: CsvOptions, given?: DataType): ColumnReading {
  const dateOrder = orderShownBy(has(forms, Form.dayFirst | Form.monthFirst) ? forms : fileForms);
  const style = { ...defaultStyle(options, DATE), hasLocalDates: has(forms, Form.localDate), dateOrder };
  if (dateOrder === undefined && has(forms, Form.dayFirst | Form.monthFirst | Form.eitherFirst)) {
    return { type: given ?? STRING, style, ambiguity: 'dateOrder' };
  }
  if (given !== undefined) return { type: given, style };
  if (!has(forms, Form.timestamp) && options.prefersDate) return { type: DATE, style };
  // With a pattern for either, what is read as a date cannot be read as a timestamp.
  const hasPattern = (options.dateFormat ?? options.timestampFormat) !== undefined;
  return { type: hasPattern && has(forms, Form.date) ? STRING : TIMESTAMP, style };
}

/** With `types`, it finds only the styles. */
export function readColumns(
  profiles: readonly ColumnProfile[],
  options: CsvOptions,
  types?: readonly DataType[],
): ColumnReading[] {
  const families = profiles.map(({ forms }, column) => {
    const given = types?.[column];
    if (given !== undefined) return isNumeric(given) ? NUMBER_FORMS : isDateTime(given) ? TEMPORAL_FORMS : 0;
    return [NUMBER_FORMS, TEMPORAL_FORMS, Form.boolean].find((family) => forms !== 0 && !has(forms, ~family)) ?? 0;
  });
  const fileForms = profiles.reduce((all, { forms }, column) => all | (forms & families[column]), 0);

  return profiles.map((profile, column) => {
    const given = types?.[column];
    if (families[column] === NUMBER_FORMS) return readNumbers(profile, fileForms, options, given);
    if (families[column] === TEMPORAL_FORMS) return readDates(profile, fileForms, options, given);
    const type = given ?? (families[column] === Form.boolean ? BOOLEAN : STRING);
    return { type, style: defaultStyle(options, type) };
  });
}

/** The types of the cells of one record, for `schema_of_csv`. Only what the default styles can read has a type. */
export function inferRecordTypes(cells: readonly (string | null)[], options: CsvOptions): DataType[] {
  const observe = cellProfiler(options);
  return cells.map((cell) => {
    const profile = emptyProfile();
    const isLocal = has(observe(cell, profile), Form.decimalComma | Form.grouped | Form.localDate);
    return isLocal ? STRING : readColumns([profile], options)[0].type;
  });
}
