// Lowers window functions: an exchange by the partition keys, a sort, and the window itself.
import type { FrameEdge, WindowColumnSpec } from '../../execution/window/window-step.ts';
import { estimate } from '../../optimizer/statistics/estimate.ts';
import { passThrough } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import type { FrameBound, GroupLimit, Window } from '../../plan/logical-plan.ts';
import { exprChildren } from '../../plan/walk/walk-expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { cluster } from '../exchange/hash-exchange.ts';
import { formatColumns, formatExprs, formatSortKeys } from '../explain/format-expression.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { addFilter, pushThrough, type SplitFilters } from '../runtime-filters.ts';
import type { Stream } from '../stream.ts';
import { addTopRows, inAnyOrder, sortPartitions } from './lower-order.ts';

/** Dropping whole window partitions changes nothing in the others. */
function byPartitionKeys({ filters }: Request, partitionBy: readonly Expr[]): SplitFilters {
  return pushThrough(filters, partitionBy.filter((key) => key.kind === 'attribute').map(passThrough));
}

export async function lowerGroupLimit(plan: GroupLimit, run: QueryRun, request: Request): Promise<Stream> {
  const { pushed, kept } = byPartitionKeys(request, plan.partitionBy);
  return addFilter(
    addTopRows(await run.lower(plan.child, { filters: pushed, wantsBuckets: request.wantsBuckets }), plan),
    [],
    kept,
  );
}

const boundExprs = (bound: FrameBound): Expr[] => (bound.kind === 'value' ? [bound.bound] : []);

export async function lowerWindow(plan: Window, run: QueryRun, request: Request): Promise<Stream> {
  const { partitionBy, orderBy, columns } = plan;
  const { pushed, kept } = byPartitionKeys(request, partitionBy);
  const input = await run.lower(plan.child, { filters: pushed, wantsBuckets: true });
  const sortKeys = [...partitionBy.map(inAnyOrder), ...orderBy];
  const [keyed, keys] = (await cluster(input, partitionBy, estimate(plan.child), run)).withOrderKeys(sortKeys);
  const sorted = keys.length > 0 ? sortPartitions(keyed, keys, sortKeys) : keyed;

  const inputs = columns.flatMap(({ expr, frame }) => [
    ...exprChildren(expr),
    ...boundExprs(frame.start),
    ...boundExprs(frame.end),
  ]);
  const [stream, ordinals] = sorted.withColumnsFor(inputs);
  const specs = columns.map(({ expr: call, frame }): WindowColumnSpec => {
    const edgeOf = (bound: FrameBound): FrameEdge => {
      if (bound.kind === 'value') return { kind: 'value', ordinal: ordinals.shift() as number };
      if (bound.kind === 'rows') return bound;
      if (bound.kind === 'unbounded') return { kind: 'unbounded' };
      return frame.unit === 'rows' ? { kind: 'rows', offset: 0 } : { kind: 'peers' };
    };
    return {
      call,
      argumentOrdinals: ordinals.splice(0, exprChildren(call).length),
      start: edgeOf(frame.start),
      end: edgeOf(frame.end),
    };
  });

  const split = { partitionBy: keys.slice(0, partitionBy.length), orderBy: keys.slice(partitionBy.length) };
  const detail = (): string =>
    `${formatColumns(columns)}, partitionBy=[${formatExprs(partitionBy)}], orderBy=${formatSortKeys(orderBy)}`;
  const output = [...stream.output, ...columns.map(({ attribute }) => attribute)];
  const windowed = stream.add(
    { kind: 'window', types: stream.types, ...split, columns: specs },
    { name: 'Window', detail, output },
  );
  return addFilter(windowed.keep(outputOf(plan)), [], kept);
}
