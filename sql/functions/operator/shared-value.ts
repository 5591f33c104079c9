// Lets an expression use a value twice, though it is evaluated once.
import type { Value } from '../../columnar/values/value.ts';
import { newAttribute } from '../../plan/build-expression.ts';
import type { Expr, Lambda } from '../../plan/expression.ts';
import { isDeterministic, someExpr } from '../../plan/walk/walk-expression.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';

/** Repeating a value that itself holds repeats would double the tree at each level. */
const MOST_REPEATED_NODES = 32;

function isSmall(expr: Expr): boolean {
  let count = 0;
  return !someExpr(expr, () => ++count > MOST_REPEATED_NODES);
}

/** `use(value)`. A small, deterministic value is simply repeated, which the optimizer can see through. */
export function shared(site: CallSite, value: Expr, use: (once: Expr) => Expr): Expr {
  if (isSmall(value) && isDeterministic(value)) return use(value);
  const parameter = newAttribute('value', value.type, value.nullable);
  const body = use(parameter);
  const lambda: Lambda = { kind: 'lambda', parameters: [parameter], body, type: body.type, nullable: body.nullable };
  return site.call('let', value, lambda);
}

export const LET: ScalarFunction = rewrite({
  names: ['let'],
  inline: ({ args }, compiler) => compiler.lambda(args[1])?.(compiler.compile(args[0])),
  parameters: ['value', 'use'],
  arguments: 'nullable',
  resolve: (site) => callOf(site, 'let', site.args, site.args[1].type, site.args[1].nullable),
  evaluator: () => (value: Value, use: (value: Value) => Value) => use(value),
});
