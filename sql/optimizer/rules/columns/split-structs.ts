// Replaces a struct that a projection builds, and that its reader only takes apart, by the fields that are read.
//
// Such a struct is never null, and each field is still computed once. One that is not read can no longer fail.

import { isCall, newAttribute } from '../../../plan/build-expression.ts';
import type { Call, Expr, NamedExpr } from '../../../plan/expression.ts';
import type { LogicalPlan, Project } from '../../../plan/logical-plan.ts';
import { exprChildren, isDeterministic, mapExprChildren } from '../../../plan/walk/walk-expression.ts';
import { mapPlanExprs, planExprs } from '../../../plan/walk/walk-plan.ts';

export type Reader = LogicalPlan & { kind: 'project' | 'aggregate' };

/** The id of the column whose field the expression is. */
const structIdOf = (expr: Expr): number | undefined =>
  isCall(expr, 'getfield') && expr.args[0].kind === 'attribute' ? expr.args[0].id : undefined;

function structsTakenApart(reader: Reader, { columns }: Project): Map<number | undefined, Call> {
  const structs = new Map<number | undefined, Call>();
  for (const { attribute, expr } of columns) {
    if (isCall(expr, 'struct') && isDeterministic(expr)) structs.set(attribute.id, expr);
  }
  const visit = (expr: Expr): void => {
    if (expr.kind === 'attribute') structs.delete(expr.id);
    else if (structIdOf(expr) === undefined) exprChildren(expr).forEach(visit);
  };
  if (structs.size > 0) planExprs(reader).forEach(visit);
  return structs;
}

export function splitStructs(reader: Reader): Reader {
  const below = reader.child;
  if (below.kind !== 'project') return reader;
  const structs = structsTakenApart(reader, below);
  if (structs.size === 0) return reader;

  const fields = new Map<Expr, NamedExpr>();
  const rewrite = (expr: Expr): Expr => {
    const struct = structs.get(structIdOf(expr));
    if (struct === undefined) return mapExprChildren(expr, rewrite);
    const value = struct.args[(expr as Call).options?.ordinal as number];
    const field = fields.get(value) ?? { attribute: newAttribute('field', value.type, value.nullable), expr: value };
    fields.set(value, field);
    return field.attribute;
  };
  const rewritten = mapPlanExprs(reader, rewrite) as Reader;
  const others = below.columns.filter(({ attribute }) => !structs.has(attribute.id));
  // A field may be a struct in turn.
  return splitStructs({ ...rewritten, child: { ...below, columns: [...others, ...fields.values()] } });
}
