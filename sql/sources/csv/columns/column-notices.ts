// Tells the user why a column is not read as the type that it seems to have.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { withFile } from '../../../../packages/storage/file-systems.ts';
import { quoted } from '../../../functions/cast/to-text.ts';
import { Form, NUMBER_FORMS } from '../../../functions/csv/inference/cell-forms.ts';
import type { ColumnReading } from '../../../functions/csv/inference/column-types.ts';
import { lineOf } from '../../scan/read-problems.ts';
import { warnOnce } from '../../source-options.ts';
import type { CellExample, ColumnFinding } from './csv-survey.ts';

const AMBIGUITIES = {
  dateOrder:
    'its date order is ambiguous: the data does not show whether the day or the month comes first. ' +
    'Set the option dateFormat or timestampFormat, such as d/M/yyyy or M/d/yyyy.',
  decimalMark:
    'its numbers are ambiguous: the data does not show whether their mark is a decimal one or stands between ' +
    'thousands. Set the option locale, such as en-US for 1,234.5 or de-DE for 1.234,5.',
};

/** Beyond this many values for each text cell, the text is the exception. */
const VALUES_PER_TEXT = 2;

async function located(name: string, { text, file, place }: CellExample, settings: SettingValues): Promise<string> {
  const line = await withFile(file, settings, (input) => lineOf(input, place));
  return `The column \`${name}\` has ${quoted(text)} at line ${line} of ${file.path}`;
}

/** An ambiguous column of a type that the user gave is an error, since it cannot stay text. */
export async function explainColumn(
  name: string,
  reading: ColumnReading,
  finding: ColumnFinding,
  settings: SettingValues,
): Promise<void> {
  const { profile, firstText, firstDoubtful } = finding;
  const isText = reading.type.kind === 'string';
  if (reading.ambiguity !== undefined && firstDoubtful !== undefined) {
    const message = `${await located(name, firstDoubtful, settings)}, and ${AMBIGUITIES[reading.ambiguity]}`;
    if (!isText) throw new SparkError('AMBIGUOUS_CSV_VALUES', message);
    warnOnce(`${message} Until then it is read as text.`);
  } else if (isText && firstText !== undefined && profile.others >= VALUES_PER_TEXT * profile.texts) {
    if ((profile.forms & Form.code) !== 0) return;
    const others = profile.forms & NUMBER_FORMS ? 'numbers' : profile.forms & Form.boolean ? 'booleans' : 'dates';
    warnOnce(
      `${await located(name, firstText, settings)}, so it is read as text, though most of its cells are ${others}. ` +
        'Set the option nullValue, or give a schema, to read such cells as NULL.',
    );
  }
}
