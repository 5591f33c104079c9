// Opens a set of Parquet files as a table, on the driver.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { mapConcurrently } from '../../../../packages/storage/concurrently.ts';
import type { FileStatus } from '../../../../packages/storage/file-system.ts';
import type { Field } from '../../../columnar/data-type.ts';
import type { RelationStatistics } from '../../../plan/relation.ts';
import { CASE_SENSITIVE } from '../../../plan/settings.ts';
import { FileCache } from '../../file-cache.ts';
import type { FileTable, OpenRequest } from '../../file-format.ts';
import { footerOf } from '../metadata/footer.ts';
import type { RowGroupSlice, ScanParams } from '../read/column-plan.ts';
import {
  BINARY_AS_STRING,
  DATETIME_REBASE_IN_READ,
  INFER_TIMESTAMP_NTZ,
  INT96_REBASE_IN_READ,
  MERGE_SCHEMA,
  NANOS_AS_LONG,
  rebaseMode,
} from '../settings.ts';
import type { Matching } from './bind-columns.ts';
import { inferSchema, mergeSchemas } from './infer-schema.ts';
import { planScan } from './plan-scan.ts';
import { type ReadableFile, readableFiles } from './readable-files.ts';
import { tableStatistics } from './table-statistics.ts';

const SAMPLED_FILES = 32;
const CACHED_TABLES = 256;

const statisticsCache = new FileCache<RelationStatistics>(CACHED_TABLES);

async function schemaOf({ files, options, settings, tolerance }: OpenRequest): Promise<readonly Field[]> {
  const inference = {
    binaryAsString: BINARY_AS_STRING.get(settings),
    infersTimestampNtz: INFER_TIMESTAMP_NTZ.get(settings),
    nanosAsLong: NANOS_AS_LONG.get(settings),
  };
  const merges = options.flag('mergeSchema') ?? MERGE_SCHEMA.get(settings);
  const needsAll = merges || tolerance.corrupt || tolerance.missing;
  const readable = await readableFiles(needsAll ? files : files.slice(0, 1), settings, tolerance);
  if (readable.length === 0) {
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      `Neither ${files[0].path} nor any file beside it can be read as Parquet.`,
    );
  }

  let schema = inferSchema(readable[0].footer, inference, readable[0].file.path);
  for (const { file, footer } of merges ? readable.slice(1) : []) {
    schema = mergeSchemas(schema, inferSchema(footer, inference, file.path), CASE_SENSITIVE.get(settings), file.path);
  }
  return schema;
}

function evenSample(files: readonly FileStatus[]): FileStatus[] {
  const count = Math.min(files.length, SAMPLED_FILES);
  return Array.from({ length: count }, (_, at) => files[Math.floor((at * files.length) / count)]);
}

function statisticsOf(
  { files, settings }: OpenRequest,
  schema: readonly Field[],
  matching: Matching,
): Promise<RelationStatistics> {
  const bytes = files.reduce((total, file) => total + file.size, 0);
  const sample = evenSample(files);
  return statisticsCache.get(sample, JSON.stringify([bytes, schema, matching]), async () => {
    // A damaged file is reported by the scan that needs it, which a filter on partitions may spare.
    const readable = await mapConcurrently(sample, (file) =>
      footerOf(file, settings).then(
        (footer): ReadableFile[] => [{ file, footer }],
        () => [],
      ),
    );
    return tableStatistics(schema, readable.flat(), bytes, matching, settings);
  });
}

export async function openTable(request: OpenRequest): Promise<FileTable<ScanParams, RowGroupSlice>> {
  const { options, settings } = request;
  const matching: Matching = {
    caseSensitive: CASE_SENSITIVE.get(settings),
    datetimeRebase: options.parsed('datetimeRebaseMode', rebaseMode) ?? DATETIME_REBASE_IN_READ.get(settings),
    int96Rebase: options.parsed('int96RebaseMode', rebaseMode) ?? INT96_REBASE_IN_READ.get(settings),
  };
  const schema = request.schema ?? (await schemaOf(request));
  return {
    schema,
    statistics: await statisticsOf(request, schema, matching),
    prunesNestedFields: true,
    planScan: (scan) => planScan(schema, matching, request.tolerance, scan),
  };
}
