// Lowers an aggregate: partial in each task, an exchange, and final; or in one step where the rows are clustered.

import type { ShuffleSlice } from '../../../packages/core/engine.ts';
import { threshold } from '../../columnar/thresholds.ts';
import type { AggregateStep } from '../../execution/aggregate/aggregate.ts';
import { aggregateOf, stateLayoutOf } from '../../execution/aggregate/state-layout.ts';
import { estimate } from '../../optimizer/statistics/estimate.ts';
import { newAttribute, passThrough } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { Aggregate } from '../../plan/logical-plan.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Exchange } from '../exchange/exchange.ts';
import {
  bucketBytes,
  cluster,
  coalesceBuckets,
  isClustered,
  partitionsFor,
  rangesForHashing,
  readHashed,
  slicesOf,
  writeHashed,
} from '../exchange/hash-exchange.ts';
import { projectPartitioning } from '../exchange/partitioning.ts';
import { hotPieces, saltingFor } from '../exchange/skew.ts';
import { formatExprs } from '../explain/format-expression.ts';
import { physicalNode } from '../physical-node.ts';
import type { QueryRun, Request } from '../query-run.ts';
import { addFilter, pushThrough } from '../runtime-filters.ts';
import { PARTIAL_AGGREGATION, SKEW_AGGREGATE } from '../settings.ts';
import { Stream } from '../stream.ts';

type Phase = Pick<AggregateStep, 'reads' | 'gives'>;

const PHASE_NAMES = { rows: { states: 'partial', results: 'complete' }, states: { states: 'merge', results: 'final' } };

const MIN_VALUES_TO_SPREAD = 10_000;
const MAX_GROUPS_PER_VALUE = 4;

class AggregateLowering {
  private readonly plan: Aggregate;
  private readonly run: QueryRun;
  private readonly keys: readonly Attribute[];
  private readonly states: readonly Attribute[];

  constructor(plan: Aggregate, run: QueryRun) {
    this.plan = plan;
    this.run = run;
    this.keys = plan.keys.map(({ attribute }) => attribute);
    const { slots } = stateLayoutOf(plan.aggregates.map(({ expr }) => expr));
    this.states = [...this.keys, ...slots.map(({ kind, type }) => newAttribute(kind, type, true))];
  }

  async lower(input: Stream): Promise<Stream> {
    const { plan, run, keys } = this;
    const exprs = plan.keys.map(({ expr }) => expr);
    const cannotShrink = keys.length > 0 && plan.aggregates.some(({ expr }) => aggregateOf(expr).keepsAllValues);
    if (cannotShrink || isClustered(input, exprs, run) || !PARTIAL_AGGREGATION.get(run.settings)) {
      return this.phase(await cluster(input, exprs, estimate(plan.child), run), { reads: 'rows', gives: 'results' });
    }

    const partial = this.phase(input, { reads: 'rows', gives: 'states' });
    const size = estimate(plan);
    if (keys.length === 0)
      return this.phase(await cluster(partial, keys, size, run), { reads: 'states', gives: 'results' });

    const salting = saltingFor(size, run);
    const salts = run.adapts(SKEW_AGGREGATE) && estimate(plan.child).rows >= salting.minRows;
    const by = this.exchangeKeys();
    const exchangePlan = {
      keys: by,
      partitions: partitionsFor({ ...size, rows: this.mostStates() }, run),
      estimate: size,
      salting: salts ? salting : undefined,
    };
    const exchange = await writeHashed(partial, exchangePlan, run);
    const states = await this.desalt(exchange, by);
    return this.phase(states, { reads: 'states', gives: 'results' }, exchange.size.rows / states.partitions);
  }

  /** Where the number of groups is a mere guess, partial states may be nearly as many as the rows. */
  private mostStates(): number {
    const { rows, columns } = estimate(this.plan);
    const isGuess = this.keys.some(({ id }) => columns.get(id)?.basis === 'rows');
    return isGuess ? Math.max(rows, estimate(this.plan.child).rows) : rows;
  }

  /** Groups that agree on all keys agree on any one. So one number with nearly a value a group spreads them as well. */
  private exchangeKeys(): readonly Attribute[] {
    const { plan, keys } = this;
    const enough = Math.max(threshold(MIN_VALUES_TO_SPREAD), estimate(plan).rows / MAX_GROUPS_PER_VALUE);
    const spreads = ({ id, type }: Attribute): boolean => {
      const profile = estimate(plan).columns.get(id);
      const isKnown = profile !== undefined && profile.basis !== 'rows' && profile.nullFraction === 0;
      return isKnown && (type.kind === 'int' || type.kind === 'long') && profile.distinct >= enough;
    };
    const key = keys.length > 1 ? keys.find(spreads) : undefined;
    return key === undefined ? keys : [key];
  }

  private phase(input: Stream, { reads, gives }: Phase, expectedGroups?: number): Stream {
    const columns = reads === 'rows' ? this.plan.keys : this.keys.map(passThrough);
    const exprs: Expr[] = columns.map(({ expr }) => expr);
    const calls = this.plan.aggregates.map(({ expr }) => expr);
    const [stream, keys] = input.withColumnsFor(exprs);
    const detail = (): string =>
      `${PHASE_NAMES[reads][gives]}, keys=[${formatExprs(exprs)}], functions=[${formatExprs(calls)}]`;
    const output = gives === 'states' ? this.states : outputOf(this.plan);
    return stream
      .add(
        { kind: 'aggregate', input: stream.output, keys, calls, reads, gives, expectedGroups },
        { name: 'HashAggregate', detail, output },
      )
      .partitionedBy(projectPartitioning(input.partitioning, columns));
  }

  /** Merges the states of hot keys in many tasks first, and sends the few that are left to their own buckets. */
  private async desalt(salted: Exchange, keys: readonly Attribute[]): Promise<Stream> {
    const { run } = this;
    const pieces = hotPieces(salted, run);
    if (pieces.size === 0) return readHashed(salted, keys, rangesForHashing(salted, run));

    const hotTasks = [...pieces.values()].flat().map((piece) => [piece]);
    const hot = this.phase(salted.read(hotTasks, { again: true, note: 'salted hot keys' }), {
      reads: 'states',
      gives: 'states',
    });
    const merged = await writeHashed(hot, { keys, partitions: salted.partitions, estimate: salted.size }, run);

    const plainBytes = salted.statistics.bytesByPartition.slice(0, salted.partitions);
    const bytes = plainBytes.map((plain, bucket) => (pieces.has(bucket) ? plain : bucketBytes(salted, bucket)));
    const ranges = coalesceBuckets(bytes, run, new Set(pieces.keys()));
    const rest = ranges.map((range): ShuffleSlice[] =>
      pieces.has(range[0]) ? [{ partitions: range }] : slicesOf(salted, range),
    );
    const detail = (): string => `${ranges.length} tasks, with the salt removed`;
    return Stream.from({
      inputs: [salted.blocks(rest), merged.blocks(ranges.map((range) => slicesOf(merged, range)))],
      format: 'blocks',
      partitions: ranges.length,
      partitioning: { keys: keys.map((key) => [key]), buckets: salted.partitions, ranges },
      consumes: [salted, merged],
      node: physicalNode({ name: 'ShuffleRead', detail, children: [merged.node], output: salted.output }),
    });
  }
}

export async function lowerAggregate(plan: Aggregate, run: QueryRun, request: Request): Promise<Stream> {
  const { pushed, kept } = pushThrough(request.filters, plan.keys);
  const input = await run.lower(plan.child, { filters: pushed, wantsBuckets: plan.keys.length > 0 });
  return addFilter(await new AggregateLowering(plan, run).lower(input), [], kept);
}
