// Expressions as `explain` shows them.
import { typeName } from '../../columnar/data-type.ts';
import { literalName } from '../../functions/cast/to-text.ts';
import type { AggregateCall, Call, Expr, Literal, NamedExpr, SortKey, WindowCall } from '../../plan/expression.ts';

const INFIX = new Set(['and', 'or', '=', '<=>', '<', '<=', '>', '>=', '+', '-', '*', '/', '%', 'like', 'div']);
const MAX_LISTED = 25;

function formatLiteral(expr: Literal): string {
  if ('isSubqueryValue' in expr) return 'subquery()';
  return typeof expr.value === 'string' ? `'${expr.value}'` : literalName(expr);
}

function formatCall(call: Call | AggregateCall | WindowCall): string {
  const { fn, args } = call;
  if (INFIX.has(fn) && args.length === 2) return `(${formatExprs(args, ` ${fn.toUpperCase()} `)})`;
  if (fn === 'cast' || fn === 'try_cast') return `${fn}(${formatExpr(args[0])} as ${typeName(call.type)})`;
  if (fn === 'in') return `${formatExpr(args[0])} IN (${formatExprs(args.slice(1))})`;
  if (fn === 'getfield' && args[0].type.kind === 'struct') {
    return `${formatExpr(args[0])}.${args[0].type.fields[call.options?.ordinal as number].name}`;
  }
  if (call.kind !== 'aggregateCall') return `${fn}(${formatExprs(args)})`;
  const filter = call.filter ? ` FILTER (WHERE ${formatExpr(call.filter)})` : '';
  return `${fn}(${call.distinct ? 'DISTINCT ' : ''}${formatExprs(args) || '*'})${filter}`;
}

export function formatExpr(expr: Expr): string {
  switch (expr.kind) {
    case 'literal':
      return formatLiteral(expr);
    case 'attribute':
      return `${expr.name}#${expr.id}`;
    case 'lambda':
      return `(${formatExprs(expr.parameters)}) -> ${formatExpr(expr.body)}`;
    case 'subquery':
      return expr.form === 'in' ? `(${formatExprs(expr.args)}) IN subquery()` : `${expr.form}-subquery()`;
    default:
      return formatCall(expr);
  }
}

function formatList<Item>(items: readonly Item[], format: (item: Item) => string, separator = ', '): string {
  const more = items.length > MAX_LISTED ? [`… ${items.length - MAX_LISTED} more`] : [];
  return [...items.slice(0, MAX_LISTED).map(format), ...more].join(separator);
}

export const formatExprs = (exprs: readonly Expr[], separator?: string): string =>
  formatList(exprs, formatExpr, separator);

function formatColumn({ attribute, expr }: NamedExpr): string {
  const passes = expr.kind === 'attribute' && expr.id === attribute.id;
  return passes ? formatExpr(expr) : `${formatExpr(expr)} AS ${formatExpr(attribute)}`;
}

export const formatColumns = (columns: readonly NamedExpr[]): string => `[${formatList(columns, formatColumn)}]`;

const formatSortKey = ({ expr, ascending, nullsFirst }: SortKey): string =>
  `${formatExpr(expr)} ${ascending ? 'ASC' : 'DESC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;

export const formatSortKeys = (keys: readonly SortKey[]): string => `[${formatList(keys, formatSortKey)}]`;
