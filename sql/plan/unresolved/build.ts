// Short ways to make the commonest unresolved nodes.
import type { SqlPosition } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, STRING } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { AliasNode, CallNode, ColumnNode, LiteralNode, StarNode, UnresolvedExpr } from './expression.ts';
import type { UnresolvedPlan } from './plan.ts';

export const STAR: StarNode = { kind: 'star' };

/** What a SELECT without FROM reads. */
export const ONE_ROW: UnresolvedPlan = { kind: 'localRows', schema: [], rows: [[]] };

export const literalNode = (value: Value, type: DataType): LiteralNode => ({ kind: 'literal', type, value });

export const stringNode = (text: string): LiteralNode => literalNode(text, STRING);

export const columnNode = (...parts: string[]): ColumnNode => ({ kind: 'column', parts });

export const aliasNode = (expr: UnresolvedExpr, ...names: string[]): AliasNode => ({ kind: 'alias', expr, names });

export const operatorNode = (name: string, args: readonly UnresolvedExpr[], position?: SqlPosition): CallNode => ({
  kind: 'call',
  name,
  args,
  operator: true,
  position,
});

/** Joins operands as a balanced tree, so that a long chain does not make a deep one. */
export function junctionNode(
  name: 'and' | 'or',
  operands: readonly UnresolvedExpr[],
  position?: SqlPosition,
): UnresolvedExpr {
  if (operands.length === 1) return operands[0];
  const middle = Math.ceil(operands.length / 2);
  const halves = [operands.slice(0, middle), operands.slice(middle)];
  return operatorNode(
    name,
    halves.map((half) => junctionNode(name, half, position)),
    position,
  );
}
