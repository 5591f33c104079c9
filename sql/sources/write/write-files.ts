// Writes a query's batches as files, through the commit protocol.
import type { JobOptions } from '../../../packages/core/engine.ts';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { writeOutput } from '../../../packages/storage/commit/output-job.ts';
import type { OutputRequest, SaveMode } from '../../../packages/storage/commit/output-request.ts';
import { joinPath } from '../../../packages/storage/paths.ts';
import type { Batch } from '../../columnar/batch.ts';
import type { Field } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import { ordinalsOf, requireDistinctNames, sessionNameKey } from '../column-names.ts';
import { formatNamed } from '../formats.ts';
import type { SourceEnvironment } from '../load-relation.ts';
import { type BucketSpec, checkBucketCount } from '../partitions/buckets.ts';
import { MAX_RECORDS_PER_FILE, PARTITION_OVERWRITE_MODE } from '../settings.ts';
import { type OptionValues, SourceOptions } from '../source-options.ts';
import { checkNeighbourColumns } from './neighbour-columns.ts';
import { fixedPartitions, type Partitioning, writtenPartitions } from './overwrite-scope.ts';
import { checkColumns, checkExtension, checkNeighbour, checkOverwriteSettings } from './write-checks.ts';
import { writeBatches } from './write-operator.ts';

export type { SaveMode };

export type CommitHooks = Pick<OutputRequest, 'signal' | 'inputs' | 'beforeCommit' | 'afterCommit'>;

export interface WriteRequest {
  readonly format: string;
  /** Qualified. */
  readonly path: string;
  /** The columns of the batches, partition columns among them. */
  readonly schema: readonly Field[];
  readonly mode: SaveMode;
  readonly options?: OptionValues;
  readonly partitionColumns?: readonly string[];
  readonly buckets?: BucketSpec;
  /** Narrows an overwrite to the folders with these values of partition columns. */
  readonly staticPartition?: Readonly<Record<string, Value>>;
  /** A table's entry gives the columns, so those of its files do not matter. */
  readonly isTable?: boolean;
  readonly commit?: CommitHooks;
}

/** Runs all stages but the last, and hands the batches of that to `write`. */
export type BatchSource = <T>(write: (batches: RDD<Batch>, job?: JobOptions) => Promise<T>) => Promise<T>;

/** Which old files go, and what is asked of those that stay. */
function scopeOf(
  { path, format, mode, buckets, staticPartition = {} }: WriteRequest,
  partitioning: Partitioning,
  options: SourceOptions,
  settings: SettingValues,
  checkColumnsOf: (path: string) => Promise<void>,
): Pick<OutputRequest, 'replaces' | 'checkNeighbour'> {
  const { fields, key } = partitioning;
  const partitionNames = fields.map(({ name }) => name);
  const layout = { path, format: format.toLowerCase(), partitionNames, isBucketed: buckets !== undefined };
  const check = (old: string): Promise<void> => {
    checkNeighbour(layout, old, key);
    return checkColumnsOf(joinPath(path, old));
  };
  const chosen = options.choice('partitionOverwriteMode', 'static', 'dynamic');
  if (mode !== 'overwrite') return { checkNeighbour: check };

  const fixed = Object.entries(staticPartition);
  // As in Spark, a PARTITION clause that gives every column a value replaces that partition even with no rows.
  const isOpen = fixed.length < fields.length;
  if (chosen === undefined && isOpen) checkOverwriteSettings(settings);
  const isDynamic = (chosen ?? PARTITION_OVERWRITE_MODE.get(settings)) === 'dynamic';
  if (isDynamic && isOpen) return { replaces: writtenPartitions(partitioning), checkNeighbour: check };
  if (fixed.length > 0) {
    const ordinals = ordinalsOf(Object.keys(staticPartition), fields, 'partition', key);
    const values = ordinals.map((ordinal, at) => [fields[ordinal], fixed[at][1]] as const);
    return { replaces: fixedPartitions(partitioning, values), checkNeighbour: check };
  }
  // Without partitionBy, a dynamic overwrite replaces everything, which only suits a folder without partitions.
  return isDynamic ? { checkNeighbour: async (old) => (old.includes('/') ? check(old) : undefined) } : {};
}

export async function writeFiles(
  source: BatchSource,
  request: WriteRequest,
  environment: SourceEnvironment,
): Promise<void> {
  const { engine, settings } = environment;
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
  checkColumns(schema, partitionOrdinals, bucketing?.ordinals ?? []);

  const dataFields = schema.filter((_, ordinal) => !partitionOrdinals.includes(ordinal));
  const plan = format.planWrite(dataFields, options, settings);
  checkExtension(plan.extension);
  const timeZone = options.text('timeZone') ?? sessionTimeZone(settings);
  const maxRecords = (options.integer('maxRecordsPerFile') ?? MAX_RECORDS_PER_FILE.get(settings)) || Infinity;
  const fields = partitionOrdinals.map((ordinal) => schema[ordinal]);
  const scope = scopeOf(request, { fields, timeZone, key }, options, settings, async (old) => {
    if (!request.isTable)
      await checkNeighbourColumns(old, { format: formatName, fields: dataFields, options }, environment);
  });

  await writeOutput({ ...request.commit, ...scope, path, mode, settings }, (target) =>
    source(async (batches, job) => {
      const params = { formatName, plan, schema, partitionOrdinals, bucketing, timeZone, maxRecords, target };
      const staged = engine.derive(writeBatches, params, [batches], { label: `write ${formatName} ${path}` });
      return (await engine.runJob(staged, job)).flat();
    }),
  );
}
