// The outline of a query: WITH, set operations, and the clauses that order and limit its result.
import { STAR } from '../../plan/unresolved/build.ts';
import type { CommonTable, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { expression, sortOrder } from '../expressions/expressions.ts';
import { integerValue } from '../expressions/literals.ts';
import { bindWindows, windowClause } from '../expressions/windows.ts';
import { dottedName, identifier, identifierList } from '../names.ts';
import { pipeOperator } from './pipes.ts';
import { fromClause, inlineTable } from './relations.ts';
import { select } from './select.ts';

const QUERY_STARTS = keywords('SELECT WITH VALUES FROM TABLE');
const QUERY_CONTINUATIONS = keywords(') UNION INTERSECT EXCEPT MINUS ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET |>');
/** After one of these, a keyword must have been a column's name. */
const AFTER_COLUMN = keywords(', ) . [ = == < > <= >= <> != / % || -> ::');

/** Whether a query starts `ahead` tokens on, and not an expression or a join that starts with one in brackets. */
export function seesQuery(cursor: Cursor, ahead: number): boolean {
  let at = ahead;
  for (; cursor.peek(at).key === '('; at++) {
    const after = cursor.peek(cursor.pastBracket(at));
    if (after.kind !== 'end' && !QUERY_CONTINUATIONS.has(after.key)) return false;
  }
  return QUERY_STARTS.has(cursor.peek(at).key) && !AFTER_COLUMN.has(cursor.peek(at + 1).key);
}

export function seesQuantifier(cursor: Cursor): boolean {
  const following = cursor.peek(1).key;
  const isColumn = AFTER_COLUMN.has(following) || following === 'FROM' || following === 'AS';
  return (cursor.key === 'DISTINCT' || cursor.key === 'ALL') && !isColumn;
}

function commonTable(cursor: Cursor): CommonTable {
  const position = cursor.position();
  const name = identifier(cursor);
  const columns = cursor.key === '(' && !seesQuery(cursor, 1) ? identifierList(cursor) : undefined;
  const maxLevels = cursor.accept('MAX', 'RECURSION', 'LEVEL') ? integerValue(cursor) : undefined;
  cursor.accept('AS');
  return { name, columns, maxLevels, plan: cursor.bracketed(query), position };
}

/** Reads a WITH clause, if one is next. The function that it gives puts a query under the clause. */
export function withClause(cursor: Cursor): (child: UnresolvedPlan) => UnresolvedPlan {
  const token = cursor.peek();
  if (!cursor.accept('WITH')) return (child) => child;
  const recursive = cursor.peek(1).key !== 'AS' && cursor.accept('RECURSIVE');
  const tables = cursor.list(commonTable);
  const names = new Set<string>();
  for (const { name } of tables) {
    if (names.has(name.toLowerCase()))
      throw cursor.error('DUPLICATED_CTE_NAMES', `WITH defines \`${name}\` twice.`, token);
    names.add(name.toLowerCase());
  }
  return (child) => ({ kind: 'with', recursive, tables, child, position: cursor.position(token) });
}

/** The rest of a query that starts with FROM. */
function afterFrom(cursor: Cursor, source: UnresolvedPlan): UnresolvedPlan {
  if (cursor.sees('SELECT')) return select(cursor, source);
  return cursor.sees('|>') ? source : { kind: 'project', columns: [STAR], child: source, position: source.position };
}

export function queryPrimary(cursor: Cursor): UnresolvedPlan {
  const position = cursor.position();
  switch (cursor.key) {
    case 'SELECT':
      return select(cursor);
    case 'VALUES':
      return inlineTable(cursor);
    case '(':
      return cursor.bracketed(query);
    case 'TABLE':
      cursor.next();
      return { kind: 'table', name: dottedName(cursor), position };
    case 'FROM':
      return afterFrom(cursor, fromClause(cursor));
    default:
      throw cursor.unexpected('a query');
  }
}

export const seesSetOperator = ({ key }: Cursor): boolean =>
  key === 'UNION' || key === 'EXCEPT' || key === 'MINUS' || key === 'INTERSECT';

export function setOperation(
  cursor: Cursor,
  left: UnresolvedPlan,
  operand: (cursor: Cursor) => UnresolvedPlan,
): UnresolvedPlan {
  const token = cursor.next();
  const operation = token.key === 'UNION' ? 'union' : token.key === 'INTERSECT' ? 'intersect' : 'except';
  const all = cursor.acceptOneOf('ALL', 'DISTINCT') === 'ALL';
  return { kind: 'setOperation', operation, all, left, right: operand(cursor), position: cursor.position(token) };
}

/** INTERSECT binds more tightly than the other set operators. */
function intersection(cursor: Cursor, first = queryPrimary(cursor)): UnresolvedPlan {
  let plan = first;
  while (cursor.key === 'INTERSECT') plan = setOperation(cursor, plan, queryPrimary);
  return plan;
}

export function orderingClauses(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position();
  if (cursor.accept('ORDER', 'BY'))
    return { kind: 'sort', child, keys: cursor.list(sortOrder), global: true, position };

  let plan = child;
  const clustered = cursor.accept('CLUSTER', 'BY');
  if (clustered || cursor.accept('DISTRIBUTE', 'BY')) {
    const keys = cursor.list(expression);
    plan = { kind: 'repartition', child, distribution: { kind: 'hash', keys }, position };
    const ascending = keys.map((expr) => ({ expr, ascending: true, nullsFirst: true }));
    if (clustered) return { kind: 'sort', child: plan, keys: ascending, global: false, position };
  }
  if (!cursor.accept('SORT', 'BY')) return plan;
  return { kind: 'sort', child: plan, keys: cursor.list(sortOrder), global: false, position };
}

export function limitClauses(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position();
  const limited = cursor.accept('LIMIT');
  const count = limited && !cursor.accept('ALL') ? expression(cursor) : undefined;
  const offset = cursor.accept('OFFSET') ? expression(cursor) : undefined;
  return limited || offset !== undefined ? { kind: 'limit', child, count, offset, position } : child;
}

/** A query without its WITH clause. `source` is given if it starts with a FROM clause that has been read. */
export function queryBody(cursor: Cursor, source?: UnresolvedPlan): UnresolvedPlan {
  const windowsBefore = cursor.windowReferences.length;
  let plan = intersection(cursor, source && afterFrom(cursor, source));
  for (;;) {
    if (seesSetOperator(cursor)) plan = setOperation(cursor, plan, intersection);
    else if (cursor.accept('|>')) plan = pipeOperator(cursor, plan);
    else {
      plan = orderingClauses(cursor, plan);
      bindWindows(cursor, windowClause(cursor), windowsBefore);
      plan = limitClauses(cursor, plan);
      if (cursor.key !== '|>') return plan;
    }
  }
}

export function query(cursor: Cursor): UnresolvedPlan {
  return cursor.nested(() => withClause(cursor)(queryBody(cursor)));
}
