// Opens a set of Parquet files as a table, on the driver.
import { mapConcurrently } from '../../../../packages/storage/concurrently.ts';
import type { FileStatus } from '../../../../packages/storage/file-system.ts';
import type { Field } from '../../../columnar/data-type.ts';
import type { RelationStatistics } from '../../../plan/relation.ts';
import { CASE_SENSITIVE, sessionTimeZone } from '../../../plan/settings.ts';
import { FileCache } from '../../file-cache.ts';
import type { FileTable, OpenRequest } from '../../file-format.ts';
import { footerOf } from '../metadata/footer.ts';
import type { RowGroupSlice, ScanParams } from '../read/column-plan.ts';
import { DATETIME_REBASE_IN_READ, INT96_REBASE_IN_READ, rebaseMode } from '../settings.ts';
import type { Matching } from './bind-columns.ts';
import { planScan } from './plan-scan.ts';
import { tableSchema } from './table-schema.ts';
import { type SampledFile, tableStatistics } from './table-statistics.ts';

const SAMPLED_FILES = 32;
const CACHED_TABLES = 256;

const statisticsCache = new FileCache<RelationStatistics>(CACHED_TABLES);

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
    timeZone: sessionTimeZone(settings),
  };
  const schema = request.schema ?? (await tableSchema(request));
  return {
    schema,
    statistics: await statisticsOf(request, schema, matching),
    prunesNestedFields: true,
    isColumnar: true,
    planScan: (scan) => planScan(schema, matching, request.tolerance, scan),
  };
}
