// Settles how the columns of one CSV file spell their numbers and dates, where that is not the standard way.
//
// A spelling is chosen only if it reads every value of its column, and more than one odd cell speaks for it.
import { type DataType, isNumeric } from '../../../columnar/data-type.ts';
import { isDateTime } from '../../coercion/common-type.ts';
import { PLAIN_NUMBERS } from '../../records/number-styles.ts';
import { type CellStyle, defaultStyle } from '../cell-parser.ts';
import type { CsvOptions } from '../csv-options.ts';
import type { DateOrder } from '../local-dates.ts';
import { type ColumnProfile, countOf, Form, familyOf, NUMBER_FORMS, TEMPORAL_FORMS } from './cell-forms.ts';

/** Why a column can be read in two ways. */
export interface Doubt {
  readonly cause: 'decimalMark' | 'dateOrder' | 'dateForm';
  /** Those of the cells that raise it. */
  readonly forms: number;
}

/** With neither, the column is standard, and a cell that is not is malformed. */
export interface StyleChoice {
  readonly style?: CellStyle;
  readonly doubt?: Doubt;
}

/** What is known of a column besides its cells. */
interface Setting {
  readonly options: CsvOptions;
  /** Its type in the user's schema, which rules out that its cells are lists or versions. */
  readonly declared?: DataType;
  /** The styles that the file's columns show each by itself. */
  readonly shown: readonly CellStyle[];
  /** Whether the file's layout suggests decimal commas, and none of its cells shows a decimal point. */
  readonly suggestsCommas: boolean;
}

const LOCAL_NUMBERS = Form.decimalComma | Form.commaOrGroup | Form.grouped;

/** The forms that the standard spelling does not read. */
export const LOCAL_FORMS = LOCAL_NUMBERS | Form.localDate;

const DECIMAL_COMMAS: CellStyle = { decimalMark: ',', isGrouped: true };
const GROUPED_POINTS: CellStyle = { decimalMark: '.', isGrouped: true };

/** Under a schema, a few cells that do not fit are malformed rows, and no reason for doubt. */
function doubted(doubt: Doubt, profile: ColumnProfile, { declared }: Setting): StyleChoice {
  return declared === undefined || countOf(profile, doubt.forms) > profile.others / 2 ? { doubt } : {};
}

const hasDecimalPoints = ({ forms }: ColumnProfile): boolean => (forms & (Form.decimalPoint | Form.commaGroups)) !== 0;

function showsDecimalCommas(profile: ColumnProfile, { options, declared }: Setting): boolean {
  const count = (forms: number): number => countOf(profile, forms);
  const proofs = count(Form.decimalComma | (declared === undefined ? 0 : Form.pointGroups));
  if (proofs === 0 || hasDecimalPoints(profile)) return false;
  // `1.250` is a sound number as it stands, and turns into a thousand and more only among others that are grouped.
  const turned = count(Form.pointOrGroup);
  if (turned > 0 && (count(Form.grouped) === 0 || proofs <= turned)) return false;
  // Semicolons are what spreadsheets save where the decimal mark is a comma.
  if (options.separator === ';') return true;
  const mayBeLists = declared === undefined && options.separator === ',' && count(Form.grouped) === 0;
  return !mayBeLists && (proofs > 1 || profile.others === 1);
}

function showsGroups(profile: ColumnProfile, { declared }: Setting): boolean {
  const count = (forms: number): number => countOf(profile, forms);
  if (count(Form.decimalComma | Form.pointGroups) > 0) return false;
  // `101,102,103` may be a list.
  const lists = declared === undefined ? count(Form.commaGroups) : 0;
  const proofs = count(Form.grouped) - lists;
  return proofs > 1 || (proofs === 1 && count(Form.commaOrGroup) + lists <= 1);
}

function numberStyle(profile: ColumnProfile, setting: Setting): StyleChoice {
  const { options, declared, shown, suggestsCommas } = setting;
  const count = (forms: number): number => countOf(profile, forms);
  if (options.decimalMark !== undefined) return {};
  if (showsDecimalCommas(profile, setting)) return { style: DECIMAL_COMMAS };
  if (showsGroups(profile, setting)) return { style: GROUPED_POINTS };

  const hasPoints = hasDecimalPoints(profile);
  const isAmongCommas = !hasPoints && shown.includes(DECIMAL_COMMAS);
  const mayBeGrouped =
    suggestsCommas &&
    declared === undefined &&
    profile.wholeDigits <= 3 &&
    count(Form.pointOrGroup) > 1 &&
    count(LOCAL_NUMBERS) === 0;
  if (count(Form.pointOrGroup) > 0 && (isAmongCommas || mayBeGrouped || (!hasPoints && count(Form.decimalComma) > 1))) {
    return { doubt: { cause: 'decimalMark', forms: Form.pointOrGroup } };
  }
  if (count(LOCAL_NUMBERS) === 0) return {};
  if (declared !== undefined && isAmongCommas) return { style: DECIMAL_COMMAS };
  const readsGroups = declared !== undefined && defaultStyle(options, declared).isGrouped;
  const forms = readsGroups ? Form.decimalComma | Form.pointGroups : LOCAL_NUMBERS;
  return doubted({ cause: 'decimalMark', forms }, profile, setting);
}

/** One cell that fits a single order may settle this many that fit both. */
const SETTLED_BY_ONE = 2;

function dateOrderOf(profile: ColumnProfile, { shown }: Setting): DateOrder | undefined {
  const [days, months, either] = [Form.dayFirst, Form.monthFirst, Form.eitherFirst].map((form) =>
    countOf(profile, form),
  );
  if (days > 0 && months > 0) return undefined;
  const own = days > 0 ? 'dayFirst' : months > 0 ? 'monthFirst' : undefined;
  if (days + months > 1 || (own !== undefined && either <= SETTLED_BY_ONE)) return own;
  const [order, ...others] = new Set(shown.flatMap(({ dateOrder }) => dateOrder ?? []));
  return others.length === 0 && (own ?? order) === order ? order : undefined;
}

function dateStyle(profile: ColumnProfile, setting: Setting): StyleChoice {
  const count = (forms: number): number => countOf(profile, forms);
  if (count(Form.localDate) === 0) return {};
  if (setting.declared === undefined && count(Form.versionLike) > 0) {
    return { doubt: { cause: 'dateForm', forms: Form.versionLike } };
  }
  if (count(Form.localDate) < profile.others) {
    return doubted({ cause: 'dateForm', forms: Form.localDate }, profile, setting);
  }
  const ordered = Form.dayFirst | Form.monthFirst | Form.eitherFirst;
  const dateOrder = count(ordered) === 0 ? undefined : dateOrderOf(profile, setting);
  if (dateOrder === undefined && count(ordered) > 0) return { doubt: { cause: 'dateOrder', forms: ordered } };
  return { style: { ...PLAIN_NUMBERS, hasLocalDates: true, dateOrder } };
}

/** `separator` is the file's, given or detected. `types` are those of the user's schema. */
export function chooseStyles(
  profiles: readonly ColumnProfile[],
  given: CsvOptions,
  separator: CsvOptions['separator'],
  types?: readonly DataType[],
): StyleChoice[] {
  const options = { ...given, separator };
  const suggestsCommas = given.separator === undefined && separator === ';' && !profiles.some(hasDecimalPoints);
  const choose = (shown: readonly CellStyle[]): StyleChoice[] =>
    profiles.map((profile, column) => {
      const declared = types?.[column];
      const setting = { options, declared, shown, suggestsCommas };
      if (declared ? isNumeric(declared) : familyOf(profile) === NUMBER_FORMS) return numberStyle(profile, setting);
      return (declared ? isDateTime(declared) : familyOf(profile) === TEMPORAL_FORMS)
        ? dateStyle(profile, setting)
        : {};
    });
  return choose(choose([]).flatMap(({ style }) => style ?? []));
}
