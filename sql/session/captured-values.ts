// What the users' functions in a plan have captured, as of now.
import { capture } from '../../packages/closure/closure.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { visitEverywhere } from '../plan/walk/traverse.ts';
import { someExpr } from '../plan/walk/walk-expression.ts';
import { planExprs } from '../plan/walk/walk-plan.ts';

function userFunctionsOf(plan: LogicalPlan): unknown[] {
  const found = new Set<unknown>();
  visitEverywhere(plan, (node) => {
    for (const root of planExprs(node)) {
      someExpr(root, (expr) => {
        if ('options' in expr && expr.options?.user !== undefined) found.add(expr.options.user);
        return false;
      });
    }
  });
  return [...found];
}

/** Equal only while the functions and all that they refer to are unchanged. */
export function capturedDigest(plan: LogicalPlan): string {
  const functions = userFunctionsOf(plan);
  if (functions.length === 0) return '';
  const { bytes, shared } = capture(functions, { label: "a user's function" });
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256').update(bytes);
  for (const buffer of shared) hash.update(new Uint8Array(buffer));
  return hash.digest('base64');
}
