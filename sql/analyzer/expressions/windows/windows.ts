// Resolves `call OVER (…)`, and sets it aside for a window node.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { isOrderable, requireOrderable } from '../../../columnar/values/ordering.ts';
import type { FunctionDefinition } from '../../../functions/definition.ts';
import { named } from '../../../plan/build-expression.ts';
import type { CallNode, FrameNode, OverNode } from '../../../plan/unresolved/expression.ts';
import { transformExpr } from '../../../plan/walk/walk-expression.ts';
import { quoted } from '../../errors.ts';
import { type ExprContext, HAVING, type Resolved, type Resolver, WHERE } from '../context.ts';
import { definitionFor, invoke, resolveOrder, sortKeyOf } from '../invocation.ts';
import { resolveFrame } from './frames.ts';

export function resolveOver({ call, window }: OverNode, outside: ExprContext, resolve: Resolver): Resolved {
  const definition = call.kind === 'call' ? definitionFor(call, outside.env) : undefined;
  const context: ExprContext = { ...outside, inside: 'window' };
  if (call.kind !== 'call' || (definition?.kind !== 'aggregate' && definition?.kind !== 'window')) {
    const text = resolve(call, context).text();
    throw new SparkError(
      'UNSUPPORTED_EXPR_FOR_WINDOW',
      `OVER must follow an aggregate or window function directly, and ${quoted(text)} is neither.`,
    );
  }
  const partitionBy = window.partitionBy.map((key) => resolve(key, context));
  const orderBy = window.orderBy.map((key) => resolveOrder(key, context, resolve));
  const resolved = invoke(call, definition, context, resolve, orderBy.map(sortKeyOf));
  checkPlace(call, outside);
  const unordered = partitionBy.find(({ expr }) => !isOrderable(expr.type));
  if (unordered) {
    throw new SparkError(
      'EXPRESSION_TYPE_IS_NOT_ORDERABLE',
      `A window cannot be partitioned by ${quoted(unordered.text())}, whose values have no order.`,
    );
  }
  for (const { expr } of orderBy) requireOrderable(expr.type, "A window's ORDER BY");
  const written = frameFor(call, definition, window.frame, orderBy.length > 0);
  const frame = resolveFrame(written, orderBy.map(sortKeyOf), context, resolve);

  const expr = transformExpr(resolved.expr, (part) => {
    if (part.kind !== 'aggregateCall' && part.kind !== 'windowCall') return part;
    const column = { ...named(part, resolved.text()), frame: frame.frame };
    const keys = partitionBy.map((key) => key.expr);
    context.computations.addWindow(column, keys, frame.orderBy);
    return column.attribute;
  });
  const list = (lead: string, keys: readonly Pick<Resolved, 'text'>[]): string =>
    keys.length > 0 ? `${lead} ${keys.map((key) => key.text()).join(', ')} ` : '';
  const frameText = (): string => offsetFrameText(resolved, definition) ?? frame.text();
  return {
    expr,
    text: () =>
      `${resolved.text()} OVER (${list('PARTITION BY', partitionBy)}${list('ORDER BY', orderBy)}${frameText()})`,
  };
}

function checkPlace({ name, distinct }: CallNode, { clause, inside }: ExprContext): void {
  const what = `The window function ${quoted(name)}`;
  if (inside === 'filter') {
    throw new SparkError('INVALID_AGGREGATE_FILTER.CONTAINS_WINDOW_FUNCTION', `${what} cannot stand in FILTER.`);
  }
  if (inside === 'aggregate') {
    throw new SparkError(
      'WINDOW_FUNCTION_INSIDE_AGGREGATE_FUNCTION',
      `${what} cannot be aggregated directly. Compute it in a subquery first.`,
    );
  }
  if (!clause.windows) {
    const isCondition = clause.name === WHERE.name || clause === HAVING;
    throw new SparkError(
      isCondition ? 'WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE' : 'UNSUPPORTED_EXPR_FOR_OPERATOR',
      `${what} cannot stand in ${clause.name}. ${isCondition ? 'Use QUALIFY.' : 'Select it first, under an alias.'}`,
    );
  }
  if (distinct) throw new SparkError('DISTINCT_WINDOW_FUNCTION_UNSUPPORTED', `${what} cannot take DISTINCT.`);
}

const fromStart = (unit: FrameNode['unit'], end: 'currentRow' | 'unboundedFollowing'): FrameNode => ({
  unit,
  start: { kind: 'unboundedPreceding' },
  end: { kind: end },
});

/** The frame that was written, if the function takes it, or else the default one. */
function frameFor(
  call: CallNode,
  definition: FunctionDefinition,
  written: FrameNode | undefined,
  isOrdered: boolean,
): FrameNode {
  const [name] = definition.names;
  if (definition.kind === 'window' && !isOrdered) {
    throw new SparkError('WINDOW_FUNCTION_FRAME_NOT_ORDERED', `${quoted(name)} needs an ORDER BY in its OVER clause.`);
  }
  if (definition.kind === 'window' && !definition.framed) {
    const fixed = fromStart(definition.traits?.includesPeers ? 'range' : 'rows', 'currentRow');
    const isSame = ({ unit, start, end }: FrameNode): boolean =>
      unit === fixed.unit && start.kind === fixed.start.kind && end.kind === fixed.end.kind;
    if (written === undefined || isSame(written)) return fixed;
    throw new SparkError('WINDOW_FUNCTION_AND_FRAME_MISMATCH', `${quoted(name)} takes no frame. Leave it out.`);
  }
  const frame = written ?? (isOrdered ? fromStart('range', 'currentRow') : fromStart('rows', 'unboundedFollowing'));
  const isWhole = !isOrdered && frame.start.kind === 'unboundedPreceding' && frame.end.kind === 'unboundedFollowing';
  const needsWhole = definition.kind === 'aggregate' && definition.traits?.needsWholePartition;
  if (!isWhole && (needsWhole === 'always' || (needsWhole && call.withinGroup?.length))) {
    throw new SparkError(
      'INVALID_WINDOW_SPEC_FOR_AGGREGATION_FUNC',
      `${quoted(call.name)} works over a whole partition, so its OVER clause takes no ORDER BY and no frame.`,
    );
  }
  return frame;
}

/** In the name of their column, `lag` and `lead` show the one row that they read as their frame. */
function offsetFrameText({ expr }: Resolved, { kind }: FunctionDefinition): string | undefined {
  const offset = kind === 'window' && expr.kind === 'windowCall' ? expr.options?.shift : undefined;
  return offset === undefined ? undefined : `ROWS BETWEEN ${offset} FOLLOWING AND ${offset} FOLLOWING`;
}
