// Finds a table's partition columns, and each file's values of them, in the names of its folders.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { FileStatus } from '../../../packages/storage/file-system.ts';
import type { ListedFile } from '../../../packages/storage/listing.ts';
import { parentPath, relativePath } from '../../../packages/storage/paths.ts';
import {
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  type Field,
  INT,
  LONG,
  STRING,
  TIMESTAMP,
  typeName,
} from '../../columnar/data-type.ts';
import { fitsLong } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { converterOf } from '../../functions/cast/convert.ts';
import { parseDate, parseTimestampNtz } from '../../functions/datetime/text.ts';
import { sessionNameKey } from '../column-names.ts';
import { INFER_PARTITION_TYPES } from '../settings.ts';
import { warnOnce } from '../source-options.ts';
import { type PartitionFolder, parsePartitionFolder } from './partition-names.ts';

export interface Partition {
  readonly values: readonly Value[];
  readonly files: readonly FileStatus[];
}

/** A table without partition columns has one partition, without values. */
export interface PartitionedFiles {
  readonly fields: readonly Field[];
  readonly partitions: readonly Partition[];
}

export interface DiscoveryRequest {
  readonly settings: SettingValues;
  readonly timeZone: string;
  /** Where partition folders begin, if not at the paths that were listed. */
  readonly basePath?: string;
  /** Where the types of the partition columns are found, if they are there. */
  readonly schema?: readonly Field[];
  /** The partition columns of a table that declares them. */
  readonly declared?: readonly Field[];
}

interface Folder {
  readonly path: string;
  readonly keys: readonly PartitionFolder[];
  /** Whether it lies below the folder where data belongs. */
  readonly isStray: boolean;
  readonly files: FileStatus[];
}

function foldersOf(files: readonly ListedFile[], basePath: string | undefined): Folder[] {
  const folders = new Map<string, Folder>();
  for (const file of files) {
    const path = parentPath(file.path);
    const id = `${file.root}\0${path}`;
    if (!folders.has(id)) {
      const relative = relativePath(basePath ?? file.root, file.path);
      if (relative === null) {
        throw new SparkError('INVALID_LOCATION', `${file.path} does not lie under the basePath ${basePath}.`);
      }
      const names = relative.split('/').slice(0, -1).map(parsePartitionFolder);
      const isStray = path !== file.root && names.at(-1) === null;
      folders.set(id, { path, keys: names.filter((name) => name !== null), isStray, files: [] });
    }
    folders.get(id)?.files.push(file);
  }
  return [...folders.values()];
}

function inferType(texts: readonly string[]): DataType {
  const all = (test: (text: string) => boolean): boolean => texts.every(test);
  // `month=01` is a number, but a code such as `zip=00420` would lose its zeros.
  if (texts.length === 0 || texts.some((text) => /^[+-]?0\d\d/.test(text))) return STRING;
  if (all((text) => /^-?\d+$/.test(text))) {
    if (all((text) => Number(text) === (Number(text) | 0))) return INT;
    if (all((text) => fitsLong(BigInt(text)))) return LONG;
    const digits = texts.reduce((most, text) => Math.max(most, text.replace('-', '').length), 0);
    return digits <= 38 ? decimalOf(digits, 0) : STRING;
  }
  if (all((text) => /^(-?\d{1,15}|-?\d+\.\d+(E-?\d+)?|NaN|-?Infinity)$/.test(text))) return DOUBLE;
  if (all((text) => /^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== undefined)) return DATE;
  const isTimestamp = (text: string): boolean =>
    /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?)?$/.test(text) && parseTimestampNtz(text) !== undefined;
  return all(isTimestamp) ? TIMESTAMP : STRING;
}

function parserOf({ name, type }: Field, timeZone: string): (folder: Folder, index: number) => Value {
  const convert = type.kind === 'string' ? String : converterOf(STRING, type, { ansi: true, timeZone });
  return ({ path, keys }, index) => {
    const { text } = keys[index];
    try {
      return text === null ? null : (convert as (text: string) => Value)(text);
    } catch (cause) {
      const problem = `${path} gives \`${name}\` the value '${text}', which is not a ${typeName(type)}.`;
      throw new SparkError('INVALID_PARTITION_VALUE', problem, { cause });
    }
  };
}

export function discoverPartitions(files: readonly ListedFile[], request: DiscoveryRequest): PartitionedFiles {
  const { settings, timeZone, schema, declared } = request;
  const key = sessionNameKey(settings);
  const all = foldersOf(files, request.basePath);
  const model = all.find((folder) => !folder.isStray && folder.keys.length > 0);
  const names = (declared ?? model?.keys ?? []).map(({ name }) => name);

  const holdsData = (folder: Folder): boolean => !folder.isStray && folder.keys.length > 0 === names.length > 0;
  const skipped = all.find((folder) => !holdsData(folder));
  if (skipped !== undefined) {
    warnOnce(
      `Files such as ${skipped.files[0].path} are not read, as they lie outside the folders of the table's data. ` +
        'Set the option recursiveFileLookup to read every file.',
    );
  }

  const folders = all.filter(holdsData);
  for (const { path, keys } of folders) {
    if (keys.length === names.length && keys.every(({ name }, index) => key(name) === key(names[index]))) continue;
    throw new SparkError(
      'CONFLICTING_PARTITION_COLUMN_NAMES',
      `${path} is partitioned by (${keys.map(({ name }) => name).join(', ')}), but the rest of the table by ` +
        `(${names.join(', ')}). Read the folders apart, or set the option recursiveFileLookup.`,
    );
  }

  const inferredField = (name: string, index: number): Field => {
    const texts = folders.map(({ keys }) => keys[index].text).filter((text) => text !== null);
    return { name, type: INFER_PARTITION_TYPES.get(settings) ? inferType(texts) : STRING, nullable: true };
  };
  const fields =
    declared ??
    names.map((name, index) => schema?.find((field) => key(field.name) === key(name)) ?? inferredField(name, index));
  const parsers = fields.map((field) => parserOf(field, timeZone));
  return {
    fields,
    partitions: folders.map((folder) => ({
      values: parsers.map((parse, index) => parse(folder, index)),
      files: folder.files,
    })),
  };
}
