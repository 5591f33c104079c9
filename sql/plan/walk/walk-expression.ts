// Generic walks over expressions. None enters the plan of a subquery.
import { typeName } from '../../columnar/data-type.ts';
import type { Attribute, Expr, Subquery } from '../expression.ts';
import { memoize } from '../memoize.ts';

/** Gives `items` itself if no item changes, so that callers can tell a rewrite by identity. */
export function mapSame<T>(items: readonly T[], change: (item: T, index: number) => T): readonly T[] {
  const changed = items.map(change);
  return changed.every((item, index) => item === items[index]) ? items : changed;
}

const NONE: readonly Expr[] = [];

export function exprChildren(expr: Expr): readonly Expr[] {
  if (expr.kind === 'literal' || expr.kind === 'attribute') return NONE;
  if (expr.kind === 'lambda') return [expr.body];
  return expr.kind === 'aggregateCall' && expr.filter ? [...expr.args, expr.filter] : expr.args;
}

/** Gives `expr` itself if no child changes. */
export function mapExprChildren(expr: Expr, change: (child: Expr) => Expr): Expr {
  if (expr.kind === 'literal' || expr.kind === 'attribute') return expr;
  if (expr.kind === 'lambda') {
    const body = change(expr.body);
    return body === expr.body ? expr : { ...expr, body };
  }
  const args = mapSame(expr.args, (arg) => change(arg));
  if (expr.kind === 'aggregateCall' && expr.filter) {
    const filter = change(expr.filter);
    return args === expr.args && filter === expr.filter ? expr : { ...expr, args, filter };
  }
  return args === expr.args ? expr : { ...expr, args };
}

/** Rewrites children first. */
export function transformExpr(expr: Expr, rewrite: (node: Expr) => Expr): Expr {
  return rewrite(mapExprChildren(expr, (child) => transformExpr(child, rewrite)));
}

export function someExpr(expr: Expr, test: (node: Expr) => boolean): boolean {
  return test(expr) || exprChildren(expr).some((child) => someExpr(child, test));
}

const isBranchDeterministic = memoize(
  (expr: Expr): boolean =>
    !(expr.kind === 'call' && expr.nondeterministic) && exprChildren(expr).every(isDeterministic),
);

export function isDeterministic(expr: Expr): boolean {
  return expr.kind === 'literal' || expr.kind === 'attribute' || isBranchDeterministic(expr);
}

const subqueriesOfBranch = memoize((expr: Expr): readonly Subquery[] => [
  ...(expr.kind === 'subquery' ? [expr] : []),
  ...exprChildren(expr).flatMap(subqueriesOf),
]);

/** Those in the expression itself, not those inside their plans. */
export function subqueriesOf(expr: Expr): readonly Subquery[] {
  return expr.kind === 'literal' || expr.kind === 'attribute' ? [] : subqueriesOfBranch(expr);
}

/** The attributes that the expressions read, each once, without the parameters of their own lambdas. */
export function referencedAttributes(exprs: readonly Expr[]): Attribute[] {
  const found = new Map<number, Attribute>();
  const visit = (expr: Expr): void => {
    if (expr.kind === 'attribute') found.set(expr.id, expr);
    for (const child of exprChildren(expr)) visit(child);
    if (expr.kind === 'lambda') for (const parameter of expr.parameters) found.delete(parameter.id);
  };
  for (const expr of exprs) visit(expr);
  return [...found.values()];
}

export function substitute(expr: Expr, replacements: ReadonlyMap<number, Expr>): Expr {
  return transformExpr(expr, (node) => (node.kind === 'attribute' ? (replacements.get(node.id) ?? node) : node));
}

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/** A number that stands for this very object in a key. */
export function identityOf(object: object): number {
  if (!identities.has(object)) identities.set(object, ++lastIdentity);
  return identities.get(object) as number;
}

function optionKey(_name: string, value: unknown): unknown {
  if (typeof value === 'function') return `function ${identityOf(value)}`;
  return typeof value === 'bigint' ? `${value}n` : value;
}

/** Tells apart even values that are equal, such as 0.0 and -0.0, or maps in unlike order. */
function exactly(_name: string, value: unknown): unknown {
  if (Object.is(value, -0)) return '-0';
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? `${value}` : value;
}

const MAX_PARAMETERS = 8;

const lambdaDepth = (expr: Expr): number =>
  Number(expr.kind === 'lambda') +
  exprChildren(expr).reduce((deepest, child) => Math.max(deepest, lambdaDepth(child)), 0);

const keys = new WeakMap<Expr, string>();

/** Text that is equal for expressions that must give the same value. */
export function exprKey(expr: Expr): string {
  if (expr.kind === 'attribute') return `#${expr.id}`;
  let key = keys.get(expr);
  if (key === undefined) {
    key = computeKey(expr);
    keys.set(expr, key);
  }
  return key;
}

function computeKey(expr: Exclude<Expr, Attribute>): string {
  switch (expr.kind) {
    case 'literal':
      return `${typeName(expr.type)} ${JSON.stringify(expr.value, exactly)}`;
    case 'lambda': {
      // Parameters are renamed by position and depth, so that the same lambda written twice has one key.
      const base = -MAX_PARAMETERS * lambdaDepth(expr);
      const renamed = expr.parameters.map((parameter, at) => [parameter.id, { ...parameter, id: base + at }] as const);
      return `-> ${exprKey(substitute(expr.body, new Map(renamed)))}`;
    }
    case 'subquery':
      return `${expr.form} ${identityOf(expr.plan)}(${expr.args.map(exprKey)})`;
    default: {
      if (expr.kind === 'call' && expr.nondeterministic) return `${expr.fn} ${identityOf(expr)}`;
      const modifiers = expr.kind === 'aggregateCall' ? [expr.distinct, expr.filter && exprKey(expr.filter)] : '';
      const options = expr.options ? JSON.stringify(expr.options, optionKey) : '';
      // A condition gets its instants ready-made, and rules build conditions without a time zone.
      const zone = expr.type.kind === 'boolean' ? '' : `@${expr.context.timeZone}`;
      const context = `${expr.context.ansi ? '' : '!'}${zone}`;
      return `${expr.fn}${context}(${expr.args.map(exprKey)})${modifiers}${options}:${typeName(expr.type)}`;
    }
  }
}
