// Tells the user why a column is not read as the type that it seems to have.
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { withFile } from '../../../../packages/storage/file-systems.ts';
import { quoted } from '../../../functions/cast/to-text.ts';
import {
  type ColumnProfile,
  countOf,
  Form,
  NUMBER_FORMS,
  TEMPORAL_FORMS,
} from '../../../functions/csv/inference/cell-forms.ts';
import type { Doubt } from '../../../functions/csv/inference/column-styles.ts';
import { lineOf } from '../../scan/read-problems.ts';
import type { CellExample, ColumnFinding } from './csv-survey.ts';

const DOUBTS: Readonly<Record<Doubt['cause'], string>> = {
  dateOrder:
    'its date order is ambiguous: the data does not show whether the day or the month comes first. ' +
    'Set the option dateFormat or timestampFormat, such as d/M/yyyy or M/d/yyyy.',
  dateForm:
    'its dates are ambiguous: the column does not show that they are dates of one form. ' +
    'If they are, set the option dateFormat or timestampFormat, such as d.M.yyyy.',
  decimalMark:
    'its numbers are ambiguous: the column does not show whether their mark is a decimal one, stands between ' +
    'thousands or parts a list. For numbers, set the option locale, such as en-US for 1,234.5 or de-DE for 1.234,5.',
};

/** The first cell that has one of the forms. */
const exampleOf = ({ examples }: ColumnFinding, wanted: number): CellExample | undefined =>
  Object.entries(examples)
    .flatMap(([forms, example]) => (+forms & wanted ? example : []))
    .sort((a, b) => a.place.offset - b.place.offset)[0];

async function located({ text, file, place }: CellExample, settings: SettingValues): Promise<string> {
  const line = await withFile(file, settings, (input) => lineOf(input, place));
  return `${quoted(text)} at line ${line} of ${file.path}`;
}

export async function doubtMessage(
  name: string,
  { cause, forms }: Doubt,
  finding: ColumnFinding,
  settings: SettingValues,
): Promise<string> {
  return `The column \`${name}\` has ${await located(exampleOf(finding, forms) as CellExample, settings)}, and ${DOUBTS[cause]}`;
}

const AMOUNT = /^(?:-?\p{Sc} ?-?\d[\d.,]*|-?\d[\d.,]*(?: ?[\p{Sc}%]| [a-z]{1,3}))$/u;

/** The kind of value that at least half of the cells have. */
function commonKind(profile: ColumnProfile): { name: string; forms: number } | undefined {
  const [dates, booleans] = [countOf(profile, TEMPORAL_FORMS), countOf(profile, Form.boolean)];
  return [
    { name: 'numbers', forms: NUMBER_FORMS, count: profile.others - dates - booleans },
    { name: 'dates', forms: TEMPORAL_FORMS, count: dates },
    { name: 'booleans', forms: Form.boolean, count: booleans },
  ].find(({ count }) => count > 0 && 2 * count >= profile.texts + profile.others);
}

/** For a column that is text and looks as if it should not be. Codes such as `007` are meant as text. */
export async function strayMessage(
  name: string,
  profile: ColumnProfile,
  findings: readonly ColumnFinding[],
  settings: SettingValues,
): Promise<string | undefined> {
  const kind = commonKind(profile);
  const [stray] = findings.flatMap((finding) => exampleOf(finding, kind ? ~kind.forms : Form.text) ?? []);
  const isWorthSaying = kind === undefined ? AMOUNT.test(stray?.text ?? '') : countOf(profile, Form.code) === 0;
  if (stray === undefined || !isWorthSaying) return undefined;
  const start = `The column \`${name}\` has ${await located(stray, settings)}, so it is read as text`;
  if (kind === undefined) return `${start}. To have numbers, take off the unit and cast what is left.`;
  return `${start}, though its other cells are mostly ${kind.name}. Set the option nullValue, or give a schema, to read such cells as NULL.`;
}

export const totalMessage = async (label: CellExample, settings: SettingValues): Promise<string> =>
  `The last row starts with ${await located(label, settings)}, and is read like the others. If it is their sum, filter it out.`;
