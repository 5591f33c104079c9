// Drops the branches of CASE and COALESCE that no row can take.
import type { Call, Expr } from '../../plan/expression.ts';

export function simplifyCase(call: Call): Expr {
  const { args } = call;
  const branches: Expr[] = [];
  let otherwise = args[args.length - 1];
  for (let at = 0; at + 1 < args.length; at += 2) {
    const condition = args[at];
    if (condition.kind !== 'literal') branches.push(condition, args[at + 1]);
    else if (condition.value === true) {
      otherwise = args[at + 1];
      break;
    }
  }
  if (branches.length === 0) return otherwise;
  return branches.length + 1 === args.length ? call : { ...call, args: [...branches, otherwise] };
}

export function simplifyCoalesce(call: Call): Expr {
  const candidates = call.args.filter((arg) => arg.kind !== 'literal' || arg.value !== null);
  const last = candidates.findIndex((arg) => !arg.nullable && (arg.kind === 'literal' || arg.kind === 'attribute'));
  const args = last < 0 ? candidates : candidates.slice(0, last + 1);
  if (args.length <= 1) return args[0] ?? call.args[0];
  return args.length === call.args.length ? call : { ...call, args };
}
