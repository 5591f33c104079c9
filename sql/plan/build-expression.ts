// Makes resolved expressions from parts whose types already agree.
import { BOOLEAN, type DataType } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import type { Attribute, Call, CallContext, Expr, Literal, NamedExpr } from './expression.ts';

let lastId = 0;

/** An id that no attribute, shared subplan or recursion of this process has. */
export const freshId = (): number => ++lastId;

export const newAttribute = (name: string, type: DataType, nullable: boolean): Attribute => ({
  kind: 'attribute',
  id: freshId(),
  name,
  type,
  nullable,
});

export const freshCopy = (attribute: Attribute): Attribute => ({ ...attribute, id: freshId() });

export const named = <E extends Expr>(expr: E, name: string): NamedExpr<E> => ({
  attribute: newAttribute(name, expr.type, expr.nullable),
  expr,
});

export const passThrough = (attribute: Attribute): NamedExpr => ({ attribute, expr: attribute });

export const literal = (value: Value, type: DataType): Literal => ({
  kind: 'literal',
  value,
  type,
  nullable: value === null,
});

export const TRUE = literal(true, BOOLEAN);
export const FALSE = literal(false, BOOLEAN);

/** For calls that no setting affects. */
export const NEUTRAL_CONTEXT: CallContext = { ansi: true, timeZone: 'UTC' };

export function coreCall(
  fn: string,
  args: readonly Expr[],
  type: DataType,
  nullable: boolean = args.some((arg) => arg.nullable),
): Call {
  return { kind: 'call', fn, args, type, nullable, context: NEUTRAL_CONTEXT };
}

export const not = (arg: Expr): Call => coreCall('not', [arg], BOOLEAN);
export const isNull = (arg: Expr): Call => coreCall('isnull', [arg], BOOLEAN, false);
export const isNotNull = (arg: Expr): Call => coreCall('isnotnull', [arg], BOOLEAN, false);
export const equal = (left: Expr, right: Expr): Call => coreCall('=', [left, right], BOOLEAN);
export const nullSafeEqual = (left: Expr, right: Expr): Call => coreCall('<=>', [left, right], BOOLEAN, false);

export const isCall = <Name extends string>(expr: Expr, fn: Name): expr is Call & { readonly fn: Name } =>
  expr.kind === 'call' && expr.fn === fn;

/** Balanced, so that a long list does not make a deep tree. */
function connect(fn: 'and' | 'or', parts: readonly Expr[]): Expr {
  if (parts.length === 1) return parts[0];
  const middle = parts.length >> 1;
  return coreCall(fn, [connect(fn, parts.slice(0, middle)), connect(fn, parts.slice(middle))], BOOLEAN);
}

export const allOf = (parts: readonly Expr[]): Expr => (parts.length === 0 ? TRUE : connect('and', parts));
export const anyOf = (parts: readonly Expr[]): Expr => (parts.length === 0 ? FALSE : connect('or', parts));

function operands(fn: 'and' | 'or', root: Expr | undefined): Expr[] {
  const found: Expr[] = [];
  const pending = root === undefined ? [] : [root];
  for (let expr = pending.pop(); expr !== undefined; expr = pending.pop()) {
    if (isCall(expr, fn)) pending.push(expr.args[1], expr.args[0]);
    else found.push(expr);
  }
  return found;
}

export const conjuncts = (expr: Expr | undefined): Expr[] => operands('and', expr);
export const disjuncts = (expr: Expr): Expr[] => operands('or', expr);
