// Settles the type of a CSV column from the forms that its cells have.
import {
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  INT,
  LONG,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
} from '../../../columnar/data-type.ts';
import type { CellStyle } from '../cell-parser.ts';
import type { CsvOptions } from '../csv-options.ts';
import {
  type ColumnProfile,
  cellProfiler,
  emptyProfile,
  Form,
  familyOf,
  NUMBER_FORMS,
  TEMPORAL_FORMS,
} from './cell-forms.ts';

const has = (forms: number, wanted: number): boolean => (forms & wanted) !== 0;

const ONE_GROUP_DIGITS = 6;

/** The profile once `1.234` and `1,234` are known for fractions or whole numbers. Then it may join other files'. */
export function underStyle(profile: ColumnProfile, style: CellStyle | undefined): ColumnProfile {
  const [fractions, groups] =
    style?.decimalMark === ',' ? [Form.commaOrGroup, Form.pointOrGroup] : [Form.pointOrGroup, Form.commaOrGroup];
  return {
    ...profile,
    forms: profile.forms | (has(profile.forms, fractions) ? Form.fraction : 0),
    wholeDigits: Math.max(profile.wholeDigits, has(profile.forms, groups) ? ONE_GROUP_DIGITS : 0),
  };
}

function numberType({ forms, wholeDigits, fractionDigits }: ColumnProfile): DataType {
  if (has(forms, Form.floating))
    return has(forms, Form.long | Form.huge) && has(forms, Form.manyDigits) ? STRING : DOUBLE;
  if (has(forms, Form.fraction)) {
    const precision = wholeDigits + fractionDigits;
    return has(forms, Form.manyDigits) && precision <= MAX_PRECISION ? decimalOf(precision, fractionDigits) : DOUBLE;
  }
  if (has(forms, Form.huge)) return wholeDigits <= MAX_PRECISION ? decimalOf(wholeDigits, 0) : STRING;
  return has(forms, Form.long) ? LONG : INT;
}

function temporalType({ forms }: ColumnProfile, options: CsvOptions): DataType {
  if (!has(forms, Form.timestamp) && options.prefersDate) return DATE;
  // With a pattern for either, what is read as a date cannot be read as a timestamp.
  const hasPattern = (options.dateFormat ?? options.timestampFormat) !== undefined;
  return hasPattern && has(forms, Form.date) ? STRING : TIMESTAMP;
}

/** `profile` has been put `underStyle`. */
export function columnType(profile: ColumnProfile, options: CsvOptions): DataType {
  const family = familyOf(profile);
  if (family === NUMBER_FORMS) return numberType(profile);
  if (family === TEMPORAL_FORMS) return temporalType(profile, options);
  return family === Form.boolean ? BOOLEAN : STRING;
}

/** The types of the cells of one record, for `schema_of_csv`. Only what is spelt in the standard way has a type. */
export function inferRecordTypes(cells: readonly (string | null)[], options: CsvOptions): DataType[] {
  const observe = cellProfiler({ ...options, detects: false });
  return cells.map((cell) => {
    const profile = emptyProfile();
    observe(cell, profile);
    return columnType(profile, options);
  });
}
