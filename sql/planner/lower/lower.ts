// Lowers an optimized plan to RDD lineage, bottom up. A stage runs as soon as it is lowered, so the operators above
// it are planned on what it really wrote.

import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { readsAny } from '../../optimizer/properties/expression-reads.ts';
import { pendingColumns } from '../../optimizer/properties/fallible-columns.ts';
import { estimate } from '../../optimizer/statistics/estimate.ts';
import { conjuncts, passThrough } from '../../plan/build-expression.ts';
import type { Expand, Extend, Filter, Generate, LogicalPlan, Project, Sample } from '../../plan/logical-plan.ts';
import { isDeterministic } from '../../plan/walk/walk-expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import { formatColumns, formatExpr, formatExprs } from '../explain/format-expression.ts';
import { inlineGuardedColumns } from '../guarded-columns.ts';
import { lowerJoin } from '../join/lower-join.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { addFilter, admitFilters, pushThrough } from '../runtime-filters.ts';
import { type Stream, typesOf } from '../stream.ts';
import { lowerAggregate } from './lower-aggregate.ts';
import { lowerLimit, lowerSort } from './lower-order.ts';
import { lowerRepartition, lowerUnion } from './lower-repartition.ts';
import { bindSubqueries, lowerRecursion, lowerRecursionRef, lowerShared } from './lower-reuse.ts';
import { lowerRange, lowerScan, lowerValues } from './lower-sources.ts';
import { lowerGroupLimit, lowerWindow } from './lower-window.ts';

async function lowerProject({ child, columns }: Project, run: QueryRun, request: Request): Promise<Stream> {
  const { pushed, kept } = pushThrough(
    request.filters,
    columns.every(({ expr }) => isDeterministic(expr)) ? columns : [],
  );
  return addFilter((await run.lower(child, { ...request, filters: pushed })).project(columns), [], kept);
}

async function lowerExtend(plan: Extend, run: QueryRun, request: Request): Promise<Stream> {
  const { child, columns } = plan;
  const exprs = columns.map(({ expr }) => expr);
  const { pushed, kept } = pushThrough(
    request.filters,
    exprs.every(isDeterministic) ? outputOf(child).map(passThrough) : [],
  );
  const stream = await run.lower(child, { ...request, filters: pushed });
  const output = outputOf(plan);
  return addFilter(
    stream.add({ kind: 'extend', output, exprs }, { name: 'Extend', detail: () => formatColumns(columns), output }),
    [],
    kept,
  );
}

async function lowerFilter(
  { child, condition }: Filter,
  run: QueryRun,
  { filters, wantsBuckets }: Request,
): Promise<Stream> {
  const conditions = conjuncts(condition);
  if (child.kind === 'scan') return lowerScan(child, conditions, run, { filters, wantsBuckets });
  const mayPush = isDeterministic(condition);
  const input = await run.lower(child, mayPush ? { filters, wantsBuckets } : {});
  // One step would reorder its conditions, and an earlier one may guard a column that a later one reads.
  const steps = readsAny(condition, pendingColumns(child)) ? conditions.map((part) => [part]) : [conditions];
  const stream = steps.reduce((rows, parts) => addFilter(rows, parts), input);
  return mayPush ? stream : addFilter(stream, [], filters);
}

async function lowerExpand({ child, projections, output }: Expand, run: QueryRun): Promise<Stream> {
  const stream = await run.lower(child);
  const detail = (): string => projections.map((exprs) => `[${formatExprs(exprs)}]`).join(', ');
  return stream
    .add({ kind: 'project', input: stream.output, projections }, { name: 'Expand', detail, output })
    .partitionedBy(undefined);
}

async function lowerGenerate(plan: Generate, run: QueryRun, { filters }: Request): Promise<Stream> {
  const { child, generator, outer, generated } = plan;
  const { pushed, kept } = pushThrough(filters, isDeterministic(generator) ? outputOf(child).map(passThrough) : []);
  const stream = await run.lower(child, { filters: pushed });
  const step = {
    kind: 'generate',
    input: stream.output,
    generator,
    outer,
    generatedTypes: typesOf(generated),
  } as const;
  return addFilter(
    stream.add(step, { name: 'Generate', detail: () => formatExpr(generator), output: outputOf(plan) }),
    [],
    kept,
  );
}

async function lowerSample({ child, lower, upper, withReplacement, seed }: Sample, run: QueryRun): Promise<Stream> {
  const detail = (): string => `[${lower}, ${upper})${withReplacement ? ' with replacement' : ''}, seed ${seed}`;
  return (await run.lower(child)).add(
    { kind: 'sample', lower, upper, withReplacement, seed },
    { name: 'Sample', detail },
  );
}

async function lowerNode(plan: LogicalPlan, run: QueryRun, request: Request): Promise<Stream> {
  // For the operators that no filter can pass.
  const filtered = async (stream: Stream | Promise<Stream>): Promise<Stream> =>
    addFilter(await stream, [], request.filters);

  switch (plan.kind) {
    case 'scan':
      return lowerScan(plan, [], run, request);
    case 'values':
      return filtered(lowerValues(plan, run));
    case 'range':
      return filtered(lowerRange(plan, run));
    case 'project':
      return lowerProject(plan, run, request);
    case 'extend':
      return lowerExtend(plan, run, request);
    case 'filter':
      return lowerFilter(plan, run, request);
    case 'aggregate':
      return lowerAggregate(plan, run, request);
    case 'expand':
      return filtered(lowerExpand(plan, run));
    case 'join':
      return lowerJoin(plan, run, request);
    case 'union':
      return lowerUnion(plan, run, request);
    case 'sort':
      return lowerSort(plan, run, request);
    case 'limit':
      return filtered(lowerLimit(plan, run, request));
    case 'window':
      return lowerWindow(plan, run, request);
    case 'groupLimit':
      return lowerGroupLimit(plan, run, request);
    case 'generate':
      return lowerGenerate(plan, run, request);
    case 'repartition':
      return lowerRepartition(plan, run, request);
    case 'sample':
      return filtered(lowerSample(plan, run));
    case 'shared':
      return filtered(lowerShared(plan, run));
    case 'recursion':
      return filtered(lowerRecursion(plan, run, request));
    case 'recursionRef':
      return filtered(lowerRecursionRef(plan, run));
    case 'hint':
    case 'setOperation':
      throw internalError(`A ${plan.kind} node was not optimized away`);
  }
}

export async function lower(plan: LogicalPlan, run: QueryRun, request: Request): Promise<Stream> {
  const [bound, subqueries] = await bindSubqueries(inlineGuardedColumns(plan), run);
  const { pushed, kept } = admitFilters(bound, request.filters);
  const stream = addFilter(await lowerNode(bound, run, { ...request, filters: pushed }), [], kept);
  stream.node.estimate ??= () => estimate(plan);
  return subqueries.length === 0 ? stream : stream.under('Subqueries', () => 'run first', ...subqueries);
}
