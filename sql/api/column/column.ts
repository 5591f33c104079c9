// An expression, built by method calls.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { DOUBLE } from '../../columnar/data-type.ts';
import { parseColumnName } from '../../parser/parse.ts';
import { aliasNode, literalNode, operatorNode } from '../../plan/unresolved/build.ts';
import type { SortOrder, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { invalidArgument, refuseSurplus, requireText } from '../argument-checks.ts';
import { type DataTypeLike, plainType } from '../data-types.ts';
import type { Computed, TypeOfCast, TypeOfOperand } from '../dataframe/typing.ts';
import { refuseSurplusIn } from '../surplus-arguments.ts';
import { withFreshDraws } from './fresh-draws.ts';
import { asBound, literalOf, requireExact } from './literal.ts';
import type { WindowSpec } from './window.ts';

export type ColumnOrName = Column | string;

type Condition = Column<boolean | null>;
type Arithmetic<T, Operand> = Column<Computed<T | TypeOfOperand<Operand>>>;

/** DataFrames are made of columns, so this file cannot import their class. */
const isFrame = (value: unknown): value is { scalar(): Column } => typeof Object(value).scalar === 'function';

/** A factor such as 2 ** 60 is a DOUBLE, whatever its digits. */
const asFactor = (value: unknown): unknown =>
  typeof value === 'number' && !Number.isSafeInteger(value) ? new Column(literalNode(value, DOUBLE)) : value;

/** A column and a direction, for `orderBy`. @example df.orderBy(F.col('amount').desc()) */
export class SortColumn {
  /** @internal */
  readonly order: SortOrder;
  declare private readonly isSortColumn: true;

  /** @internal */
  constructor(order: SortOrder) {
    this.order = order;
  }
}

/**
 * A column, or a computation on columns. Where a method takes another operand, a plain value is a literal, even a
 * string. `T` and `Name` carry the value's type and the column's name into typed DataFrames.
 *
 * @example
 * const total = F.col('price').multiply(F.col('quantity')).as('total');
 * sales.select(total).filter(F.col('total').gt(100).and(F.col('total').isNotNull()));
 */
export class Column<out T = unknown, out Name extends string = string> {
  private readonly node: UnresolvedExpr;
  /** Never set: it only carries the types. */
  declare readonly typing?: { readonly value: T; readonly name: Name };

  /** @internal */
  constructor(expr: UnresolvedExpr) {
    this.node = expr;
  }

  /** @internal Read it once for each use. */
  get expr(): UnresolvedExpr {
    return withFreshDraws(this.node);
  }

  /** @internal It keeps a Column from passing for a struct. */
  get [Symbol.toStringTag](): string {
    return 'Column';
  }

  /** Names the column. A generator such as `F.explode` of a map takes a name for each column that it makes. */
  alias<const Alias extends string>(name: Alias): Column<T, Alias>;
  alias(...names: string[]): Column;
  alias(...names: string[]): Column {
    const { expr } = this;
    const named = expr.kind === 'alias' ? expr.expr : expr;
    return new Column(aliasNode(named, requireText(names[0], 'An alias'), ...names.slice(1)));
  }

  /** The same as `alias`. */
  as<const Alias extends string>(name: Alias): Column<T, Alias>;
  as(...names: string[]): Column;
  as(...names: string[]): Column {
    return this.alias(...names);
  }

  /** @example F.col('amount').cast('decimal(9,2)') */
  cast<const Type extends DataTypeLike>(type: Type): Column<TypeOfCast<Type> | null, Name> {
    return new Column({ kind: 'cast', expr: this.expr, type: plainType(type), try: false });
  }

  /** Gives NULL where `cast` would fail. */
  try_cast<const Type extends DataTypeLike>(type: Type): Column<TypeOfCast<Type> | null, Name> {
    return new Column({ kind: 'cast', expr: this.expr, type: plainType(type), try: true });
  }

  /** `=`, which is NULL if either side is. @example F.col('country').eq('uk') */
  eq(other: unknown): Condition {
    return this.apply('=', requireExact(other));
  }

  /** `<>` */
  neq(other: unknown): Condition {
    return this.eq(other).not();
  }

  /** Equality under which NULL equals NULL. */
  eqNullSafe(other: unknown): Column<boolean> {
    return this.apply('<=>', requireExact(other));
  }

  /** `>` */
  gt(other: unknown): Condition {
    return this.apply('>', asBound(other));
  }

  /** `>=` */
  geq(other: unknown): Condition {
    return this.apply('>=', asBound(other));
  }

  /** `<` */
  lt(other: unknown): Condition {
    return this.apply('<', asBound(other));
  }

  /** `<=` */
  leq(other: unknown): Condition {
    return this.apply('<=', asBound(other));
  }

  /** Both bounds are included. */
  between(low: unknown, high: unknown): Condition {
    return this.geq(low).and(this.leq(high));
  }

  /** Takes the values, one array or set of them, or a DataFrame of one column. With no values, it is false. */
  isin(...values: unknown[]): Condition {
    const [first] = values;
    const subquery = isFrame(first) ? first.scalar().expr : undefined;
    if (subquery?.kind === 'subquery') return new Column({ ...subquery, form: 'in', args: [this.expr] });
    const list = values.length === 1 && (Array.isArray(first) || first instanceof Set) ? [...first] : values;
    return new Column(
      list.length === 0 ? literalOf(false) : operatorNode('in', [this.expr, ...list.map(requireExact).map(valueExpr)]),
    );
  }

  /** `IS NULL` */
  isNull(): Column<boolean> {
    return this.apply('isnull');
  }

  /** `IS NOT NULL` */
  isNotNull(): Column<boolean> {
    return this.apply('isnotnull');
  }

  /** True for NaN, and false for NULL. */
  isNaN(): Column<boolean> {
    return this.apply('isnan');
  }

  /** @example F.col('amount').gt(10).and(F.col('country').eq('uk')) */
  and(other: Column, ...surplus: never[]): Condition {
    refuseSurplus(surplus, 'and', 'Chain the calls: a.and(b).and(c).');
    return new Column(operatorNode('and', [this.expr, computedExpr(other, 'The operand of and')]));
  }

  /** True if either side is, even if the other is NULL. */
  or(other: Column, ...surplus: never[]): Condition {
    refuseSurplus(surplus, 'or', 'Chain the calls: a.or(b).or(c).');
    return new Column(operatorNode('or', [this.expr, computedExpr(other, 'The operand of or')]));
  }

  /** The opposite condition. NULL stays NULL. */
  not(): Condition {
    return this.apply('not');
  }

  /** `+` */
  plus<Operand>(other: Operand, ...surplus: never[]): Arithmetic<T, Operand> {
    refuseSurplus(surplus, 'plus', 'Chain the calls: a.plus(b).plus(c).');
    return this.apply('+', other);
  }

  /** `-` */
  minus<Operand>(other: Operand, ...surplus: never[]): Arithmetic<T, Operand> {
    refuseSurplus(surplus, 'minus', 'Chain the calls: a.minus(b).minus(c).');
    return this.apply('-', other);
  }

  /** `*` */
  multiply<Operand>(other: Operand, ...surplus: never[]): Arithmetic<T, Operand> {
    refuseSurplus(surplus, 'multiply', 'Chain the calls: a.multiply(b).multiply(c).');
    return this.apply('*', asFactor(other));
  }

  /** Whole numbers divide to a DOUBLE. */
  divide<Operand>(other: Operand, ...surplus: never[]): Arithmetic<T, Operand> {
    refuseSurplus(surplus, 'divide', 'Chain the calls: a.divide(b).divide(c).');
    return this.apply('/', asFactor(other));
  }

  /** `%`, whose result has the sign of this column. */
  mod<Operand>(other: Operand, ...surplus: never[]): Arithmetic<T, Operand> {
    refuseSurplus(surplus, 'mod', 'Chain the calls: a.mod(b).mod(c).');
    return this.apply('%', other);
  }

  /** The value with its sign changed. */
  negate(): Column<T> {
    return this.apply('negative');
  }

  /** `&` of whole numbers. */
  bitwiseAND(other: unknown): Column<number | null> {
    return this.apply('&', other);
  }

  /** `|` of whole numbers. */
  bitwiseOR(other: unknown): Column<number | null> {
    return this.apply('|', other);
  }

  /** `^` of whole numbers. */
  bitwiseXOR(other: unknown): Column<number | null> {
    return this.apply('^', other);
  }

  /** `%` matches any text, and `_` one character. */
  like(pattern: Column | string): Condition {
    return this.apply('like', pattern);
  }

  /** `like`, ignoring case. */
  ilike(pattern: Column | string): Condition {
    return this.apply('ilike', pattern);
  }

  /** The pattern is in Java's syntax, and may match any part of the text. */
  rlike(pattern: Column | string): Condition {
    return this.apply('rlike', pattern);
  }

  /** Whether the text holds `part`, which is no pattern. */
  contains(part: unknown): Condition {
    return this.apply('contains', part);
  }

  /** Whether the text begins with `prefix`. */
  startswith(prefix: unknown): Condition {
    return this.apply('startswith', prefix);
  }

  /** Whether the text ends with `suffix`. */
  endswith(suffix: unknown): Condition {
    return this.apply('endswith', suffix);
  }

  /** `start` counts from 1. */
  substr(start: Column | number, length: Column | number): Column<string | null> {
    return this.apply('substring', start, length);
  }

  /** An array's element, counted from 0, or a map's value. */
  getItem(key: unknown): Column {
    return new Column({ kind: 'extract', base: this.expr, key: valueExpr(key) });
  }

  /** A field of a struct. */
  getField(name: string): Column {
    return this.getItem(name);
  }

  /** Adds or replaces a field of a struct. @example F.col('address').withField('geo.lat', 51.5) */
  withField(path: string, value: unknown): Column {
    return new Column({ kind: 'updateField', base: this.expr, path: parseColumnName(path), value: valueExpr(value) });
  }

  /** The struct without these fields. @example F.col('address').dropFields('geo.lat') */
  dropFields(...paths: string[]): Column {
    return new Column(
      paths.reduce<UnresolvedExpr>(
        (base, path) => ({ kind: 'updateField', base, path: parseColumnName(path) }),
        this.expr,
      ),
    );
  }

  /** Adds a branch to `F.when`. @example F.when(age.lt(13), 'child').when(age.lt(20), 'teen').otherwise('adult') */
  when<Value>(condition: Column, value: Value): Column<T | TypeOfOperand<Value>> {
    return new Column(
      operatorNode('case', [
        ...this.branches('when'),
        computedExpr(condition, 'The condition of when'),
        valueExpr(value),
      ]),
    );
  }

  /** The value where no branch of `F.when` applies. Without it, that is NULL. */
  otherwise<Value>(value: Value): Column<T | TypeOfOperand<Value>> {
    return new Column(operatorNode('case', [...this.branches('otherwise'), valueExpr(value)]));
  }

  /** Without a window, over all rows. @example F.rank().over(Window.partitionBy('country').orderBy('amount')) */
  over(...args: [window?: WindowSpec]): Column<T> {
    const [window, ...surplus] = args;
    refuseSurplus(surplus, 'over', 'Chain the calls: Window.partitionBy(…).orderBy(…).');
    if (args.length > 0 && window?.node === undefined)
      throw invalidArgument('The argument of over', 'made with Window', window);
    return new Column({ kind: 'over', call: this.expr, window: window?.node ?? { partitionBy: [], orderBy: [] } });
  }

  /** Calls `step` with this column, so that a step of your own reads as part of a chain. */
  transform<Result>(step: (column: this) => Result): Result {
    return step(this);
  }

  /** Marks a column of the outer query inside `df.scalar()`, `df.exists()` or a lateral join. It is found there anyway. */
  outer(): this {
    return this;
  }

  /** Ascending, with NULL first. */
  asc(): SortColumn {
    return this.asc_nulls_first();
  }

  /** Descending, with NULL last. */
  desc(): SortColumn {
    return this.desc_nulls_last();
  }

  asc_nulls_first(): SortColumn {
    return new SortColumn({ expr: this.expr, ascending: true, nullsFirst: true });
  }

  asc_nulls_last(): SortColumn {
    return new SortColumn({ expr: this.expr, ascending: true, nullsFirst: false });
  }

  desc_nulls_first(): SortColumn {
    return new SortColumn({ expr: this.expr, ascending: false, nullsFirst: true });
  }

  desc_nulls_last(): SortColumn {
    return new SortColumn({ expr: this.expr, ascending: false, nullsFirst: false });
  }

  /** JavaScript cannot overload operators, so `column > 1` must fail, and not quietly be false. */
  valueOf(): never {
    throw new SparkError(
      'CANNOT_CONVERT_COLUMN_INTO_VALUE',
      "JavaScript's operators do not apply to a Column. Use its methods, such as gt, eq and plus.",
    );
  }

  /** @internal Nor may a template make text of it. */
  [Symbol.toPrimitive](hint: string): never {
    if (hint !== 'string') return this.valueOf();
    throw new SparkError(
      'CANNOT_CONVERT_COLUMN_INTO_VALUE',
      'A Column cannot be made into text, as in a template. To join texts row by row, use F.concat or F.format_string.',
    );
  }

  private apply<Result>(operator: string, ...others: unknown[]): Column<Result> {
    return new Column(operatorNode(operator, [this.expr, ...others.map(valueExpr)]));
  }

  private branches(method: string): readonly UnresolvedExpr[] {
    const { expr } = this;
    if (expr.kind === 'call' && expr.name === 'case' && expr.args.length % 2 === 0) return expr.args;
    throw new SparkError('INVALID_ARGUMENT', `${method} can only follow F.when or when.`);
  }
}

refuseSurplusIn(Column);

/** @internal An operand: anything but a column is a literal. `undefined` is more likely a slip than a NULL. */
export function valueExpr(value: unknown): UnresolvedExpr {
  if (value instanceof Column) return value.expr;
  if (value === undefined) throw invalidArgument('An operand', 'a Column or a value (null for NULL)', value);
  if (value instanceof SortColumn)
    throw new SparkError('INVALID_ARGUMENT', 'asc and desc only belong in an ordering, such as orderBy.');
  return literalOf(value);
}

/** @internal A plain value here comes of an operator such as `===`, which JavaScript has applied to the Column itself. */
export function computedExpr(value: Column, what: string): UnresolvedExpr {
  if (value instanceof Column) return value.expr;
  throw invalidArgument(what, 'a Column, made with methods such as eq and isNull or with F.lit', value);
}

/** @internal */
export function nameExpr(name: string, planId?: number): UnresolvedExpr {
  if (name === '*') return { kind: 'star', planId };
  if (name.endsWith('.*')) return { kind: 'star', qualifier: parseColumnName(name.slice(0, -2)) };
  return { kind: 'column', parts: parseColumnName(name), planId };
}

/** @internal A string names a column. */
export function columnExpr(column: ColumnOrName): UnresolvedExpr {
  if (typeof column === 'string') return nameExpr(column);
  if (column instanceof Column || (column as unknown) instanceof SortColumn) return valueExpr(column);
  throw invalidArgument('A column', "a Column or a column's name (F.lit makes a constant)", column);
}

/** @internal */
export const sortOrderOf = (key: ColumnOrName | SortColumn): SortOrder =>
  key instanceof SortColumn ? key.order : { expr: columnExpr(key), ascending: true, nullsFirst: true };

/** @internal Columns or their names, some of which may be in arrays. */
export const expressionsOf = (columns: readonly unknown[]): UnresolvedExpr[] =>
  (columns.flat() as ColumnOrName[]).map(columnExpr);
