// Tells the user why a column is not read as the type that it seems to have.
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { withFile } from '../../../../packages/storage/file-systems.ts';
import { quoted } from '../../../functions/cast/to-text.ts';
import { type ColumnProfile, countOf, Form, NUMBER_FORMS } from '../../../functions/csv/inference/cell-forms.ts';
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

/** For a column that is text, if no more of its cells are text than are values. Codes such as `007` are meant as text. */
export async function strayMessage(
  name: string,
  profile: ColumnProfile,
  findings: readonly ColumnFinding[],
  settings: SettingValues,
): Promise<string | undefined> {
  const stray = findings.flatMap((finding) => exampleOf(finding, Form.text) ?? [])[0];
  if (stray === undefined || profile.others < profile.texts || countOf(profile, Form.code) > 0) return undefined;
  const others = profile.forms & NUMBER_FORMS ? 'numbers' : profile.forms & Form.boolean ? 'booleans' : 'dates';
  return (
    `The column \`${name}\` has ${await located(stray, settings)}, so it is read as text, though its other cells are ` +
    `mostly ${others}. Set the option nullValue, or give a schema, to read such cells as NULL.`
  );
}

export const totalMessage = async (label: CellExample, settings: SettingValues): Promise<string> =>
  `The last row starts with ${await located(label, settings)}, and is read like the others. If it is their sum, filter it out.`;
