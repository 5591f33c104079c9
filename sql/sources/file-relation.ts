// A relation over files: it prunes partitions and buckets, has the format cut what is left, and packs that into tasks.

import type { SettingValues } from '../../packages/settings/setting.ts';
import type { FileStatus } from '../../packages/storage/file-system.ts';
import { storageSettings } from '../../packages/storage/file-systems.ts';
import type { ListedPaths } from '../../packages/storage/listing.ts';
import { preferredHosts } from '../../packages/storage/read/splits.ts';
import { type Field, type StructType, structOf, typeName } from '../columnar/data-type.ts';
import { comparatorOf } from '../columnar/values/ordering.ts';
import type { Value } from '../columnar/values/value.ts';
import { evaluating, pruningTime } from '../functions/driver-time.ts';
import { interpret, WHILE_PLANNING } from '../functions/interpret.ts';
import { clusteredColumns } from '../plan/clustered-columns.ts';
import type { Attribute, Expr } from '../plan/expression.ts';
import type {
  Bucketing,
  ColumnStatistics,
  Relation,
  RelationStatistics,
  Scanned,
  ScanRequest,
} from '../plan/relation.ts';
import { referencedAttributes } from '../plan/walk/walk-expression.ts';
import { ordinalsOf, sessionNameKey } from './column-names.ts';
import { fileState } from './file-cache.ts';
import type { FileTable, FileTolerance } from './file-format.ts';
import { type BucketSpec, bucketFilter, bucketOfFile, checkBucketCount } from './partitions/buckets.ts';
import type { Partition, PartitionedFiles } from './partitions/partition-discovery.ts';
import { FILE_METADATA } from './scan/file-metadata.ts';
import { type ColumnOrigin, type ScanSplit, scanFiles } from './scan/scan-operator.ts';
import { packSplits, splitBytesOf } from './scan/task-packing.ts';
import { BUCKETING_ENABLED } from './settings.ts';
import type { SourceOptions } from './source-options.ts';

export interface FileRelationParts {
  readonly formatName: string;
  readonly listing: ListedPaths;
  readonly options: SourceOptions;
  readonly table: FileTable;
  readonly partitioned: PartitionedFiles;
  readonly buckets: BucketSpec | undefined;
  readonly settings: SettingValues;
  readonly tolerance: FileTolerance;
}

const DESCRIBED_PATHS = 3;
const METADATA_ORIGIN: ColumnOrigin = { from: 'metadata', index: 0 };

function partitionStatistics({ type }: Field, values: readonly Value[]): ColumnStatistics {
  const distinct = [...new Set(values)].filter((value) => value !== null).sort(comparatorOf(type));
  return { min: distinct[0], max: distinct.at(-1), distinctCount: distinct.length };
}

/** Those of the filters that read nothing but `attributes`. */
function filtersOver(filters: readonly Expr[], attributes: readonly Attribute[]): Expr[] {
  if (attributes.length === 0) return [];
  const ids = new Set(attributes.map(({ id }) => id));
  return filters.filter((filter) => referencedAttributes([filter]).every(({ id }) => ids.has(id)));
}

export class FileRelation implements Relation {
  readonly description: string;
  readonly identity: string;
  readonly lastingIdentity: string;
  readonly listing: ListedPaths;
  readonly schema: readonly Field[];
  readonly metadata = FILE_METADATA;
  readonly statistics: RelationStatistics;
  readonly bucketing?: Bucketing;
  readonly prunesNestedFields?: boolean;
  readonly isColumnar?: boolean;
  private readonly parts: FileRelationParts;
  /** For each column of the schema. */
  private readonly origins: readonly ColumnOrigin[];

  constructor(parts: FileRelationParts) {
    const { formatName, listing, options, table, partitioned, buckets, settings } = parts;
    const { paths } = listing;
    const key = sessionNameKey(settings);
    this.parts = parts;
    this.listing = listing;
    this.prunesNestedFields = table.prunesNestedFields;
    // A damaged file may be given up at another row, depending on the columns that are read.
    this.isColumnar = table.isColumnar && !parts.tolerance.corrupt && !parts.tolerance.missing;

    // A column that both the files and the folders have keeps its place, and takes the folders' values.
    const origins = new Map<string, ColumnOrigin>();
    const folderKeys = new Set(partitioned.fields.map(({ name }) => key(name)));
    for (const [index, { name }] of table.schema.entries()) {
      origins.set(folderKeys.has(key(name)) ? key(name) : `\0${index}`, { from: 'file', index });
    }
    for (const [index, { name }] of partitioned.fields.entries()) origins.set(key(name), { from: 'folder', index });
    this.origins = [...origins.values()];
    this.schema = this.origins.map(({ from, index }) => (from === 'file' ? table.schema : partitioned.fields)[index]);

    const columns = this.origins.map(({ from, index }) => {
      if (from === 'file') return table.statistics.columns[index];
      const values = partitioned.partitions.map((partition) => partition.values[index]);
      return partitionStatistics(partitioned.fields[index], values);
    });
    this.statistics = { ...table.statistics, columns };

    if (buckets !== undefined && BUCKETING_ENABLED.get(settings)) {
      checkBucketCount(buckets.count);
      this.bucketing = { count: buckets.count, ordinals: ordinalsOf(buckets.columns, this.schema, 'bucket', key) };
    }

    const more = paths.length > DESCRIBED_PATHS ? ` and ${paths.length - DESCRIBED_PATHS} more` : '';
    this.description = `${formatName} ${paths.slice(0, DESCRIBED_PATHS).join(', ')}${more}`;
    const files = partitioned.partitions.flatMap((partition) => partition.files);
    const read = [this.description, options.identity, typeName(structOf(this.schema))];
    this.lastingIdentity = [...read, ...files.map(fileState)].join('\0');
    this.identity = [this.lastingIdentity, ...files.map(({ version }) => version)].join('\0');
  }

  async scan(request: ScanRequest): Promise<Scanned> {
    const { engine, settings } = request;
    const { formatName, table, partitioned, tolerance } = this.parts;
    const wanted = request.ordinals.map((ordinal, at) => ({
      ...(this.origins[ordinal] ?? METADATA_ORIGIN),
      attribute: request.output[at],
    }));
    const inFiles = wanted.filter(({ from }) => from === 'file');
    const inFolders = wanted.filter(({ from }) => from === 'folder');

    const partitions = this.matchingPartitions(request.filters, inFolders);
    const mayMatch = this.bucketTest(request);
    const files = partitions.flatMap((partition) => partition.files).filter((file) => file.size > 0 && mayMatch(file));
    const output = inFiles.map(({ attribute }) => attribute);
    const { params, splits, rangeOf } = await table.planScan({
      ...request,
      ordinals: inFiles.map(({ index }) => index),
      output,
      filters: filtersOver(request.filters, output),
      files,
      splitBytes: splitBytesOf(files, engine.parallelism, settings),
    });

    let scanSplits: readonly ScanSplit[] = splits;
    if (inFolders.length > 0) {
      const byPath = new Map(partitions.flatMap(({ files, values }) => files.map(({ path }) => [path, values])));
      scanSplits = splits.map((split) => ({ ...split, partitionValues: byPath.get(split.file.path) }));
    }
    const tasks = request.bucketed ? this.byBucket(scanSplits) : packSplits(scanSplits, engine.parallelism, settings);

    let nextOfFile = 0;
    const columns = wanted.map(({ from, index }) => ({ from, index: from === 'file' ? nextOfFile++ : index }));
    const partitionTypes = partitioned.fields.map((field) => field.type);
    const metadataType = wanted.find(({ from }) => from === 'metadata')?.attribute.type as StructType | undefined;
    const scan = {
      formatName,
      params,
      columns,
      partitionTypes,
      metadataType,
      tolerance,
      storage: storageSettings(settings),
    };
    const batches = engine.source(scanFiles, scan, tasks, {
      label: `scan ${this.description}`,
      preferredHosts: engine.isLocal ? undefined : await preferredHosts(tasks, settings),
    });
    if (!request.wantsClusters || rangeOf === undefined || tasks.length === 1) return { batches };
    const numbers = new Map(scanSplits.map((split, at) => [split, at]));
    return {
      batches,
      clustered: clusteredColumns(output, tasks, (split, at) => rangeOf(numbers.get(split) as number, at)),
    };
  }

  private matchingPartitions(
    filters: readonly Expr[],
    columns: readonly (ColumnOrigin & { attribute: Attribute })[],
  ): readonly Partition[] {
    const attributes = columns.map(({ attribute }) => attribute);
    const { partitions } = this.parts.partitioned;
    const conditions = filtersOver(filters, attributes);
    return conditions.reduce((left, condition) => {
      const test = interpret(condition, attributes, WHILE_PLANNING);
      const mayMatch = ({ values }: Partition): boolean => {
        try {
          return test(columns.map(({ index }) => values[index])) === true;
        } catch {
          // Whether this is an error is for the filter above the scan to say: another condition may guard it.
          return true;
        }
      };
      try {
        return evaluating([condition], pruningTime(left.length), () => left.filter(mayMatch));
      } catch {
        // It is too slow for the driver, and is left to that filter too.
        return left;
      }
    }, partitions);
  }

  private bucketTest({ ordinals, output, filters }: ScanRequest): (file: FileStatus) => boolean {
    if (this.bucketing?.ordinals.length !== 1) return () => true;
    const { count } = this.bucketing;
    const column = output[ordinals.indexOf(this.bucketing.ordinals[0])];
    if (column === undefined) return () => true;
    const mayMatch = bucketFilter(filters, column, count);
    return (file) => mayMatch(bucketOfFile(file.path, count));
  }

  private byBucket(splits: readonly ScanSplit[]): ScanSplit[][] {
    const { count } = this.bucketing as Bucketing;
    const tasks = Array.from({ length: count }, (): ScanSplit[] => []);
    for (const split of splits) tasks[bucketOfFile(split.file.path, count)].push(split);
    return tasks;
  }
}
