// Finds a table's partition columns, and each file's values of them, in the names of its folders.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { FileStatus } from '../../../packages/storage/file-system.ts';
import type { ListedFile } from '../../../packages/storage/listing.ts';
import { parentPath, relativePath } from '../../../packages/storage/paths.ts';
import { type Field, STRING, typeName } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { sessionNameKey } from '../column-names.ts';
import { INFER_PARTITION_TYPES } from '../settings.ts';
import { type PartitionFolder, parsePartitionFolder, partitionParserOf } from './partition-names.ts';
import { inferPartitionType } from './partition-types.ts';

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
  /** Whether files in other subfolders are read or left out. If unset, they are an error. */
  readonly recursive?: boolean;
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

function parserOf({ name, type }: Field, timeZone: string): (folder: Folder, index: number) => Value {
  const convert = partitionParserOf(type, timeZone);
  return ({ path, keys }, index) => {
    const { text } = keys[index];
    try {
      return text === null ? null : convert(text);
    } catch (cause) {
      const problem = `${path} gives \`${name}\` the value '${text}', which is not a ${typeName(type)}.`;
      throw new SparkError('INVALID_PARTITION_VALUE', problem, { cause });
    }
  };
}

export function discoverPartitions(files: readonly ListedFile[], request: DiscoveryRequest): PartitionedFiles {
  const { settings, timeZone, schema, declared, recursive } = request;
  const key = sessionNameKey(settings);
  const all = foldersOf(files, request.basePath);
  const model = all.find((folder) => !folder.isStray && folder.keys.length > 0);
  const names = (declared ?? model?.keys ?? []).map(({ name }) => name);

  const holdsData = (folder: Folder): boolean =>
    (recursive === true || !folder.isStray) && folder.keys.length > 0 === names.length > 0;
  const skipped = all.flatMap((folder) => (holdsData(folder) ? [] : folder.files)).find((file) => file.size > 0);
  if (skipped !== undefined && recursive !== false) {
    const place = names.length === 0 ? 'in a subfolder' : `outside the folders of the partitions (${names.join(', ')})`;
    throw new SparkError(
      'CONFLICTING_DIRECTORY_STRUCTURES',
      `${skipped.path} lies ${place}, so it may or may not be part of the data. ` +
        'Set the option recursiveFileLookup to true to read subfolders, or to false to leave such files out.',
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
    return { name, type: INFER_PARTITION_TYPES.get(settings) ? inferPartitionType(texts) : STRING, nullable: true };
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
