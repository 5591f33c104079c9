// Makes a relation of the files at some paths.
import type { Engine } from '../../packages/core/engine.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { SettingType, SettingValues } from '../../packages/settings/setting.ts';
import { isOutdatedListing } from '../../packages/storage/file-errors.ts';
import { globMatcher } from '../../packages/storage/glob.ts';
import { type ListedFile, listFiles } from '../../packages/storage/listing.ts';
import { baseName, qualifyPath } from '../../packages/storage/paths.ts';
import type { DataType, Field } from '../columnar/data-type.ts';
import { parseTimestamp } from '../functions/datetime/text.ts';
import { zoneOf } from '../functions/datetime/zone.ts';
import type { Relation } from '../plan/relation.ts';
import { sessionTimeZone } from '../plan/settings.ts';
import { ordinalsOf, requireDistinctNames, sessionNameKey } from './column-names.ts';
import { FileRelation } from './file-relation.ts';
import { formatNamed } from './formats.ts';
import type { BucketSpec } from './partitions/buckets.ts';
import { discoverPartitions } from './partitions/partition-discovery.ts';
import { IGNORE_CORRUPT_FILES, IGNORE_MISSING_FILES } from './settings.ts';
import { type OptionValues, SourceOptions } from './source-options.ts';

export interface SourceDescription {
  readonly format: string;
  readonly paths: readonly string[];
  readonly options?: OptionValues;
  /** It may hold the partition columns, which move to its end. */
  readonly schema?: readonly Field[];
  /** Declared by a table, whose `schema` holds them. If unset, they are discovered. */
  readonly partitionColumns?: readonly string[];
  readonly buckets?: BucketSpec;
  /** Set for ``format.`path` `` in SQL. */
  readonly isBarePath?: boolean;
  /** A path that is not there holds no rows, as for a table that was never written. */
  readonly allowMissing?: boolean;
  /** Sources with the same query and paths share one listing. */
  readonly query?: object;
}

export interface SourceEnvironment {
  readonly engine: Engine;
  /** The session's settings. */
  readonly settings: SettingValues;
}

/** How often a read starts again because its files are overwritten under it. */
export const MAX_READ_ATTEMPTS = 10;

/** Whatever the files promise, any column of theirs may turn out to be absent. */
function nullable(type: DataType): DataType {
  if (type.kind === 'array') return { ...type, element: nullable(type.element), containsNull: true };
  if (type.kind === 'map') return { ...type, value: nullable(type.value), valueContainsNull: true };
  return type.kind === 'struct' ? { ...type, fields: type.fields.map(nullableField) } : type;
}

const nullableField = (field: Field): Field => ({ ...field, type: nullable(field.type), nullable: true });

function selectFiles(files: readonly ListedFile[], options: SourceOptions, timeZone: string): ListedFile[] {
  const instant: SettingType<number> = {
    expected: 'a time such as 2024-06-30T13:00:00',
    parse(text) {
      const micros = parseTimestamp(text, zoneOf(timeZone));
      return micros === undefined ? undefined : Number(micros) / 1000;
    },
  };
  const after = options.parsed('modifiedAfter', instant) ?? -Infinity;
  const before = options.parsed('modifiedBefore', instant) ?? Infinity;
  const pattern = options.text('pathGlobFilter');
  const matches = pattern === undefined ? () => true : globMatcher(pattern);
  return files.filter(({ path, modified }) => modified > after && modified < before && matches(baseName(path)));
}

const listingsOfQueries = new WeakMap<object, Map<string, Promise<ListedFile[]>>>();

function listOnce(
  paths: readonly string[],
  { query = {}, allowMissing }: SourceDescription,
  settings: SettingValues,
): Promise<ListedFile[]> {
  const listings = listingsOfQueries.get(query) ?? new Map<string, Promise<ListedFile[]>>();
  const key = JSON.stringify(paths);
  const files = listings.get(key) ?? listFiles(paths, settings, { allowMissing });
  listingsOfQueries.set(query, listings.set(key, files));
  return files;
}

/** Lists the files anew at each call. What formats learn of unchanged files is cached, so a call costs little. */
export async function loadRelation(source: SourceDescription, environment: SourceEnvironment): Promise<Relation> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await listAndOpen(source, environment);
    } catch (error) {
      if (!isOutdatedListing(error) || attempt === MAX_READ_ATTEMPTS) throw error;
      if (source.query !== undefined) listingsOfQueries.delete(source.query);
    }
  }
}

async function listAndOpen(source: SourceDescription, environment: SourceEnvironment): Promise<Relation> {
  const { engine, settings } = environment;
  const formatName = source.format.toLowerCase();
  const format = await formatNamed(formatName);
  const options = new SourceOptions(source.options);
  options.check(formatName, format.options);
  const timeZone = options.text('timeZone') ?? sessionTimeZone(settings);
  const key = sessionNameKey(settings);
  const schema = source.schema?.map(nullableField);
  requireDistinctNames(schema?.map((field) => field.name) ?? [], key);

  const pathOption = options.text('path');
  const given = source.paths.length === 0 && pathOption !== undefined ? [pathOption] : source.paths;
  const paths = given.map((path) => qualifyPath(path, settings));
  const listing = { paths, files: await listOnce(paths, source, settings) };
  const listed = selectFiles(listing.files, options, timeZone);

  const basePath = options.text('basePath');
  const declared = source.partitionColumns?.length && schema ? source.partitionColumns : undefined;
  const recursive = options.flag('recursiveFileLookup');
  const partitioned =
    recursive && declared === undefined
      ? { fields: [], partitions: [{ values: [], files: listed }] }
      : discoverPartitions(listed, {
          settings,
          timeZone,
          basePath: basePath && qualifyPath(basePath, settings),
          schema,
          recursive,
          declared: declared && schema && ordinalsOf(declared, schema, 'partition', key).map((at) => schema[at]),
        });

  const allFiles = partitioned.partitions.flatMap((partition) => partition.files);
  const files = allFiles.filter((file) => file.size > 0);
  if (schema === undefined && files.length === 0 && !(format.readsEmptyFiles && allFiles.length > 0)) {
    const problem = paths.length === 0 ? 'No path was given' : `${paths.join(', ')} holds no data`;
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      `${problem}, so the columns are unknown. Give a schema, or a path with ${formatName} files that are not empty.`,
    );
  }

  const partitionKeys = new Set(partitioned.fields.map((field) => key(field.name)));
  const tolerance = {
    missing: options.flag('ignoreMissingFiles') ?? IGNORE_MISSING_FILES.get(settings),
    corrupt: options.flag('ignoreCorruptFiles') ?? IGNORE_CORRUPT_FILES.get(settings),
  };
  const table = await format.open({
    engine,
    settings,
    files,
    options,
    schema: schema?.filter((field) => !partitionKeys.has(key(field.name))),
    isBarePath: source.isBarePath ?? false,
    tolerance,
  });
  return new FileRelation({
    formatName,
    listing,
    options,
    table,
    partitioned,
    buckets: source.buckets,
    settings,
    tolerance,
  });
}
