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
import { mapFooters } from './map-footers.ts';
import { planScan } from './plan-scan.ts';
import { type SampledFile, tableStatistics } from './table-statistics.ts';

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
  const schemasOf = (some: readonly FileStatus[]): Promise<{ path: string; fields: readonly Field[] }[]> =>
    mapFooters(some, settings, tolerance, (footer, { path }) => ({
      path,
      fields: inferSchema(footer, inference, path),
    }));

  let schemas = merges ? await schemasOf(files) : [];
  for (let at = 0; !merges && schemas.length === 0 && at < files.length; at++) schemas = await schemasOf([files[at]]);
  if (schemas.length === 0) {
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      `Neither ${files[0].path} nor any file beside it can be read as Parquet.`,
    );
  }
  const caseSensitive = CASE_SENSITIVE.get(settings);
  return schemas
    .slice(1)
    .reduce((known, { path, fields }) => mergeSchemas(known, fields, caseSensitive, path), schemas[0].fields);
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
        (footer): SampledFile[] => [{ file, footer }],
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
    isColumnar: true,
    planScan: (scan) => planScan(schema, matching, request.tolerance, scan),
  };
}
