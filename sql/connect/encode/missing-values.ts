// The plans of `df.na` as the protocol's. There an empty list of columns means all of them; here it means none.
import { isIntegral, LONG } from '../../columnar/data-type.ts';
import type { LiteralNode } from '../../plan/unresolved/expression.ts';
import type { DropNullsNode, FillNullsNode, ReplaceValuesNode } from '../../plan/unresolved/plan.ts';
import type { Message } from '../messages/message.ts';
import { literalMessage } from './literals.ts';

type Relation = Message<'Relation'>;

const scalarOf = ({ type, value }: LiteralNode): Message<'Literal'> =>
  literalMessage(isIntegral(type) ? LONG : type, value);

export function fillNullsMessage({ fills }: FillNullsNode, source: Relation): Relation {
  let child = source;
  for (const { value, columns } of fills.filter((fill) => !fill.forced && fill.columns?.length !== 0))
    child = { fillNulls: { child, columns, values: [scalarOf(value)] } };

  const forced = fills.flatMap(({ forced, value, columns = [] }) =>
    forced ? columns.map((name) => ({ name, value })) : [],
  );
  if (forced.length === 0) return child;
  // The server casts the values to their columns' types only if there are several.
  if (forced.length === 1) forced.push(forced[0]);
  return {
    fillNulls: { child, columns: forced.map(({ name }) => name), values: forced.map(({ value }) => scalarOf(value)) },
  };
}

export function dropNullsMessage({ columns, atLeast }: DropNullsNode, child: Relation): Relation {
  if (columns?.length === 0) return atLeast ? { limit: { child, count: 0 } } : child;
  return { dropNulls: { child, columns, atLeast } };
}

export function replaceValuesMessage({ columns, replacements }: ReplaceValuesNode, child: Relation): Relation {
  if (columns?.length === 0 || replacements.length === 0) return child;
  const pairs = replacements.map(([from, to]) => ({ from: scalarOf(from), to: scalarOf(to) }));
  return { replaceValues: { child, columns, replacements: pairs } };
}
