// The DataFrame, and those of its methods that change its columns. The classes that it extends hold the rest.

import { refuseToSend } from '../../../packages/closure/hooks.ts';
import type { RDD } from '../../../packages/core/rdd/rdd.ts';
import { backquoted } from '../../parser/sql-text.ts';
import { junctionNode } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { JoinKind } from '../../plan/unresolved/plan.ts';
import {
  type Dictionary,
  entriesOf,
  invalidArgument,
  listOf,
  refuseSurplus,
  requireChoice,
  requireKeys,
  requireText,
} from '../argument-checks.ts';
import { Column, type ColumnOrName, columnExpr, expressionsOf, nameExpr } from '../column/column.ts';
import { plainFields, type StructType } from '../data-types.ts';
import { expr as sqlExpr } from '../functions/special-functions.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';
import { conformPlan } from './conform.ts';
import { GroupedData, keysOf } from './grouped-data.ts';
import { Statistics } from './statistics.ts';
import { transposePlan } from './transpose.ts';
import type {
  ColumnName,
  ColumnOf,
  ColumnPath,
  Joined,
  JoinType,
  Renamed,
  Resolve,
  Row,
  Selected,
  Selection,
  Subtotalled,
  WithColumn,
  WithColumns,
  Without,
} from './typing.ts';

const JOIN_KINDS: Readonly<Record<string, JoinKind>> = {
  ...{ inner: 'inner', cross: 'cross', left: 'left', leftouter: 'left', right: 'right', rightouter: 'right' },
  ...{ full: 'full', fullouter: 'full', outer: 'full', semi: 'semi', leftsemi: 'semi', anti: 'anti', leftanti: 'anti' },
};

type KeysWithPositions<R> = readonly (number | ColumnOf<R> | readonly (number | ColumnOf<R>)[])[];

function computedColumn(name: string, column: Column): { name: string; expr: UnresolvedExpr } {
  if (!(column instanceof Column))
    throw invalidArgument(`The value of \`${name}\``, 'a Column (F.lit makes a constant)', column);
  return { name: requireText(name, "A column's name"), expr: column.expr };
}

/** A condition that is given but empty is more likely a slip than a wish for every pair of rows. */
function joinArguments<On>(args: [on?: On, how?: string]): [on?: On, how?: string] {
  const [on, how, ...surplus] = args;
  refuseSurplus(surplus, 'join', 'Give several keys or conditions in one array.');
  const isEmpty = args.length > 0 && (on === undefined || (Array.isArray(on) && on.length === 0));
  if (!isEmpty || how === 'cross') return args;
  throw invalidArgument('The condition of a join', "a Column or columns' names (for all pairs, use crossJoin)", on);
}

/**
 * A table that is computed when an action asks for it. Transformations are synchronous and lazy; whatever needs rows
 * or a schema gives a promise. With a row type `R`, column names are checked and rows are typed.
 *
 * @example
 * const sales = spark.read.parquet<{ country: string; amount: number }>('sales');
 * await sales.filter(F.col('amount').gt(10)).groupBy('country').agg(F.sum('amount').as('total')).show();
 */
export class DataFrame<
  /** @ts-expect-error A typed frame may be used as an untyped one. The compiler cannot see that through conditional types. */
  out R extends object = Row,
> extends Statistics<R> {
  /** Declares the type of the rows, which is not checked against the data. @example df.as<{ id: number }>() */
  as<Declared extends object>(): DataFrame<Declared> {
    return this as never;
  }

  /** A column of this very frame, even after a join with a frame that has the same names. @example a.join(b, a.col('id').eq(b.col('id'))) */
  col<const Name extends ColumnPath<R> | '*'>(name: Name): Column<Name extends keyof R ? R[Name] : unknown, Name> {
    return new Column(nameExpr(requireText(name, "A column's name"), this.plan.planId));
  }

  /** The columns whose whole names match. @example df.select(df.colRegex('`price_.*`')) */
  colRegex(pattern: string): Column {
    return new Column({
      kind: 'star',
      pattern: requireText(pattern, 'A pattern').replace(/^`(.*)`$/s, '$1'),
      planId: this.plan.planId,
    });
  }

  /** @example df.select('name', F.col('age').plus(1).as('next')) */
  select<const Items extends Selection<R>>(...columns: Items): DataFrame<Selected<R, Items>> {
    return this.with({ kind: 'project', child: this.plan, columns: expressionsOf(columns) });
  }

  /** @example df.selectExpr('name', 'age + 1 AS next') */
  selectExpr<Result extends object = Row>(...expressions: readonly (string | readonly string[])[]): DataFrame<Result> {
    return this.withSql(expressions.flat(), (columns) => ({ kind: 'project', child: this.plan, columns }));
  }

  /** Adds a column, or replaces the one of that name. @example df.withColumn('adult', F.col('age').geq(18)) */
  withColumn<const Name extends string, T>(
    name: Name,
    column: Column<T>,
  ): DataFrame<WithColumn<R, Name, Resolve<T, R>>> {
    return this.with({ kind: 'withColumns', child: this.plan, columns: [computedColumn(name, column)] });
  }

  /** Adds or replaces several columns. @example df.withColumns({ net: F.col('gross').divide(1.2) }) */
  withColumns<Columns extends Readonly<Record<string, Column>>>(
    columns: Columns,
    ...surplus: never[]
  ): DataFrame<WithColumns<R, Columns>> {
    refuseSurplus(surplus, 'withColumns', 'Give all the columns in one object.');
    const computed = entriesOf(columns, 'The columns').map(([name, column]) => computedColumn(name, column));
    return this.with({ kind: 'withColumns', child: this.plan, columns: computed });
  }

  /** Changes nothing if there is no such column. */
  withColumnRenamed<const From extends ColumnName<R>, const To extends string>(
    from: From,
    to: To,
  ): DataFrame<Renamed<R, From, To>> {
    return this.withColumnsRenamed(new Map([[from, to]])) as never;
  }

  /** @example df.withColumnsRenamed({ amount: 'gross', day: 'date' }) */
  withColumnsRenamed(names: Dictionary<string>): DataFrame {
    const renames = entriesOf(names, 'The names').map(
      ([from, to]) => [requireText(from, 'The old name'), requireText(to, 'The new name')] as const,
    );
    return this.with({ kind: 'rename', child: this.plan, renames });
  }

  /** Names that it does not have are ignored. */
  drop<const Names extends readonly ColumnName<R>[]>(...columns: Names): DataFrame<Without<R, Names[number]>>;
  drop(...columns: readonly (Column | ColumnName<R> | readonly string[])[]): DataFrame;
  drop(...given: readonly (ColumnOrName | readonly string[])[]): DataFrame {
    const all = given.flat();
    const names = all.filter((column) => typeof column === 'string');
    return this.with({
      kind: 'drop',
      child: this.plan,
      names,
      columns: expressionsOf(all.filter((column) => typeof column !== 'string')),
    });
  }

  /** Names all the columns, by position. */
  toDF<Result extends object = Row>(...names: readonly (string | readonly string[])[]): DataFrame<Result> {
    if (names.length === 0) return this as never;
    return this.with({
      kind: 'toDF',
      child: this.plan,
      names: names.flat().map((name) => requireText(name, "A column's name")),
    });
  }

  /** The columns and fields of `schema`, found by name and cast. Those that it lacks are NULL. @example df.to('id BIGINT, name STRING') */
  to<Result extends object = Row>(schema: string | StructType): DataFrame<Result> {
    return this.with(conformPlan(this.runtime, this.plan, plainFields(schema)));
  }

  /**
   * Joins on a condition, or on columns that both sides have, which then appear once.
   *
   * @example
   * orders.join(customers, 'customer_id', 'left');
   * orders.join(customers, orders.col('buyer').eq(customers.col('id')));
   */
  join<Other extends object, const How extends JoinType = 'inner'>(
    other: DataFrame<Other>,
    on?:
      | (ColumnName<R> & ColumnName<Other>)
      | readonly (ColumnName<R> & ColumnName<Other>)[]
      | Column
      | readonly Column[]
      | null,
    how?: How,
  ): DataFrame<Joined<R, Other, How>>;
  join(other: DataFrame, ...args: [on?: ColumnOrName | readonly ColumnOrName[] | null, how?: string]): unknown {
    const [on, how] = joinArguments(args);
    const keys = listOf<ColumnOrName>(on ?? []);
    const using = keys.length > 0 && keys.every((key) => typeof key === 'string') ? keys : undefined;
    const condition = keys.length > 0 && using === undefined ? junctionNode('and', expressionsOf(keys)) : undefined;
    const type = requireChoice(how ?? 'inner', JOIN_KINDS, 'The join type');
    return this.with({ kind: 'join', type, left: this.plan, right: this.planOf(other), using, condition });
  }

  /** Every row beside every row of `other`. */
  crossJoin<Other extends object>(other: DataFrame<Other>, ...surplus: never[]): DataFrame<Joined<R, Other, 'cross'>> {
    refuseSurplus(surplus, 'crossJoin', 'For a condition, use join.');
    return this.join(other, null, 'cross');
  }

  /** A join whose right side may refer to the columns of the left. */
  lateralJoin<Other extends object, const How extends 'inner' | 'cross' | 'left' = 'inner'>(
    other: DataFrame<Other>,
    on?: Column | null,
    how?: How,
  ): DataFrame<Joined<R, Other, How>>;
  lateralJoin(other: DataFrame, ...args: [on?: Column | null, how?: string]): unknown {
    const [on = null, how] = joinArguments(args);
    const type = requireChoice(
      how ?? 'inner',
      { inner: 'inner', cross: 'cross', left: 'left' } as const,
      'The join type',
    );
    return this.with({
      kind: 'join',
      type,
      left: this.plan,
      right: this.planOf(other),
      condition: on === null ? undefined : columnExpr(on),
      lateral: true,
    });
  }

  /** `union` with columns matched by name. With `allowMissingColumns`, one that a side lacks is NULL there. */
  unionByName<Other extends object>(other: DataFrame<Other>): DataFrame<R>;
  unionByName<Other extends object>(
    other: DataFrame<Other>,
    options: { allowMissingColumns: boolean } | boolean,
  ): DataFrame;
  unionByName(other: DataFrame, options: { allowMissingColumns: boolean } | boolean = false): unknown {
    const byName =
      typeof options === 'boolean'
        ? { allowMissingColumns: options }
        : requireKeys(options, ['allowMissingColumns'], 'unionByName');
    return this.with({
      kind: 'setOperation',
      operation: 'union',
      all: true,
      left: this.plan,
      right: this.planOf(other),
      byName,
    });
  }

  /** A number is a column's position, from 1. @example df.groupBy('country').agg(F.avg('amount').as('mean')) */
  groupBy<const Keys extends Selection<R>>(...keys: Keys): GroupedData<R, Selected<R, Keys>>;
  groupBy(...keys: KeysWithPositions<R>): GroupedData<R>;
  groupBy(...keys: readonly unknown[]): unknown {
    return new GroupedData(this, keysOf(keys), (exprs) => exprs.map((expr) => ({ kind: 'expression', expr })));
  }

  /** Groups by each prefix of the keys. */
  rollup<const Keys extends Selection<R>>(...keys: Keys): GroupedData<R, Subtotalled<Selected<R, Keys>>>;
  rollup(...keys: KeysWithPositions<R>): GroupedData<R>;
  rollup(...keys: readonly unknown[]): unknown {
    return new GroupedData(this, keysOf(keys), (exprs) => [{ kind: 'rollup', elements: exprs.map((expr) => [expr]) }]);
  }

  /** Groups by each subset of the keys. */
  cube<const Keys extends Selection<R>>(...keys: Keys): GroupedData<R, Subtotalled<Selected<R, Keys>>>;
  cube(...keys: KeysWithPositions<R>): GroupedData<R>;
  cube(...keys: readonly unknown[]): unknown {
    return new GroupedData(this, keysOf(keys), (exprs) => [{ kind: 'cube', elements: exprs.map((expr) => [expr]) }]);
  }

  /** @example df.groupingSets([['country', 'city'], []], 'country', 'city').count() */
  groupingSets<const Keys extends Selection<R>>(
    sets: readonly (readonly ColumnOf<R>[])[],
    ...keys: Keys
  ): GroupedData<R, Subtotalled<Selected<R, Keys>>> {
    const elements = sets.map(expressionsOf);
    return new GroupedData(this, keysOf(keys), (exprs) => [{ kind: 'sets', elements, keys: exprs }]);
  }

  /** Aggregates all rows into one. @example df.agg(F.max('amount').as('most')) */
  agg<const Items extends readonly Column[]>(...aggregates: Items): DataFrame<Selected<R, Items>>;
  agg(functionsByColumn: Dictionary<string>): DataFrame;
  agg(...aggregates: unknown[]): unknown {
    return this.groupBy().agg(...(aggregates as Column[]));
  }

  /** Turns columns into rows. If `values` is null, all but `ids`. @example df.unpivot('id', ['q1', 'q2'], 'quarter', 'sales') */
  unpivot(
    ids: ColumnOf<R> | readonly ColumnOf<R>[],
    values: ColumnOf<R> | readonly ColumnOf<R>[] | null,
    variableName: string,
    valueName: string,
  ): DataFrame {
    return this.with({
      kind: 'unpivot',
      child: this.plan,
      ids: expressionsOf([ids]),
      groups: values === null ? undefined : expressionsOf([values]).map((column) => ({ columns: [column] })),
      variableName: requireText(variableName, "The variable column's name"),
      valueNames: [requireText(valueName, "The value column's name")],
      includeNulls: true,
    });
  }

  /** The same as `unpivot`. */
  melt(...args: Parameters<DataFrame<R>['unpivot']>): DataFrame {
    return this.unpivot(...args);
  }

  /** Makes a column of each row, named by `indexColumn`, which is the first by default. @example df.describe().transpose() */
  transpose(indexColumn?: ColumnName<R>): DataFrame {
    return this.with(transposePlan(this.runtime, this.plan, indexColumn));
  }

  /** Adds a column that numbers the rows from 0. All rows pass through one task. */
  zipWithIndex<const Name extends string = 'index'>(
    name: Name = 'index' as Name,
  ): DataFrame<WithColumn<R, Name, number>> {
    const placed = this.as<Row>().withColumn(name, sqlExpr('monotonically_increasing_id()'));
    return this.with(placed.withColumn(name, sqlExpr(`row_number() OVER (ORDER BY ${backquoted(name)}) - 1L`)).plan);
  }

  /** This frame, of one column and at most one row, as a value. @example df.filter(F.col('x').gt(df.agg(F.avg('x')).scalar())) */
  scalar(): Column {
    return new Column({ kind: 'subquery', form: 'scalar', plan: this.plan, args: [] });
  }

  /** Whether this frame has a row, as a condition. */
  exists(): Column<boolean> {
    return new Column({ kind: 'subquery', form: 'exists', plan: this.plan, args: [] });
  }

  /** Each row as JSON text. @example await df.toJSON().saveAsTextFile('out') */
  toJSON(): RDD<string>;
  toJSON(keyFromStringify?: string): RDD<string> {
    if (keyFromStringify !== undefined)
      throw invalidArgument('What JSON.stringify is given', 'rows, from await df.collect()', this);
    return this.selectExpr<{ json: string }>('to_json(struct(*)) AS json').rdd.map((row) => row.json);
  }

  /** Calls `step` with this frame, so that a step of your own reads as part of a chain. */
  transform<Args extends unknown[], Result>(
    step: (frame: DataFrame<R>, ...args: Args) => Result,
    ...args: Args
  ): Result {
    return step(this, ...args);
  }
}

refuseSurplusIn(DataFrame);
refuseToSend(DataFrame, 'A DataFrame exists only on the driver. Join with it, or collect its rows first.');
