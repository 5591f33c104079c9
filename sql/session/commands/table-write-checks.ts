// Refuses a write to a table that the table would not read back as it was written.
import { isDeepStrictEqual } from 'node:util';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { fileSystemOf } from '../../../packages/storage/file-systems.ts';
import { globMatcher } from '../../../packages/storage/glob.ts';
import { listFiles } from '../../../packages/storage/listing.ts';
import { fixedPart } from '../../../packages/storage/paths.ts';
import { mergeOptions } from '../../plan/unresolved/options.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import { formatNamed } from '../../sources/formats.ts';
import { SourceOptions } from '../../sources/source-options.ts';
import type { TableEntry } from '../names/catalog-entries.ts';
import { storedFields } from '../names/relations.ts';

/** Any reader of the format copes with these, whatever the table's own options. */
const HARMLESS = /^(compression|codec|extension|quoteAll|escapeFormulas|ignore\w+|pretty|writeNonAscii\w+)$/i;

/** Their files say how they were written. */
const SELF_DESCRIBING = ['parquet', 'arrow'];

const refusal = (reason: string): SparkError =>
  new SparkError('INCOMPATIBLE_TABLE_LAYOUT', `The table would not read these rows back: ${reason}`);

export async function checkTableWrite(table: TableEntry, given: Options, settings: SettingValues): Promise<void> {
  const { location, partitionBy } = table;
  if (fixedPart(location) !== location && (await (await fileSystemOf(location, settings)).status(location)) === null) {
    const isPattern = /\*/.test(location) || (await listFiles([location], settings, { allowMissing: true })).length > 0;
    if (isPattern) throw refusal(`its location ${location} is a pattern, and not a folder.`);
  }

  const format = await formatNamed(table.format);
  const fields = storedFields(table).filter(({ name }) => !partitionBy.includes(name));
  const planWith = (options: Options) =>
    format.planWrite(fields, new SourceOptions(mergeOptions(table.options, options)), settings);
  const own = new SourceOptions(table.options);
  const pattern = own.text('pathGlobFilter');
  if (pattern !== undefined && !globMatcher(pattern)(`part-00000-c000${planWith(given).extension}`)) {
    throw refusal(`it reads only files that match ${pattern}.`);
  }
  if (own.text('modifiedBefore') !== undefined) throw refusal('it has the option modifiedBefore.');
  if (own.integer('skipRows')) throw refusal('it skips the first lines of each file, by the option skipRows.');

  for (const [name, value] of Object.entries(given)) {
    if (HARMLESS.test(name) || own.text(name) === value) continue;
    const isAlike = /^timeZone$/i.test(name)
      ? !table.columns.some((column) => partitionBy.includes(column.name) && column.type.kind === 'timestamp')
      : SELF_DESCRIBING.includes(table.format) ||
        isDeepStrictEqual(planWith({}).params, planWith({ [name]: value }).params);
    if (!isAlike) throw refusal(`it was not created with the option ${name} = '${value}'. Leave that out.`);
  }
}
