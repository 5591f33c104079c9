// PIVOT and UNPIVOT.
import { operatorNode } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Cursor } from '../cursor.ts';
import { namedExpression } from '../expressions/expressions.ts';
import { columnAlias, dottedName, identifier, identifierList } from '../names.ts';

export const seesPivot = (cursor: Cursor): boolean =>
  cursor.sees('PIVOT', '(') || (cursor.key === 'UNPIVOT' && ['(', 'INCLUDE', 'EXCLUDE'].includes(cursor.peek(1).key));

function column(cursor: Cursor): UnresolvedExpr {
  const position = cursor.position();
  return { kind: 'column', parts: dottedName(cursor), position };
}

const columns = (cursor: Cursor): UnresolvedExpr[] =>
  cursor.key === '(' ? cursor.bracketedList(column) : [column(cursor)];

function pivot(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position(cursor.next());
  cursor.expect('(');
  const aggregates = cursor.list(namedExpression);
  cursor.expect('FOR');
  const keys = columns(cursor);
  cursor.expect('IN');
  const values = cursor.bracketedList(namedExpression);
  cursor.expect(')');
  const key = keys.length === 1 ? keys[0] : operatorNode('struct', keys, position);
  return { kind: 'pivot', child, column: key, values, aggregates, position };
}

function unpivot(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position(cursor.next());
  const includeNulls = cursor.accept('INCLUDE', 'NULLS');
  if (!includeNulls) cursor.accept('EXCLUDE', 'NULLS');
  cursor.expect('(');
  const valueNames = cursor.key === '(' ? identifierList(cursor) : [identifier(cursor)];
  cursor.expect('FOR');
  const variableName = identifier(cursor);
  cursor.expect('IN');
  const groups = cursor.bracketedList(() => ({ columns: columns(cursor), alias: columnAlias(cursor)?.[0] }));
  cursor.expect(')');
  return { kind: 'unpivot', child, groups, variableName, valueNames, includeNulls, position };
}

export const pivotClause = (cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan =>
  cursor.key === 'PIVOT' ? pivot(cursor, child) : unpivot(cursor, child);
