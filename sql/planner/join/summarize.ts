// Digests a stored side of a join, and broadcasts the result: a hash table, filters of its keys, or both.

import type { BroadcastHandle } from '../../../packages/core/engine.ts';
import { estimateSize } from '../../../packages/core/memory/estimate-size.ts';
import { layoutOf } from '../../columnar/layout.ts';
import { threshold } from '../../columnar/thresholds.ts';
import { ordinalOf } from '../../execution/codegen/rearranged-columns.ts';

import type { BuildSummary, SummaryStep } from '../../execution/join/build-summary.ts';
import { isHarmlessOver } from '../../optimizer/properties/fallible-columns.ts';
import { distinctValues } from '../../optimizer/statistics/estimate.ts';
import type { Exchange } from '../exchange/exchange.ts';
import { type PhysicalNode, physicalNode } from '../physical-node.ts';
import type { QueryRun } from '../query-run.ts';
import { columnBehind, type RuntimeFilter } from '../runtime-filters.ts';
import { DYNAMIC_PRUNING, RUNTIME_FILTERS } from '../settings.ts';
import type { Stream } from '../stream.ts';
import { type JoinParts, type JoinSide, otherSide } from './join-sides.ts';
import type { SideRows } from './side-rows.ts';

export interface Summary {
  readonly handle: BroadcastHandle<BuildSummary>;
  readonly node: PhysicalNode;
  readonly isEmpty: boolean;
  /** For the other side. */
  readonly filters: readonly RuntimeFilter[];
  /** A guess at the share of the other side's rows that pass them. */
  readonly selectivity: number;
}

/** The keys, by position, by which the side `target` could be filtered. */
export function filterableKeys(target: JoinSide, { nullSafe }: JoinParts, { settings }: QueryRun): number[] {
  if (!target.filterable || !(RUNTIME_FILTERS.get(settings) || DYNAMIC_PRUNING.get(settings))) return [];
  return target.keys.flatMap((key, at) => (nullSafe[at] || columnBehind(key) === undefined ? [] : [at]));
}

const UNBOUND: BroadcastHandle<BuildSummary> = { broadcastId: -1 };

/** From this size on, one task indexes the keys while another copies the rows and makes the filters. */
const MIN_ROWS_TO_INDEX_APART = 40_000;

interface Wanted {
  readonly table: boolean;
  readonly filters: boolean;
}

/** What a summary may hold. */
interface Limit {
  readonly rows: number;
  readonly bytes: number;
}

/** Reads the side's exchange, whose size is known to fit. */
export async function summarize(rows: SideRows, filters: boolean, parts: JoinParts, run: QueryRun): Promise<Summary> {
  const input = (rows.exchange as Exchange).readWhole();
  const limit = { rows: Infinity, bytes: Infinity };
  return (await summarizeStream(input, rows, { table: true, filters }, parts, run, limit)) as Summary;
}

/** Only filters, and none if the keys take more than `bytes`. */
export function summarizeKeys(
  rows: SideRows,
  bytes: number,
  parts: JoinParts,
  run: QueryRun,
): Promise<Summary | undefined> {
  const input = (rows.exchange as Exchange).readWhole({ again: true });
  return summarizeStream(input, rows, { table: false, filters: true }, parts, run, { rows: Infinity, bytes });
}

/** Saves a stage where the side is one partition: its own task builds the table, unless that passes the `limit`. */
export function summarizeDirectly(
  rows: SideRows,
  limit: Limit,
  parts: JoinParts,
  run: QueryRun,
): Promise<Summary | undefined> {
  return summarizeStream(
    rows.read().stopAfter(limit.rows + 1),
    rows,
    { table: true, filters: true },
    parts,
    run,
    limit,
  );
}

async function digest(
  stream: Stream,
  sink: SummaryStep,
  run: QueryRun,
  node?: PhysicalNode,
): Promise<BuildSummary | undefined> {
  const [[summary]] = await run.engine.runJob(stream.seal<BuildSummary>(sink, run, node), {
    ...run.job,
    internal: true,
  });
  return summary;
}

/** The index alone. Its row numbers hold for any other reader of the exchange, since a local shuffle never changes. */
function indexOf({ exchange, columns }: SideRows, run: QueryRun): Promise<BuildSummary | undefined> {
  const input = (exchange as Exchange).readWhole({ again: true });
  const stream = input.keep(columns.keys.map(({ ordinal }) => input.output[ordinal]));
  const keys = columns.keys.map((key, ordinal) => ({ ...key, ordinal }));
  const { rows: expectedRows } = (exchange as Exchange).size;
  const wanted = { filtered: [], keepsRows: false, indexed: true, maxBytes: Infinity };
  return digest(stream, { kind: 'summary', types: stream.types, keys, expectedRows, ...wanted }, run);
}

async function summarizeStream(
  input: Stream,
  rows: SideRows,
  wanted: Wanted,
  parts: JoinParts,
  run: QueryRun,
  limit: Limit,
): Promise<Summary | undefined> {
  const target = otherSide(parts, rows.side);
  const filtered = wanted.filters ? filterableKeys(target, parts, run) : [];
  const keyColumns = rows.columns.keys.map(({ ordinal }) => input.output[ordinal]);
  const stream = wanted.table ? input : input.keep(keyColumns);
  const keys = rows.columns.keys.map((key, at) => ({ ...key, ordinal: ordinalOf(stream.output, keyColumns[at]) }));

  const name = wanted.table ? 'BroadcastExchange' : 'KeyFilters';
  const node = physicalNode({
    name,
    detail: () => '',
    children: [rows.exchange?.node ?? input.node],
    output: stream.output,
  });
  const expectedRows = rows.exchange?.size.rows ?? 0;
  const isIndexedApart =
    wanted.table &&
    expectedRows > threshold(MIN_ROWS_TO_INDEX_APART) &&
    run.engine.isLocal &&
    run.engine.parallelism > 1;
  const sink: SummaryStep = {
    kind: 'summary',
    types: stream.types,
    keys,
    expectedRows,
    filtered,
    keepsRows: wanted.table,
    indexed: wanted.table && !isIndexedApart,
    maxBytes: limit.bytes,
  };
  let summary: BuildSummary | undefined;
  if (run.executes) {
    const [main, apart] = await Promise.all([
      digest(stream, sink, run, node),
      isIndexedApart ? indexOf(rows, run) : undefined,
    ]);
    if (main === undefined || main.rowCount > limit.rows) return undefined;
    summary = apart === undefined ? main : { ...main, index: apart.index };
    run.broadcastBytes += estimateSize(summary);
  }
  run.consumed(stream);
  const handle = summary === undefined ? UNBOUND : run.broadcast(summary);

  const forbidsStrays = !target.keys.every((key) => isHarmlessOver(key, target.plan));
  let selectivity = 1;
  const filters = filtered.flatMap((key): RuntimeFilter[] => {
    const column = columnBehind(target.keys[key]);
    const [bits, values] = [summary?.filters[key], summary?.values[key]];
    const hasBits = run.executes ? bits !== undefined : ['int32', 'exact'].includes(layoutOf(keys[key].type));
    if (column === undefined || (!hasBits && values === undefined)) return [];
    const rowTest = hasBits && RUNTIME_FILTERS.get(run.settings) ? { summary: handle, key } : undefined;
    if (rowTest)
      selectivity = Math.min(selectivity, (bits?.keys ?? rows.size.rows) / distinctValues(column, target.plan));
    return [
      {
        column,
        origin: rows.side.keys[key],
        rowTest,
        range: bits && { min: bits.min, max: bits.max },
        values,
        forbidsStrays,
      },
    ];
  });
  return { handle, node, isEmpty: summary?.rowCount === 0, filters, selectivity };
}
