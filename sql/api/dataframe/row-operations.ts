// The methods of a DataFrame that keep its columns: they choose, order, move, name or cache its rows.

import type { ActionOptions } from '../../../packages/core/public.ts';
import { StorageLevel, storageLevelOf } from '../../../packages/core/storage-level.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { parseExpression, parseTableName } from '../../parser/parse.ts';
import type { CreateView } from '../../plan/unresolved/command.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { RepartitionNode, SetOperationNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { parserOptionsOf } from '../../session/syntax.ts';
import {
  invalidArgument,
  refuseSurplus,
  requireCount,
  requireFlag,
  requireFraction,
  requireKeys,
  requireText,
} from '../argument-checks.ts';
import { Column, columnExpr, nameExpr, type SortColumn, sortOrderOf, valueExpr } from '../column/column.ts';
import { literalOf } from '../column/literal.ts';
import type { SparkSession } from '../session.ts';
import { Actions, limited } from './actions/actions.ts';
import { type SortKeys, sortOrdersOf } from './sort-keys.ts';
import type { ColumnName, ColumnOf } from './typing.ts';

export interface SampleOptions {
  withReplacement?: boolean;
  seed?: number;
}

/** @internal A seed is drawn when the frame is made, so that every action sees the same sample. */
export const seedOr = (seed: number | undefined): number =>
  seed === undefined ? Math.floor(Math.random() * 2 ** 31) : requireCount(seed, 'The seed', Number.MIN_SAFE_INTEGER);

export abstract class RowOperations<R> extends Actions<R> {
  /** Keeps the rows where the condition is true. @example df.filter(F.col('age').gt(17)).filter("name LIKE 'A%'") */
  filter(condition: Column | string, ...surplus: never[]): this {
    refuseSurplus(surplus, 'filter', 'Join conditions with a.and(b).');
    if (typeof condition === 'string')
      return this.withSql([condition], ([parsed]) => ({ kind: 'filter', child: this.plan, condition: parsed }));
    if (!(condition instanceof Column))
      throw invalidArgument('A condition', 'a Column or SQL text (for a function, use F.udf)', condition);
    return this.with({ kind: 'filter', child: this.plan, condition: condition.expr });
  }

  /** The same as `filter`. */
  where(condition: Column | string, ...surplus: never[]): this {
    return this.filter(condition, ...surplus);
  }

  /**
   * @example
   * df.orderBy(F.desc('amount'), 'name');
   * df.orderBy(['amount', 'name'], { ascending: [false, true] });
   */
  orderBy(...keys: SortKeys<R>): this {
    return this.sorted(keys, true);
  }

  /** The same as `orderBy`. */
  sort(...keys: SortKeys<R>): this {
    return this.sorted(keys, true);
  }

  /** Sorts each partition by itself, with no shuffle. */
  sortWithinPartitions(...keys: SortKeys<R>): this {
    return this.sorted(keys, false);
  }

  /** The first `count` rows. */
  limit(count: number, ...surplus: never[]): this {
    refuseSurplus(surplus, 'limit', 'To skip rows, call offset first.');
    return this.with(limited(this.plan, count));
  }

  /** All but the first `count` rows. */
  offset(count: number): this {
    return this.with({ kind: 'limit', child: this.plan, offset: literalOf(requireCount(count, 'The number of rows')) });
  }

  /** One of each set of equal rows. */
  distinct(...surplus: never[]): this {
    refuseSurplus(surplus, 'distinct', 'To compare only some columns, use dropDuplicates.');
    return this.with({ kind: 'distinct', child: this.plan });
  }

  /** Keeps one row for each combination of these columns, or of all. @example df.dropDuplicates(['email']) */
  dropDuplicates(...columns: readonly (ColumnName<R> | readonly ColumnName<R>[])[]): this {
    const names = (columns as readonly (string | readonly string[])[])
      .flat()
      .map((name) => requireText(name, "A column's name"));
    return this.with({ kind: 'distinct', child: this.plan, columns: columns.length === 0 ? undefined : names });
  }

  /** The rows of both, matched by position, duplicates included. */
  union<Other>(other: RowOperations<Other>, ...surplus: never[]): this {
    refuseSurplus(surplus, 'union', 'Chain the calls: a.union(b).union(c).');
    return this.combined('union', true, other);
  }

  /** The same as `union`. */
  unionAll<Other>(other: RowOperations<Other>, ...surplus: never[]): this {
    return this.union(other, ...surplus);
  }

  /** The distinct rows that are in both. Columns are matched by position. */
  intersect<Other>(other: RowOperations<Other>): this {
    return this.combined('intersect', false, other);
  }

  /** As `intersect`, with each row as often as the side that has it less often. */
  intersectAll<Other>(other: RowOperations<Other>): this {
    return this.combined('intersect', true, other);
  }

  /** The distinct rows that `other` lacks: SQL's EXCEPT. */
  subtract<Other>(other: RowOperations<Other>): this {
    return this.combined('except', false, other);
  }

  /** As `subtract`, but each row of `other` removes only one copy. */
  exceptAll<Other>(other: RowOperations<Other>): this {
    return this.combined('except', true, other);
  }

  /** About this fraction of the rows. @example df.sample(0.1, { seed: 7 }) */
  sample(fraction: number, options: SampleOptions | number = {}): this {
    const { withReplacement = false, seed } =
      typeof options === 'number' ? { seed: options } : requireKeys(options, ['withReplacement', 'seed'], 'sample');
    const upper =
      requireFlag(withReplacement, 'withReplacement') && Number.isFinite(fraction) && fraction > 1
        ? fraction
        : requireFraction(fraction, 'The fraction');
    return this.with({ kind: 'sample', child: this.plan, lower: 0, upper, withReplacement, seed: seedOr(seed) });
  }

  /** Deals each row to one of several frames. @example const [train, test] = df.randomSplit([0.8, 0.2], 7); */
  randomSplit(weights: readonly number[], seed?: number): this[] {
    const total =
      Array.isArray(weights) && weights.every((weight) => weight >= 0)
        ? weights.reduce((sum, weight) => sum + weight, 0)
        : 0;
    if (!(total > 0 && Number.isFinite(total)))
      throw invalidArgument('The weights', 'numbers from 0 up, not all 0', weights);
    const shared = { kind: 'sample', child: this.plan, withReplacement: false, seed: seedOr(seed) } as const;
    let sum = 0;
    return weights.map((weight) => {
      const lower = sum / total;
      sum += weight;
      return this.with({ ...shared, split: true, lower, upper: sum / total });
    });
  }

  /** Shuffles the rows by the hash of some columns, or evenly. @example df.repartition(16, 'customer') */
  repartition(first: number | ColumnOf<R>, ...columns: ColumnOf<R>[]): this {
    const keys = (typeof first === 'number' ? columns : [first, ...columns]).map(columnExpr);
    return this.moved(keys.length > 0 ? { kind: 'hash', keys } : { kind: 'roundRobin' }, first);
  }

  /** Gives each partition a range of the keys. @example df.repartitionByRange(8, 'day') */
  repartitionByRange(first: number | ColumnOf<R> | SortColumn, ...columns: (ColumnOf<R> | SortColumn)[]): this {
    const keys = (typeof first === 'number' ? columns : [first, ...columns]).map(sortOrderOf);
    if (keys.length === 0) throw new SparkError('INVALID_ARGUMENT', 'repartitionByRange needs at least one column.');
    return this.moved({ kind: 'range', keys }, first);
  }

  /** Merges partitions without a shuffle. */
  coalesce(partitions: number): this {
    return this.moved({ kind: 'coalesce' }, requireCount(partitions, 'The number of partitions', 1));
  }

  /** Strings name columns, but for those in an array, which are values. @example df.hint('broadcast') */
  hint(name: string, ...parameters: unknown[]): this {
    const argument = (value: unknown): UnresolvedExpr =>
      typeof value === 'string' ? nameExpr(value) : valueExpr(value);
    const args = parameters.flatMap((value) => (Array.isArray(value) ? value.map(valueExpr) : [argument(value)]));
    return this.with({ kind: 'hint', child: this.plan, name: requireText(name, "A hint's name"), args });
  }

  /** Gives the columns a qualifier. @example people.alias('a').join(people.alias('b'), F.expr('a.boss = b.id')) */
  alias(name: string): this {
    return this.with({ kind: 'subqueryAlias', child: this.plan, name: requireText(name, 'An alias') });
  }

  /** Keeps the rows, once they have been computed, for every query that has this one inside it. */
  persist(level: StorageLevel | string = StorageLevel.MEMORY_AND_DISK): this {
    const { name } = storageLevelOf(level);
    this.runtime.command('persist', (request) => this.runtime.backend.persist(this.plan, name, request));
    return this;
  }

  /** `persist` in memory, and on disk what does not fit. */
  cache(): this {
    return this.persist();
  }

  /** Drops the cached rows, and stops caching. */
  unpersist(): this {
    this.runtime.command('unpersist', (request) => this.runtime.backend.unpersist(this.plan, request));
    return this;
  }

  /** The level at which it is cached, or `StorageLevel.NONE`. */
  storageLevel(): Promise<StorageLevel> {
    return this.act('storageLevel', async (backend, request) =>
      storageLevelOf((await backend.storageLevel(this.plan, request)) ?? 'NONE'),
    );
  }

  /** Computes the rows now, and gives a frame whose plan only reads them. It keeps the plan of a loop short. */
  localCheckpoint(options?: ActionOptions): Promise<this> {
    return this.act(
      'localCheckpoint',
      async (backend, request) => this.with(await backend.checkpoint(this.plan, request)),
      options,
    );
  }

  /** Names this frame for SQL, within the session. @example df.createOrReplaceTempView('sales') */
  createOrReplaceTempView(name: string): Promise<void> {
    return this.createView(name, 'temporary', 'replace');
  }

  /** As `createOrReplaceTempView`, but it is an error if the view exists. */
  createTempView(name: string): Promise<void> {
    return this.createView(name, 'temporary', 'fail');
  }

  /** Every session of the application sees it, as `global_temp.name`. */
  createOrReplaceGlobalTempView(name: string): Promise<void> {
    return this.createView(name, 'global', 'replace');
  }

  /** As `createOrReplaceGlobalTempView`, but it is an error if the view exists. */
  createGlobalTempView(name: string): Promise<void> {
    return this.createView(name, 'global', 'fail');
  }

  /** @internal A frame of the same class over another plan. */
  with<Frame = this>(plan: UnresolvedPlan): Frame {
    return new (this.constructor as new (session: SparkSession, plan: UnresolvedPlan) => Frame)(
      this.sparkSession,
      plan,
    );
  }

  /** @internal Only text with a subquery can name a view, and so needs its names fixed as of now. */
  withSql<Frame = this>(texts: readonly string[], build: (parsed: UnresolvedExpr[]) => UnresolvedPlan): Frame {
    const options = parserOptionsOf(this.runtime.settings.values);
    const plan = build(texts.map((text) => parseExpression(requireText(text, 'An expression'), options)));
    return this.with(texts.some((text) => /\b(select|table)\b/i.test(text)) ? this.runtime.bind(plan) : plan);
  }

  /** @internal */
  planOf<Other>(other: Actions<Other>): UnresolvedPlan {
    if (other instanceof Actions) return other.plan;
    throw invalidArgument('The other side', 'a DataFrame', other);
  }

  private sorted(keys: SortKeys<R>, global: boolean): this {
    return this.with({ kind: 'sort', child: this.plan, keys: sortOrdersOf(keys), global });
  }

  private combined<Other>(operation: SetOperationNode['operation'], all: boolean, other: Actions<Other>): this {
    return this.with({ kind: 'setOperation', operation, all, left: this.plan, right: this.planOf(other) });
  }

  private moved(distribution: RepartitionNode['distribution'], count: unknown): this {
    const partitions = typeof count === 'number' ? requireCount(count, 'The number of partitions', 1) : undefined;
    return this.with({ kind: 'repartition', child: this.plan, distribution, partitions });
  }

  private createView(name: string, scope: CreateView['scope'], ifExists: CreateView['ifExists']): Promise<void> {
    return this.runtime.perform(`create view ${name}`, () => ({
      kind: 'createView',
      name: parseTableName(requireText(name, "A view's name")),
      scope,
      ifExists,
      query: this.plan,
    }));
  }
}
