// Narrows the struct columns of a scan to the fields that are read.
//
// It is done only for a column that, but for passing through projections, is read by `getfield` alone.
import type { DataType } from '../../../columnar/data-type.ts';
import { isCall } from '../../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../../plan/expression.ts';
import type { LogicalPlan } from '../../../plan/logical-plan.ts';
import { mapDefinitions } from '../../../plan/walk/copy-plan.ts';
import { inputsOf, transformUp } from '../../../plan/walk/traverse.ts';
import { exprChildren, mapExprChildren } from '../../../plan/walk/walk-expression.ts';
import { mapPlanExprs, outputOf, planExprs } from '../../../plan/walk/walk-plan.ts';
import type { Rule } from '../../rule.ts';
import { NESTED_SCHEMA_PRUNING } from '../../settings.ts';

/** What is read of a value: all of it, or some of its fields, by ordinal. */
interface Reads {
  whole: boolean;
  readonly fields: Map<number, Reads>;
}

const nothingRead = (): Reads => ({ whole: false, fields: new Map() });

const ordinalOf = (getField: Expr & { kind: 'call' }): number => getField.options?.ordinal as number;

const keptOrdinals = ({ fields }: Reads): number[] => [...fields.keys()].sort((a, b) => a - b);

function collectReads(root: LogicalPlan): Map<number, Reads> {
  const columns = new Map<number, Reads>();

  const readsAt = (expr: Expr): Reads | undefined => {
    if (expr.kind === 'attribute') return columns.get(expr.id);
    const parent = isCall(expr, 'getfield') ? readsAt(expr.args[0]) : undefined;
    if (parent === undefined || expr.kind !== 'call') return undefined;
    if (!parent.fields.has(ordinalOf(expr))) parent.fields.set(ordinalOf(expr), nothingRead());
    return parent.fields.get(ordinalOf(expr));
  };
  const read = (expr: Expr): void => {
    const reads = readsAt(expr);
    if (reads === undefined) exprChildren(expr).forEach(read);
    else reads.whole = true;
  };

  const visit = (node: LogicalPlan): void => {
    inputsOf(node).forEach(visit);
    if (node.kind === 'scan' && node.relation.prunesNestedFields) {
      for (const { id, type } of node.output) if (type.kind === 'struct') columns.set(id, nothingRead());
    }
    if (columns.size === 0) return;
    if (node.kind === 'union' || node.kind === 'recursion') inputsOf(node).flatMap(outputOf).forEach(read);
    else if (node.kind !== 'project') planExprs(node).forEach(read);
    else
      for (const { attribute, expr } of node.columns)
        if (expr.kind !== 'attribute' || expr.id !== attribute.id) read(expr);
  };

  visit(root);
  outputOf(root).forEach(read);
  return columns;
}

function narrowType(type: DataType, reads: Reads): DataType {
  if (reads.whole || type.kind !== 'struct') return type;
  const fields = keptOrdinals(reads).map((ordinal) => {
    const field = type.fields[ordinal];
    return { ...field, type: narrowType(field.type, reads.fields.get(ordinal) as Reads) };
  });
  return { ...type, fields };
}

function prune(plan: LogicalPlan): LogicalPlan {
  const columns = new Map([...collectReads(plan)].filter(([, reads]) => !reads.whole && reads.fields.size > 0));
  if (columns.size === 0) return plan;

  const narrowAttribute = (attribute: Attribute): Attribute => {
    const reads = columns.get(attribute.id);
    return reads === undefined ? attribute : { ...attribute, type: narrowType(attribute.type, reads) };
  };
  /** What is read of the value of `expr`, if that is a narrowed struct or a field of one. */
  const readsAt = (expr: Expr): Reads | undefined => {
    if (expr.kind === 'attribute') return columns.get(expr.id);
    const parent = isCall(expr, 'getfield') ? readsAt(expr.args[0]) : undefined;
    return parent?.whole || expr.kind !== 'call' ? undefined : parent?.fields.get(ordinalOf(expr));
  };
  const narrowExpr = (expr: Expr): Expr => {
    if (expr.kind === 'attribute') return narrowAttribute(expr);
    const reads = readsAt(expr);
    if (reads === undefined || expr.kind !== 'call') return mapExprChildren(expr, narrowExpr);
    const ordinal = keptOrdinals(readsAt(expr.args[0]) as Reads).indexOf(ordinalOf(expr));
    return { ...expr, args: [narrowExpr(expr.args[0])], type: narrowType(expr.type, reads), options: { ordinal } };
  };
  return transformUp(plan, (node) => mapDefinitions(mapPlanExprs(node, narrowExpr), narrowAttribute));
}

export const pruneNestedFields: Rule = { name: 'SchemaPruning', enabledBy: NESTED_SCHEMA_PRUNING, apply: prune };
