// How the type of a DataFrame's rows follows its operations. None of this exists at run time.
import type { Decimal } from '../../functions/user/decimal.ts';
import type { Column } from '../column/column.ts';

/** The row of a DataFrame whose columns are not known to the compiler. Any name is allowed. */
export type Row = Record<string, unknown>;

/** Stands for the type of the column `Name`, until the expression meets a DataFrame. */
export interface TypeOfColumn<Name extends string> {
  readonly typeOfColumn: Name;
}

/** Stands for the result of arithmetic, which is a number if all the operands are. */
export interface Computed<Operands> {
  readonly computedFrom: Operands;
}

type NumberOrUnknown<T> = NonNullable<T> extends number ? number | (T & null) : unknown;

export type Resolve<T, R> =
  T extends TypeOfColumn<infer Name>
    ? Name extends keyof R
      ? R[Name]
      : unknown
    : T extends Computed<infer Operands>
      ? NumberOrUnknown<Resolve<Operands, R>>
      : T;

type Widened<T> = T extends string ? string : T extends number ? number : T extends boolean ? boolean : T;

/** The type of a column, or of a literal. */
export type TypeOfOperand<Operand> = Operand extends Column<infer T> ? T : Widened<Operand>;

/** The type of a column that is given as a `Column` or by name. */
export type TypeOfArgument<Argument> = Argument extends string ? TypeOfColumn<Argument> : TypeOfOperand<Argument>;

interface CastTypes {
  string: string;
  boolean: boolean;
  tinyint: number;
  smallint: number;
  int: number;
  integer: number;
  bigint: number;
  long: number;
  float: number;
  double: number;
  date: Date;
  time: string;
  timestamp: Date;
  timestamp_ntz: Date;
  binary: Uint8Array;
}

export type TypeOfCast<Type> = Type extends string
  ? Lowercase<Type> extends keyof CastTypes
    ? CastTypes[Lowercase<Type>]
    : Lowercase<Type> extends `decimal${string}`
      ? Decimal
      : Lowercase<Type> extends `time(${string}`
        ? string
        : unknown
  : unknown;

export type ColumnName<R> = keyof R & string;

/** A column of `R`, or a qualified, nested or backquoted name, which is only checked when the query is analyzed. */
export type ColumnPath<R> = ColumnName<R> | `${string}.${string}` | `\`${string}\``;

export type ColumnOf<R> = ColumnPath<R> | Column;

/** The arguments of `select` and its kin, which may also come as arrays. */
export type Selection<R> = readonly (ColumnOf<R> | '*' | readonly (string | Column)[])[];

type Flat<T> = { [Key in keyof T]: T[Key] } & {};
type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** An untyped frame stays open to any name. */
type Openness<R> = string extends keyof R ? Row : unknown;

type Named<Name extends string, T> = string extends Name
  ? Row
  : Name extends '*' | `${string}.${string}`
    ? Row
    : { [Key in Name]: T };

type Contribution<R, Item> = Item extends '*'
  ? R
  : Item extends keyof R & string
    ? Named<Item, R[Item]>
    : Item extends Column<infer T, infer Name>
      ? Named<Name, Resolve<T, R>>
      : Row;

export type Selected<R, Items extends readonly unknown[]> = Flat<
  Openness<R> & Intersection<Contribution<R, Items[number]>>
>;

export type Without<R, Names> = string extends Names ? Row : { [Key in keyof R as Exclude<Key, Names>]: R[Key] };

export type WithColumn<R, Name extends string, T> = string extends Name
  ? Row
  : Flat<Without<R, Name> & { [Key in Name]: T }>;

export type WithColumns<R, Columns> = string extends keyof Columns
  ? Row
  : Flat<Without<R, keyof Columns> & { -readonly [Key in keyof Columns]: Resolve<TypeOfOperand<Columns[Key]>, R> }>;

export type Renamed<R, From extends string, To extends string> = WithColumn<
  Without<R, From>,
  To,
  From extends keyof R ? R[From] : unknown
>;

export type Merged<A, B> = Flat<A & B>;

type Nullable<R> = { [Key in keyof R]: R[Key] | null };

/** Where both sides have a name, the row's key is the left side's column. */
type Paired<Left, Right> = Flat<Left & (string extends keyof Left ? Row : Omit<Right, keyof Left>)>;

export type JoinType =
  | 'inner'
  | 'cross'
  | `${'left' | 'right' | 'full'}${'' | '_outer' | 'outer'}`
  | 'outer'
  | `${'' | 'left_' | 'left'}${'semi' | 'anti'}`;

export type Joined<Left, Right, How extends JoinType> = How extends `${string}${'semi' | 'anti'}`
  ? Left
  : How extends `left${string}`
    ? Paired<Left, Nullable<Right>>
    : How extends `right${string}`
      ? Paired<Nullable<Left>, Right>
      : How extends 'inner' | 'cross'
        ? Paired<Left, Right>
        : Paired<Nullable<Left>, Nullable<Right>>;

/** Subtotals have NULL for the keys that they sum over. */
export type Subtotalled<Keys> = Nullable<Keys>;
