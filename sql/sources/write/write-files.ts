// Writes a query's batches as files, through the commit protocol.
import type { JobOptions } from '../../../packages/core/engine.ts';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type OutputRequest, type SaveMode, writeOutput } from '../../../packages/storage/commit/output-job.ts';
import type { Batch } from '../../columnar/batch.ts';
import { type Field, isNested, typeName } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import { type NameKey, ordinalsOf, requireDistinctNames, sessionNameKey } from '../column-names.ts';
import { formatNamed } from '../formats.ts';
import type { SourceEnvironment } from '../load-relation.ts';
import { type BucketSpec, checkBucketCount } from '../partitions/buckets.ts';
import { partitionFolderNamer } from '../partitions/partition-names.ts';
import { MAX_RECORDS_PER_FILE, PARTITION_OVERWRITE_MODE } from '../settings.ts';
import { type OptionValues, SourceOptions } from '../source-options.ts';
import { writeBatches } from './write-operator.ts';

export type { SaveMode };

export interface WriteRequest {
  readonly format: string;
  readonly path: string;
  /** The columns of the batches, partition columns among them. */
  readonly schema: readonly Field[];
  readonly mode: SaveMode;
  readonly options?: OptionValues;
  readonly partitionColumns?: readonly string[];
  readonly buckets?: BucketSpec;
  /** Narrows an overwrite to the folders with these values of partition columns. */
  readonly staticPartition?: Readonly<Record<string, Value>>;
}

export interface WriteEnvironment extends SourceEnvironment {
  readonly job?: JobOptions;
}

const folderOf = (relativePath: string): string => relativePath.slice(0, relativePath.lastIndexOf('/') + 1);

/** A dynamic overwrite replaces only the folders that get rows. */
const replacesWrittenFolders: OutputRequest['replaces'] = (added) => {
  const folders = new Set(added.map(folderOf));
  return (old) => folders.has(folderOf(old));
};

function replacesPartition(request: WriteRequest, key: NameKey, timeZone: string): OutputRequest['replaces'] {
  const fixed = Object.entries(request.staticPartition ?? {});
  if (fixed.length === 0) return undefined;
  const names = fixed.map(([name]) => name);
  const folders = ordinalsOf(names, request.schema, 'partition', key).map((ordinal, at) =>
    partitionFolderNamer(request.schema[ordinal], timeZone)(fixed[at][1]),
  );
  return () => (old) => folders.every((folder) => `/${old}`.includes(`/${folder}/`));
}

function checkLayout(schema: readonly Field[], partitions: readonly number[], buckets: readonly number[]): void {
  for (const { name, type } of partitions.map((ordinal) => schema[ordinal])) {
    if (!isNested(type) && type.kind !== 'null' && type.kind !== 'calendarInterval') continue;
    const problem = `\`${name}\` is of type ${typeName(type)}, which cannot name a folder. Partition by another column.`;
    throw new SparkError('INVALID_PARTITION_COLUMN_DATA_TYPE', problem);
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

export async function writeFiles(
  batches: RDD<Batch>,
  request: WriteRequest,
  environment: WriteEnvironment,
): Promise<void> {
  const { engine, settings, job } = environment;
  const { path, schema, mode, buckets } = request;
  const formatName = request.format.toLowerCase();
  const format = await formatNamed(formatName);
  const options = new SourceOptions(request.options);
  options.check(formatName, format.options);

  const key = sessionNameKey(settings);
  requireDistinctNames(
    schema.map((field) => field.name),
    key,
  );
  const partitionOrdinals = ordinalsOf(request.partitionColumns ?? [], schema, 'partition', key);
  const bucketing = buckets && { count: buckets.count, ordinals: ordinalsOf(buckets.columns, schema, 'bucket', key) };
  if (bucketing !== undefined) checkBucketCount(bucketing.count);
  checkLayout(schema, partitionOrdinals, bucketing?.ordinals ?? []);

  const dataFields = schema.filter((_, ordinal) => !partitionOrdinals.includes(ordinal));
  const plan = format.planWrite(dataFields, options, settings);
  const timeZone = options.text('timeZone') ?? sessionTimeZone(settings);
  const maxRecords = (options.integer('maxRecordsPerFile') ?? MAX_RECORDS_PER_FILE.get(settings)) || Infinity;
  const overwrite =
    options.choice('partitionOverwriteMode', 'static', 'dynamic') ?? PARTITION_OVERWRITE_MODE.get(settings);
  const isDynamic = overwrite === 'dynamic' && partitionOrdinals.length > 0;
  const replaces = isDynamic ? replacesWrittenFolders : replacesPartition(request, key, timeZone);

  await writeOutput({ path, mode, settings, replaces }, async (target) => {
    const params = { formatName, plan, schema, partitionOrdinals, bucketing, timeZone, maxRecords, target };
    const staged = engine.derive(writeBatches, params, [batches], { label: `write ${formatName} ${path}` });
    return (await engine.runJob(staged, job)).flat();
  });
}
