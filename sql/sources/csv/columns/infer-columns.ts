// Infers the types of a table's columns. Each file's spelling is settled by itself, and then their types are joined.
import { type Field, STRING } from '../../../columnar/data-type.ts';
import { emptyProfile, familyOf, mergeProfiles } from '../../../functions/csv/inference/cell-forms.ts';
import { columnType, underStyle } from '../../../functions/csv/inference/column-types.ts';
import type { OpenRequest } from '../../file-format.ts';
import { sampledSplits } from '../../records/record-defaults.ts';
import { warnOnce } from '../../source-options.ts';
import type { CsvTable } from '../file-plan.ts';
import { doubtMessage, strayMessage, totalMessage } from './column-notices.ts';
import { type FileSpelling, stylesOf } from './file-spellings.ts';
import { findingsByFile } from './survey-files.ts';

export interface InferredColumns {
  readonly columns: readonly Field[];
  readonly spellings: Map<string, FileSpelling>;
  /** Whether the last column has no value in any row. */
  readonly isLastEmpty: boolean;
}

export async function inferColumns(
  table: CsvTable,
  fields: readonly Field[],
  request: OpenRequest,
): Promise<InferredColumns> {
  const { settings } = request;
  const files = await findingsByFile(table, request, (splits) => sampledSplits(splits, request.options));
  const choices = files.map((file) => stylesOf(file, table.options));
  const profiles = fields.map((_, column) =>
    files
      .map((file, at) => underStyle(file.columns[column].profile, choices[at][column].style))
      .reduce(mergeProfiles, emptyProfile()),
  );

  const columns: Field[] = [];
  for (const [column, field] of fields.entries()) {
    const profile = profiles[column];
    const findings = files.map((file) => file.columns[column]);
    const doubtful = choices.findIndex((choice) => choice[column].doubt !== undefined);
    const doubt = choices[doubtful]?.[column].doubt;
    columns.push({ ...field, type: doubt === undefined ? columnType(profile, table.options) : STRING });

    if (familyOf(profile) === undefined) {
      const message = await strayMessage(field.name, profile, findings, settings);
      if (message !== undefined) warnOnce(message);
    } else if (doubt !== undefined) {
      warnOnce(`${await doubtMessage(field.name, doubt, findings[doubtful], settings)} Until then it is read as text.`);
    }
  }
  const total = files.find((file) => file.total !== undefined)?.total;
  if (total !== undefined) warnOnce(await totalMessage(total, settings));

  // Among strings alone, a row like the header is a row like any other.
  const isTyped = columns.some(({ type }) => type.kind !== 'string');
  const spellings = files.map(({ path, repeatsHeader }, at): [string, FileSpelling] => [
    path,
    { styles: choices[at].map(({ style }) => style ?? null), repeatsHeader: repeatsHeader && isTyped },
  ]);
  return { columns, spellings: new Map(spellings), isLastEmpty: profiles.at(-1)?.forms === 0 };
}
