// Lets an expression use a value twice, where evaluating it twice could give two values.
import type { Value } from '../../columnar/value.ts';
import { newAttribute } from '../../plan/build-expression.ts';
import type { Expr, Lambda } from '../../plan/expression.ts';
import { isDeterministic } from '../../plan/walk-expression.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';

/** `use(value)`. A deterministic value is simply repeated, which the optimizer can see through. */
export function shared(site: CallSite, value: Expr, use: (once: Expr) => Expr): Expr {
  if (isDeterministic(value)) return use(value);
  const parameter = newAttribute('value', value.type, value.nullable);
  const body = use(parameter);
  const lambda: Lambda = { kind: 'lambda', parameters: [parameter], body, type: body.type, nullable: body.nullable };
  return site.call('let', value, lambda);
}

export const LET: ScalarFunction = rewrite({
  names: ['let'],
  parameters: ['value', 'use'],
  arguments: 'nullable',
  resolve: (site) => callOf(site, 'let', site.args, site.args[1].type, site.args[1].nullable),
  evaluator: () => (value: Value, use: (value: Value) => Value) => use(value),
});
