// Turns a scan into splits: one for each row group that the filters cannot rule out.
import type { FileStatus } from '../../../../packages/storage/file-system.ts';
import { splitPath } from '../../../../packages/storage/paths.ts';
import { BATCH_ROWS } from '../../../columnar/batch.ts';
import type { Field } from '../../../columnar/data-type.ts';
import type { ValueRange } from '../../../plan/clustered-columns.ts';
import type { FileTolerance, FormatScan, FormatScanRequest, FormatSplit } from '../../file-format.ts';
import type { RowGroup } from '../metadata/footer.ts';
import type { Leaf } from '../metadata/stored-schema.ts';
import type { ColumnPlan, RowGroupSlice, ScanParams } from '../read/column-plan.ts';
import { FILTER_PUSHDOWN, VERIFY_CHECKSUMS } from '../settings.ts';
import { type Binding, bindColumns, bindingKeyOf, type Matching } from './bind-columns.ts';
import { boundsReader } from './bounds.ts';
import { mapFooters } from './map-footers.ts';
import { rowGroupTest } from './prune-row-groups.ts';

type Split = FormatSplit<RowGroupSlice>;

/** What the files of one schema share. */
interface BoundLayout extends Binding {
  readonly layout: number;
  mayMatch(group: RowGroup): boolean;
}

/** Every slice of a row group decodes the dictionaries again, which only pays over this many rows. */
const MIN_SLICE_ROWS = 16 * BATCH_ROWS;

function splitOf(file: FileStatus, group: RowGroup, layout: number, leaves: readonly Leaf[]): Split {
  const chunks = leaves.map(({ index }) => {
    const { start, end, codec, valueCount, uncompressedBytes } = group.chunks[index];
    return { start, end, codec, valueCount, uncompressedBytes };
  });
  const start = group.chunks[0]?.start ?? 0;
  const size = group.chunks.reduce((total, chunk) => total + chunk.end - chunk.start, 0);
  return {
    file,
    start,
    end: start + size,
    detail: { layout, from: 0, to: group.rowCount, groupRows: group.rowCount, chunks },
  };
}

/** Cuts a row group into at most `most` slices. Far storage would send all of its bytes for each. */
function slicesOf(split: Split, most: number): Split[] {
  const { file, start, end } = split;
  const whole = split.detail as RowGroupSlice;
  const count = Math.min(most, Math.floor(whole.to / MIN_SLICE_ROWS));
  // A column in a list cannot pass over rows without decoding them.
  const hasLists = whole.chunks.some(({ valueCount }) => valueCount !== whole.groupRows);
  if (count < 2 || hasLists || splitPath(file.path).scheme !== 'file') return [split];
  const cut = (length: number, index: number): number => Math.floor((length * index) / count);
  return Array.from({ length: count }, (_, index) => ({
    file,
    start: start + cut(end - start, index),
    end: start + cut(end - start, index + 1),
    detail: { ...whole, from: cut(whole.to, index), to: cut(whole.to, index + 1) },
  }));
}

function rangeOf({ chunks }: RowGroup, plan: ColumnPlan): ValueRange | undefined {
  if (plan.kind !== 'leaf' || chunks[plan.leaf.index].nullCount !== 0) return undefined;
  const { min, max } = boundsReader(plan)(chunks[plan.leaf.index]) ?? {};
  return typeof min === 'number' && typeof max === 'number' ? { min, max } : undefined;
}

export async function planScan(
  schema: readonly Field[],
  matching: Matching,
  tolerance: FileTolerance,
  request: FormatScanRequest,
): Promise<FormatScan<ScanParams, RowGroupSlice>> {
  const { settings, output, ordinals, engine } = request;
  // An attribute's type may have fewer nested fields than its column.
  const wanted = output.map(({ type }, at) => ({ name: schema[ordinals[at]].name, type, nullable: true }));
  const filters = FILTER_PUSHDOWN.get(settings) ? request.filters : [];
  const layouts: (readonly ColumnPlan[])[] = [];
  const bindings = new Map<string, BoundLayout>();

  const splitsByFile = await mapFooters(request.files, settings, tolerance, (footer, file) => {
    if (footer.rowCount === 0) return [];
    const key = request.files.length === 1 ? '' : bindingKeyOf(footer);
    if (!bindings.has(key)) {
      const { plans, leaves } = bindColumns(wanted, footer, matching, file.path);
      bindings.set(key, {
        plans,
        leaves,
        layout: layouts.push(plans) - 1,
        mayMatch: rowGroupTest(filters, output, plans),
      });
    }
    const { plans, leaves, layout, mayMatch } = bindings.get(key) as BoundLayout;
    return footer.rowGroups
      .filter(mayMatch)
      .map((group) => ({ split: splitOf(file, group, layout, leaves), group, plans }));
  });

  const groups = splitsByFile.flat();
  const slicesPerGroup = engine.parallelism > 1 ? Math.ceil((2 * engine.parallelism) / groups.length) : 1;
  const slices =
    slicesPerGroup === 1
      ? groups
      : groups.flatMap((one) => slicesOf(one.split, slicesPerGroup).map((split) => ({ ...one, split })));
  return {
    params: { columns: wanted, layouts, verifiesChecksums: VERIFY_CHECKSUMS.get(settings) },
    splits: slices.map(({ split }) => split),
    rangeOf: FILTER_PUSHDOWN.get(settings)
      ? (at, column) => rangeOf(slices[at].group, slices[at].plans[column])
      : undefined,
  };
}
