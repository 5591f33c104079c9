// Rows grouped by some keys, waiting for their aggregates.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type Field, isNumeric } from '../../columnar/data-type.ts';
import { asRows } from '../../columnar/rows.ts';
import { aliasNode, columnNode, literalNode } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Grouping, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Request } from '../../session/backend.ts';
import { PIVOT_MAX_VALUES } from '../../session/settings.ts';
import {
  type Dictionary,
  entriesOf,
  invalidArgument,
  refuseSurplus,
  requireCount,
  requireText,
} from '../argument-checks.ts';
import { Column, columnExpr, nameExpr, valueExpr } from '../column/column.ts';
import { literalOf } from '../column/literal.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';
import { limited } from './actions/actions.ts';
import type { DataFrame } from './dataframe.ts';
import type { ColumnName, ColumnOf, Merged, Row, Selected } from './typing.ts';

interface Pivot {
  readonly column: UnresolvedExpr;
  readonly values?: readonly UnresolvedExpr[];
}

/** A number is a position among the frame's columns, from 1. */
type Key = UnresolvedExpr | number;

/** @internal */
export const keysOf = (keys: readonly unknown[]): Key[] =>
  keys.flat().map((key) => (typeof key === 'number' ? requireCount(key, 'A position', 1) : columnExpr(key as Column)));

function columnAt(position: number, fields: readonly Field[]): UnresolvedExpr {
  if (position <= fields.length) return columnNode(fields[position - 1].name);
  throw new SparkError('GROUP_BY_POS_OUT_OF_RANGE', `There is no column ${position}: the frame has ${fields.length}.`);
}

const call = (name: string, argument: UnresolvedExpr): UnresolvedExpr => ({ kind: 'call', name, args: [argument] });

const namedCalls = (functionsByColumn: Dictionary<string>): UnresolvedExpr[] =>
  entriesOf(functionsByColumn, 'The argument of agg').map(([column, name]) =>
    call(name === 'mean' ? 'avg' : requireText(name, `The name of the function for \`${column}\``), nameExpr(column)),
  );

/**
 * What `groupBy`, `rollup`, `cube` and `groupingSets` give. `Keys` is the part of a result row that holds the keys.
 *
 * @example
 * sales.groupBy('country').agg(F.sum('amount').as('total'), F.count('*').as('orders'));
 */
export class GroupedData<R extends object = Row, Keys = Row> {
  /** @internal */
  constructor(
    private readonly frame: DataFrame<R>,
    private readonly keys: readonly Key[],
    private readonly groupingOf: (keys: readonly UnresolvedExpr[]) => readonly Grouping[],
    private readonly pivoted?: Pivot,
  ) {}

  /** Takes aggregate columns, or a function's name for each column, as in `{ amount: 'max' }`. */
  agg<const Items extends readonly Column[]>(...aggregates: Items): DataFrame<Merged<Keys, Selected<R, Items>>>;
  agg(functionsByColumn: Dictionary<string>): DataFrame;
  agg(...aggregates: unknown[]): unknown {
    const [first] = aggregates;
    if (first === undefined)
      throw new SparkError('INVALID_ARGUMENT', "agg needs at least one aggregate, such as F.count('*').");
    const exprs =
      first instanceof Column || Array.isArray(first)
        ? (aggregates.flat() as Column[]).map(columnExpr)
        : (aggregates as Dictionary<string>[]).flatMap(namedCalls);
    return this.frame.with(this.aggregated(exprs));
  }

  /** The number of rows in each group, as `count`. */
  count(...surplus: never[]): DataFrame<Merged<Keys, { count: number }>> {
    refuseSurplus(surplus, 'count', 'To count the values of a column, use agg(F.count(column)).');
    return this.frame.with(this.aggregated([aliasNode(call('count', literalOf(1)), 'count')]));
  }

  /** The sum of each of these columns, or of all numeric ones. */
  sum(...columns: ColumnName<R>[]): DataFrame {
    return this.numeric('sum', columns);
  }

  /** As `sum`, for the mean. */
  avg(...columns: ColumnName<R>[]): DataFrame {
    return this.numeric('avg', columns);
  }

  /** The same as `avg`. */
  mean(...columns: ColumnName<R>[]): DataFrame {
    return this.numeric('avg', columns);
  }

  /** As `sum`, for the least value. */
  min(...columns: ColumnName<R>[]): DataFrame {
    return this.numeric('min', columns);
  }

  /** As `sum`, for the greatest value. */
  max(...columns: ColumnName<R>[]): DataFrame {
    return this.numeric('max', columns);
  }

  /** Makes a column of each value. Without `values`, a first job finds them. @example df.groupBy('year').pivot('country').sum('amount') */
  pivot(column: ColumnOf<R>, values?: readonly unknown[]): GroupedData<Row> {
    if (this.pivoted !== undefined || this.groupingOf([]).some(({ kind }) => kind !== 'expression')) {
      throw new SparkError('UNSUPPORTED_FEATURE.PIVOT_AFTER_GROUP_BY', 'pivot can only follow groupBy, and only once.');
    }
    if (values !== undefined && !Array.isArray(values))
      throw invalidArgument('The values of pivot', 'an array', values);
    return new GroupedData(this.frame as never, this.keys, this.groupingOf, {
      column: columnExpr(column),
      values: values?.map(valueExpr),
    });
  }

  private aggregated(aggregates: readonly UnresolvedExpr[]): UnresolvedPlan {
    const { frame, keys } = this;
    if (keys.every((key) => typeof key !== 'number')) return this.aggregatedBy(keys, aggregates);
    return frame.runtime.defer('groupBy', async (request) => {
      const fields = await frame.runtime.backend.schema(frame.plan, request);
      const named = keys.map((key) => (typeof key === 'number' ? columnAt(key, fields) : key));
      return this.aggregatedBy(named, aggregates);
    });
  }

  private aggregatedBy(keys: readonly UnresolvedExpr[], aggregates: readonly UnresolvedExpr[]): UnresolvedPlan {
    const { frame, pivoted } = this;
    if (pivoted === undefined)
      return {
        kind: 'aggregate',
        child: frame.plan,
        groupBy: this.groupingOf(keys),
        columns: [...keys, ...aggregates],
      };
    const pivot = (values: readonly UnresolvedExpr[]): UnresolvedPlan => ({
      kind: 'pivot',
      child: frame.plan,
      groupBy: keys,
      column: pivoted.column,
      values,
      aggregates,
    });
    if (pivoted.values !== undefined) return pivot(pivoted.values);
    return frame.runtime.defer('pivot', async (request) => pivot(await this.valuesOf(pivoted.column, request)));
  }

  private async valuesOf(column: UnresolvedExpr, request: Request): Promise<UnresolvedExpr[]> {
    const most = PIVOT_MAX_VALUES.get(request.settings);
    const child: UnresolvedPlan = {
      kind: 'distinct',
      child: { kind: 'project', child: this.frame.plan, columns: [aliasNode(column, 'value')] },
    };
    const sorted: UnresolvedPlan = {
      kind: 'sort',
      child,
      keys: [{ expr: columnNode('value'), ascending: true, nullsFirst: true }],
      global: true,
    };
    const { schema, rows } = asRows(await this.frame.runtime.backend.collect(limited(sorted, most + 1), request));
    if (rows.length > most) {
      throw new SparkError(
        'PIVOT_TOO_MANY_VALUES',
        `The pivot column has over ${most} values. List those that you want, or raise ${PIVOT_MAX_VALUES.key}.`,
      );
    }
    return rows.map(([value]) => literalNode(value, schema[0].type));
  }

  private numeric(name: string, columns: readonly string[]): DataFrame {
    const { frame } = this;
    if (columns.length > 0) return frame.with(this.aggregated(columns.map((column) => call(name, columnExpr(column)))));
    return frame.with(
      frame.runtime.defer(name, async (request) => {
        const numbers = (await frame.runtime.backend.schema(frame.plan, request)).filter((field) =>
          isNumeric(field.type),
        );
        return this.aggregated(numbers.map((field) => call(name, columnNode(field.name))));
      }),
    );
  }
}

refuseSurplusIn(GroupedData);
