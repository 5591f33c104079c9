// Estimates for the optimizer, from the footers of some of a table's files.
import type { SettingValues } from '../../../../packages/settings/setting.ts';
import { mapConcurrently } from '../../../../packages/storage/concurrently.ts';
import type { FileStatus, InputFile } from '../../../../packages/storage/file-system.ts';
import { readRange, withFile } from '../../../../packages/storage/file-systems.ts';
import { type Field, isNested } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { ColumnStatistics, RelationStatistics } from '../../../plan/relation.ts';
import type { Chunk, Footer } from '../metadata/footer.ts';
import { ThriftReader } from '../metadata/thrift-reader.ts';
import type { ColumnPlan, LeafPlan } from '../read/column-plan.ts';
import { bindColumns, type Matching } from './bind-columns.ts';
import { type Bound, type Bounds, boundsReader } from './bounds.ts';

export interface SampledFile {
  readonly file: FileStatus;
  readonly footer: Footer;
}

interface SampledChunk {
  readonly chunk: Chunk;
  readonly bounds?: Bounds;
}

const DICTIONARY_HEADER_BYTES = 64;
/** Each dictionary's size costs a read, which far storage is slow to answer. */
const MAX_REMOTE_DICTIONARIES = 32;

const sum = <T>(items: readonly T[], amount: (item: T) => number): number =>
  items.reduce((total, item) => total + amount(item), 0);

const presentIn = (chunk: Chunk): number => chunk.valueCount - (chunk.nullCount ?? 0);

const isBelow = (a: Bound, b: Bound): boolean =>
  typeof a === 'object' ? Buffer.compare(a, b as Uint8Array) < 0 : a < (b as number);

/** How many different values a chunk has, if its statistics or its dictionary tell. */
async function distinctInChunk(chunk: Chunk, input: InputFile): Promise<number | undefined> {
  if (chunk.distinctCount) return chunk.distinctCount;
  const bytes = await readRange(input, chunk.start, Math.min(chunk.end, chunk.start + DICTIONARY_HEADER_BYTES));
  try {
    const entries = new ThriftReader(bytes, 0, bytes.length).struct().struct(7)?.size(1);
    return entries && chunk.outgrewDictionary ? presentIn(chunk) : entries;
  } catch {
    // A longer header is that of a data page, so there is no dictionary.
    return undefined;
  }
}

/** The size of a pool from which `draws` even draws are expected to give `seen` different values. */
function poolSize(seen: number, draws: number, most: number): number {
  let [low, high] = [seen, most];
  for (let step = 0; step < 40; step++) {
    const middle = Math.sqrt(low * high);
    if (-middle * Math.expm1(-draws / middle) < seen) low = middle;
    else high = middle;
  }
  return low;
}

const spanOf = (bounds?: Bounds): number =>
  bounds === undefined || typeof bounds.min === 'object' ? Number.NaN : Number(bounds.max) - Number(bounds.min) + 1;

/** Extends the count of one chunk to the table. */
function distinctInTable(seen: number, first: SampledChunk, bounds: Bounds | undefined, present: number): number {
  const draws = presentIn(first.chunk);
  const proportional = Math.max(seen, (seen * present) / Math.max(1, draws));
  // A chunk that covers little of the column's range shares few values with the others.
  const coverage = spanOf(first.bounds) / spanOf(bounds);
  return coverage <= 0.6 ? Math.min(proportional, seen / coverage) : poolSize(seen, draws, proportional);
}

function columnStatistics({ type }: Field, chunks: SampledChunk[], scale: number, seen?: number): ColumnStatistics {
  const filled = chunks.filter(({ chunk }) => presentIn(chunk) > 0);
  const present = sum(filled, ({ chunk }) => presentIn(chunk));
  const known = filled.flatMap(({ bounds }) => bounds ?? []);
  const bounds =
    known.length > 0 && known.length === filled.length
      ? known.reduce((a, b) => ({
          min: isBelow(b.min, a.min) ? b.min : a.min,
          max: isBelow(a.max, b.max) ? b.max : a.max,
        }))
      : undefined;

  const layout = layoutOf(type);
  const most = layout === 'float64' ? Number.POSITIVE_INFINITY : spanOf(bounds) || Number.POSITIVE_INFINITY;
  const valueOfBound = (bound: Bound): Value =>
    type.kind === 'string'
      ? Buffer.from(bound as Uint8Array).toString()
      : type.kind === 'boolean'
        ? bound === 1
        : bound;
  const hasNullCounts = chunks.every(({ chunk }) => chunk.nullCount !== undefined);
  const valueBytes = sum(filled, ({ chunk }) => chunk.valueBytes ?? chunk.uncompressedBytes);
  return {
    min: bounds && valueOfBound(bounds.min),
    max: bounds && valueOfBound(bounds.max),
    nullCount: hasNullCounts ? Math.round(scale * sum(chunks, ({ chunk }) => chunk.nullCount ?? 0)) : undefined,
    distinctCount: seen && Math.round(Math.min(most, distinctInTable(seen, chunks[0], bounds, present * scale))),
    averageLength: layout === 'bytes' && present > 0 ? Math.max(1, valueBytes / present) : undefined,
  };
}

function plansOrNone(
  fields: readonly Field[],
  { file, footer }: SampledFile,
  matching: Matching,
): readonly ColumnPlan[] {
  try {
    return bindColumns(fields, footer, matching, file.path).plans;
  } catch {
    // A column that does not fit the schema is an error only in a query that reads it.
    return [];
  }
}

/** `bytes` is the size of all the table's files. */
export async function tableStatistics(
  schema: readonly Field[],
  sample: readonly SampledFile[],
  bytes: number,
  matching: Matching,
  settings: SettingValues,
): Promise<RelationStatistics> {
  const files = sample.filter(({ footer }) => footer.rowCount > 0);
  if (files.length === 0) return { rowCount: 0, bytes, columns: [] };
  const scale = bytes / sum(sample, ({ file }) => file.size);
  const plans = files.map((file) => plansOrNone(schema, file, matching));

  const columns = await withFile(files[0].file, settings, (input) =>
    mapConcurrently([...schema.entries()], async ([ordinal, field]) => {
      if (isNested(field.type) || plans.some((ofFile) => ofFile[ordinal]?.kind !== 'leaf')) return undefined;
      const chunks = files.flatMap(({ footer }, at) => {
        const plan = plans[at][ordinal] as LeafPlan;
        const boundsOf = boundsReader(plan);
        const ofColumn = footer.rowGroups.map((group) => group.chunks[plan.leaf.index]);
        return ofColumn.map((chunk) => ({ chunk, bounds: boundsOf(chunk) }));
      });
      const isWorthReading = input.isLocal || ordinal < MAX_REMOTE_DICTIONARIES;
      const seen = isWorthReading ? await distinctInChunk(chunks[0].chunk, input) : undefined;
      return columnStatistics(field, chunks, scale, seen || undefined);
    }),
  );
  return { rowCount: Math.round(scale * sum(files, ({ footer }) => footer.rowCount)), bytes, columns };
}
