// The operators that follow `|>`.
import { STAR } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Cursor } from '../cursor.ts';
import { expression, namedExpression } from '../expressions/expressions.ts';
import { bindWindows, windowClause } from '../expressions/windows.ts';
import { dottedName, identifier } from '../names.ts';
import { pivotClause, seesPivot } from './pivots.ts';
import { limitClauses, orderingClauses, queryPrimary, seesSetOperator, setOperation } from './queries.ts';
import { join, sampleClause, seesJoin } from './relations.ts';
import { seesGroupingAnalytics, selectList } from './select.ts';

function pipeSelect(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position();
  const windowsBefore = cursor.windowReferences.length;
  const { columns, finish } = selectList(cursor);
  const groupBy = cursor.accept('GROUP', 'BY') ? cursor.list(expression) : undefined;
  bindWindows(cursor, windowClause(cursor), windowsBefore);
  if (groupBy === undefined) return finish({ kind: 'project', child, columns, pipe: 'SELECT', position });
  return finish({
    kind: 'aggregate',
    child,
    columns,
    groupBy: groupBy.map((expr) => ({ kind: 'expression', expr })),
    position,
  });
}

/** Each assignment sees those before it. */
function pipeSet(cursor: Cursor, source: UnresolvedPlan): UnresolvedPlan {
  let child = source;
  cursor.list(() => {
    const position = cursor.position();
    const name = identifier(cursor);
    cursor.expect('=');
    child = { kind: 'withColumns', child, columns: [{ name, expr: expression(cursor) }], pipe: true, position };
  });
  return child;
}

const unsupportedGrouping = (cursor: Cursor): Error =>
  cursor.error(
    'UNSUPPORTED_FEATURE.PIPE_OPERATOR_AGGREGATE_UNSUPPORTED_CASE',
    '|> AGGREGATE groups by a plain list of expressions. For ALL, ROLLUP, CUBE or GROUPING SETS, use a SELECT.',
  );

/** A number names a column of the input, where in a SELECT it would name one of the output. */
function pipeKey(cursor: Cursor): UnresolvedExpr {
  if (seesGroupingAnalytics(cursor) || cursor.key === 'ALL' || cursor.key === 'WITH') throw unsupportedGrouping(cursor);
  const beforeSets = cursor.peek(1).key === 'GROUPING' || cursor.peek(1).key === 'WITH';
  if (beforeSets) throw unsupportedGrouping(cursor);
  return namedExpression(cursor);
}

function pipeAggregate(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position();
  const aggregates = cursor.sees('GROUP', 'BY') ? [] : cursor.list(namedExpression);
  const keys = cursor.accept('GROUP', 'BY') ? cursor.list(pipeKey) : [];
  const groupBy = keys.map((expr) => ({ kind: 'expression' as const, expr }));
  return {
    kind: 'aggregate',
    child,
    groupBy,
    columns: [...keys, ...aggregates],
    pipe: { keyCount: keys.length },
    position,
  };
}

function resultClause(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const ordered = orderingClauses(cursor, child);
  if (ordered !== child && (cursor.key === 'LIMIT' || cursor.key === 'OFFSET')) {
    throw cursor.error('MULTIPLE_QUERY_RESULT_CLAUSES_WITH_PIPE_OPERATORS', `Put |> before ${cursor.key}.`);
  }
  const plan = limitClauses(cursor, ordered);
  if (plan === child) throw cursor.unexpected('a pipe operator, such as SELECT, WHERE, EXTEND or AGGREGATE');
  return plan;
}

export function pipeOperator(cursor: Cursor, child: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position();
  if (cursor.key === 'SELECT') return pipeSelect(cursor, child);
  if (cursor.key === 'TABLESAMPLE') return sampleClause(cursor)(child);
  if (seesJoin(cursor)) return join(cursor, child);
  if (seesPivot(cursor)) return pivotClause(cursor, child);
  if (seesSetOperator(cursor)) return setOperation(cursor, child, queryPrimary);
  switch (cursor.acceptOneOf('WHERE', 'EXTEND', 'SET', 'DROP', 'AS', 'AGGREGATE')) {
    case 'WHERE':
      return { kind: 'filter', child, condition: expression(cursor), position };
    case 'EXTEND':
      return { kind: 'project', child, columns: [STAR, ...cursor.list(namedExpression)], pipe: 'EXTEND', position };
    case 'SET':
      return pipeSet(cursor, child);
    case 'DROP':
      return {
        kind: 'project',
        child,
        columns: [{ kind: 'star', except: cursor.list(dottedName), position }],
        pipe: 'EXTEND',
        position,
      };
    case 'AS':
      return { kind: 'subqueryAlias', child, name: identifier(cursor), position };
    case 'AGGREGATE':
      return pipeAggregate(cursor, child);
    default:
      return resultClause(cursor, child);
  }
}
