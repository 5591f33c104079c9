// Aggregations and pivots, as DataFrames build them, as the protocol's.
import type { AggregateNode, PivotNode } from '../../plan/unresolved/plan.ts';
import type { Message } from '../messages/message.ts';
import { refusal, sqlOnlyRefusal } from '../refusals.ts';
import type { ExpressionEncoder } from './expressions.ts';
import { literalMessage } from './literals.ts';

type Relation = Message<'Relation'>;

const GROUP_TYPES = { expression: 1, rollup: 2, cube: 3, pivot: 4, sets: 5 };

/** The server puts the keys before the aggregates by itself. */
export function aggregateMessage(plan: AggregateNode, child: Relation, exprs: ExpressionEncoder): Relation {
  const { groupBy, columns } = plan;
  const keys = groupBy.flatMap((item) =>
    item.kind === 'expression' ? [item.expr] : (item.keys ?? item.elements.flat()),
  );
  if (plan.having !== undefined || keys.some((key, at) => key !== columns[at])) throw sqlOnlyRefusal(plan.kind);

  const [first] = groupBy;
  return {
    aggregate: {
      child,
      type: GROUP_TYPES[first?.kind ?? 'expression'],
      keys: keys.map((key) => exprs.key(key)),
      aggregates: exprs.all(columns.slice(keys.length)),
      sets: first?.kind === 'sets' ? first.elements.map((set) => ({ items: set.map((key) => exprs.key(key)) })) : [],
    },
  };
}

export function pivotMessage(plan: PivotNode, child: Relation, exprs: ExpressionEncoder): Relation {
  if (plan.groupBy === undefined) throw sqlOnlyRefusal(plan.kind);
  const keys = plan.groupBy.map((key) => exprs.key(key));
  // Given no values, the server would look for some.
  if (plan.values.length === 0) return { aggregate: { child, type: GROUP_TYPES.expression, keys } };

  const values = plan.values.map((value) => {
    if (value.kind === 'literal') return literalMessage(value.type, value.value);
    throw refusal('A pivot value that is computed or has an alias', 'Give plain values, and rename the columns after.');
  });
  const pivot = { column: exprs.one(plan.column), values };
  return { aggregate: { child, type: GROUP_TYPES.pivot, keys, aggregates: exprs.all(plan.aggregates), pivot } };
}
