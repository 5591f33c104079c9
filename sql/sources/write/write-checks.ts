// Refuses writes whose rows could not be read back, and overwrites that would remove more than was meant.
import { didYouMean, nearestNames } from '../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { baseName, joinPath } from '../../../packages/storage/paths.ts';
import { type Field, isNested, typeName } from '../../columnar/data-type.ts';
import type { NameKey } from '../column-names.ts';
import { everyFormat, formatNamed } from '../formats.ts';
import { parsePartitionFolder } from '../partitions/partition-names.ts';
import { PARTITION_OVERWRITE_MODE } from '../settings.ts';
import { OPTIONS_OF_EVERY_FORMAT, type OptionValues } from '../source-options.ts';

export interface FolderLayout {
  readonly path: string;
  readonly format: string;
  readonly partitionNames: readonly string[];
  readonly isBucketed: boolean;
}

/** They choose the files of a read, so on an overwrite they look like a limit. */
const FILE_FILTERS = ['pathglobfilter', 'modifiedafter', 'modifiedbefore'];

/** A plain overwrite does what these ask of Delta Lake. */
const IMPLIED_BY_OVERWRITE = ['overwriteSchema'];

const MAX_TYPOS = 6;

export function checkColumns(
  schema: readonly Field[],
  partitions: readonly number[],
  buckets: readonly number[],
): void {
  for (const { name, type } of partitions.map((ordinal) => schema[ordinal])) {
    if (!isNested(type) && type.kind !== 'null' && type.kind !== 'calendarInterval') continue;
    const problem = `\`${name}\` is of type ${typeName(type)}, which cannot name a folder. Partition by another column.`;
    throw new SparkError('INVALID_PARTITION_COLUMN_DATA_TYPE', problem);
  }
  if (partitions.some((ordinal) => schema[ordinal].name === '')) {
    throw new SparkError('INVALID_PARTITION_COLUMN_DATA_TYPE', 'A partition column needs a name, for its folders.');
  }
  if (schema.length === 0)
    throw new SparkError('EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE', 'There are no columns to write.');
  if (partitions.length === schema.length) {
    throw new SparkError(
      'ALL_PARTITION_COLUMNS_NOT_ALLOWED',
      'Every column is a partition column, which leaves none for the files.',
    );
  }
  const both = buckets.find((ordinal) => partitions.includes(ordinal));
  if (both !== undefined) {
    const problem = `\`${schema[both].name}\` is a partition column, so it cannot also be a bucket column.`;
    throw new SparkError('INVALID_BUCKET_COLUMN', problem);
  }
}

/** A reader unpacks a file by the end of its name, which the option `extension` can set. */
export function checkExtension(extension: string): void {
  if (!/^\.(gz|deflate|bz2|zst|lz4|snappy|xz|zip)$/i.test(extension)) return;
  const problem = `Files whose names end in ${extension} would be taken for compressed ones. Use the option compression.`;
  throw new SparkError('INVALID_OPTION_VALUE', problem);
}

/** An option that no format knows may have been meant to limit the overwrite, so a warning would come too late. */
export async function checkOverwriteOptions(format: string, options: OptionValues): Promise<void> {
  const own = [...(await formatNamed(format)).options.supported, ...OPTIONS_OF_EVERY_FORMAT, ...IMPLIED_BY_OVERWRITE];
  const has = (names: readonly string[], name: string): boolean => names.some((each) => each.toLowerCase() === name);
  for (const given of Object.keys(options)) {
    const name = given.toLowerCase();
    const isKnown =
      has(own, name) ||
      (await everyFormat()).some(({ options }) =>
        has([...options.supported, ...Object.keys(options.unsupported ?? {})], name),
      );
    if (isKnown && !FILE_FILTERS.includes(name)) continue;
    throw new SparkError(
      'UNSUPPORTED_FEATURE.DATA_SOURCE_OPTION',
      `An overwrite has no option \`${given}\`, and would replace everything without it. Leave it out, or set ` +
        `partitionOverwriteMode to dynamic to replace only the partitions that get rows.${isKnown ? '' : didYouMean(given, own)}`,
    );
  }
}

function refuseMisspeltDynamic(values: SettingValues, key: string, kind: string): void {
  const isLike = (other: string): boolean =>
    /partition.?overwrite/i.test(other) || nearestNames(key, [other], 1, MAX_TYPOS).length > 0;
  const names = Object.keys(values);
  const misspelt = names.find((other) => /^dynamic$/i.test(values[other] ?? '') && isLike(other));
  if (misspelt === undefined || key in values) return;
  throw new SparkError(
    'INVALID_CONF_VALUE.UNKNOWN_KEY',
    `There is no ${kind} ${misspelt}, so this overwrite would replace every partition. Did you mean ${key}?`,
  );
}

/** The same for a setting. */
export const checkOverwriteSettings = (settings: SettingValues): void =>
  refuseMisspeltDynamic(settings, PARTITION_OVERWRITE_MODE.key, 'setting');

/** The same for a table's own options, where others that no format knows are harmless. */
export function checkStoredOverwriteOptions(options: OptionValues): void {
  const key = 'partitionOverwriteMode';
  const isGiven = Object.keys(options).some((name) => name.toLowerCase() === key.toLowerCase());
  if (!isGiven) refuseMisspeltDynamic(options, key, 'table option');
}

/** Text may hold lines of CSV or JSON, and a name may say nothing. */
function formatsClash(format: string, name: string): boolean {
  const other = /\.(parquet|arrow|orc|avro|csv|json|txt)(?:\.gz|\.deflate)?$/.exec(name)?.[1].replace('txt', 'text');
  if (other === undefined || other === format) return false;
  return !([format, other].includes('text') && [format, other].some((each) => each === 'csv' || each === 'json'));
}

/** Refuses to put files beside `old`, a relative path, if the folder could then not be read as one table. */
export function checkNeighbour(layout: FolderLayout, old: string, key: NameKey): void {
  const { path, format, partitionNames, isBucketed } = layout;
  const refuse = (difference: string, advice: string): never => {
    const problem = `${path} holds files ${difference}, such as ${joinPath(path, old)}.`;
    throw new SparkError('INCOMPATIBLE_TABLE_LAYOUT', `${problem} ${advice}, or overwrite the whole folder.`);
  };
  const names = old
    .split('/')
    .slice(0, -1)
    .flatMap((folder) => parsePartitionFolder(folder)?.name ?? []);
  if (names.map(key).join('/') !== partitionNames.map(key).join('/')) {
    if (names.length === 0) refuse('without partitions', 'Leave out partitionBy');
    refuse(`partitioned by (${names.join(', ')})`, 'Give the same columns to partitionBy');
  }
  if (formatsClash(format, baseName(old))) refuse(`that are not ${format}`, 'Write the same format');
  if (!isBucketed && /_\d{5}\.c\d{3}\./.test(baseName(old))) refuse('in buckets', 'Insert into their table');
}
