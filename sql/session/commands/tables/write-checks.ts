// Refuses a write to a table that the table would not read back as it was written.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { fileSystemOf } from '../../../../packages/storage/file-systems.ts';
import { globMatcher } from '../../../../packages/storage/glob.ts';
import { listFiles } from '../../../../packages/storage/listing.ts';
import { fixedPart } from '../../../../packages/storage/paths.ts';
import { sessionTimeZone } from '../../../plan/settings.ts';
import { mergeOptions } from '../../../plan/unresolved/options.ts';
import type { Options } from '../../../plan/unresolved/plan.ts';
import { formatNamed } from '../../../sources/formats.ts';
import { SourceOptions } from '../../../sources/source-options.ts';
import type { TableEntry } from '../../names/catalog-entries.ts';
import { storedFields } from '../../names/relations.ts';

/** The options that text must be read with if it is written with them, and the values that a reader needs no telling of. */
const SHAPING_OPTIONS: readonly (readonly [names: string[], ...usual: string[]])[] = [
  [['sep', 'delimiter'], ','],
  [['header'], 'false'],
  [['quote'], '"'],
  [['escape'], '"', '\\'],
  [['encoding', 'charset'], 'utf-8', 'utf8'],
  [['lineSep'], '\n', '\r\n'],
  [['nullValue'], ''],
  [['emptyValue'], '""'],
  [['dateFormat'], 'yyyy-mm-dd'],
  [['timeFormat']],
  [['timestampFormat']],
  [['timestampNTZFormat']],
  [['locale'], 'en', 'en-us'],
];

const refusal = (reason: string): SparkError =>
  new SparkError('INCOMPATIBLE_TABLE_LAYOUT', `The table would not read these rows back: ${reason}`);

export async function checkTableWrite(table: TableEntry, given: Options, settings: SettingValues): Promise<void> {
  const { location, partitionBy } = table;
  if (fixedPart(location) !== location && (await (await fileSystemOf(location, settings)).status(location)) === null) {
    const isPattern = /\*/.test(location) || (await listFiles([location], settings, { allowMissing: true })).length > 0;
    if (isPattern) throw refusal(`its location ${location} is a pattern, and not a folder.`);
  }

  const format = await formatNamed(table.format);
  const [own, added] = [new SourceOptions(table.options), new SourceOptions(given)];
  const pattern = own.text('pathGlobFilter');
  if (pattern !== undefined) {
    const fields = storedFields(table).filter(({ name }) => !partitionBy.includes(name));
    const { extension } = format.planWrite(fields, new SourceOptions(mergeOptions(table.options, given)), settings);
    if (!globMatcher(pattern)(`part-00000-c000${extension}`))
      throw refusal(`it reads only files that match ${pattern}.`);
  }
  if (own.text('modifiedBefore') !== undefined) throw refusal('it has the option modifiedBefore.');
  if (own.integer('skipRows')) throw refusal('it skips the first lines of each file, by the option skipRows.');

  const hasTimeFolders = table.columns.some(
    ({ name, type }) => partitionBy.includes(name) && type.kind === 'timestamp',
  );
  const shaping = SHAPING_OPTIONS.filter(([[name]]) => format.options.supported.includes(name));
  if (hasTimeFolders) shaping.push([['timeZone'], sessionTimeZone(settings).toLowerCase()]);
  for (const [names, ...usual] of shaping) {
    const [stored, value] = [own.text(...names), added.text(...names)];
    if (value === undefined || value === stored) continue;
    if (stored === undefined && usual.includes(value.toLowerCase())) continue;
    throw refusal(`it was not created with the option ${names[0]} = '${value}'. Leave that out.`);
  }
}
