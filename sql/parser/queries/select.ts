// One SELECT, with its hints and its clauses from FROM to QUALIFY.
import { ONE_ROW } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Grouping, HintNode, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { expression, namedExpression } from '../expressions/expressions.ts';
import { bindWindows, windowClause } from '../expressions/windows.ts';
import { identifier } from '../names.ts';
import { seesQuantifier, seesQuery } from './queries.ts';
import { fromClause, lateralViews } from './relations.ts';

type Hint = Pick<HintNode, 'name' | 'args' | 'position'>;
type GroupingSet = readonly UnresolvedExpr[];

const MAX_CUBE_ELEMENTS = 16;
const SET_ENDS = keywords(', )');

function hints(cursor: Cursor): Hint[] {
  const found: Hint[] = [];
  while (cursor.accept('/*+')) {
    do {
      const position = cursor.position();
      const name = identifier(cursor);
      const args = cursor.key !== '(' || cursor.accept('(', ')') ? [] : cursor.bracketedList(expression);
      found.push({ name, args, position });
      cursor.accept(',');
    } while (!cursor.accept('*/'));
  }
  return found;
}

function groupingSet(cursor: Cursor): GroupingSet {
  if (cursor.accept('(', ')')) return [];
  const isList = cursor.key === '(' && SET_ENDS.has(cursor.peek(cursor.pastBracket(0)).key) && !seesQuery(cursor, 1);
  return isList ? cursor.bracketedList(expression) : [expression(cursor)];
}

function setsOf(cursor: Cursor, grouping: Grouping): readonly GroupingSet[] {
  if (grouping.kind === 'expression') return [[grouping.expr]];
  const { kind, elements } = grouping;
  if (kind === 'sets') return elements;
  if (kind === 'rollup')
    return [...elements.map((_, dropped) => elements.slice(0, elements.length - dropped).flat()), []];
  if (elements.length > MAX_CUBE_ELEMENTS)
    throw cursor.unsupported(`a CUBE of more than ${MAX_CUBE_ELEMENTS} elements`);
  const subset = (_: unknown, omitted: number): GroupingSet =>
    elements.filter((_, index) => ((omitted >> (elements.length - 1 - index)) & 1) === 0).flat();
  return Array.from({ length: 2 ** elements.length }, subset);
}

export const seesGroupingAnalytics = (cursor: Cursor): boolean =>
  cursor.sees('ROLLUP', '(') || cursor.sees('CUBE', '(') || cursor.sees('GROUPING', 'SETS');

function groupingSets(cursor: Cursor): GroupingSet[] {
  const element = (): readonly GroupingSet[] =>
    seesGroupingAnalytics(cursor) ? setsOf(cursor, groupingItem(cursor)) : [groupingSet(cursor)];
  return cursor.bracketedList(element).flat();
}

function groupingItem(cursor: Cursor): Grouping {
  if (!seesGroupingAnalytics(cursor)) return { kind: 'expression', expr: expression(cursor) };
  if (cursor.accept('GROUPING', 'SETS')) return { kind: 'sets', elements: groupingSets(cursor) };
  const token = cursor.next();
  const elements = cursor.bracketedList(groupingSet);
  if (elements.some((element) => element.length === 0)) {
    throw cursor.error(
      'INVALID_SQL_SYNTAX.EMPTY_GROUPING_SET',
      `${token.key} cannot hold (). Use GROUPING SETS.`,
      token,
    );
  }
  return { kind: token.key === 'CUBE' ? 'cube' : 'rollup', elements };
}

function groupByItems(cursor: Cursor): Grouping[] {
  const items = cursor.list(groupingItem);
  const keys = items.flatMap((item) => (item.kind === 'expression' ? [item.expr] : []));
  if (keys.length < items.length) return items;
  if (cursor.accept('GROUPING', 'SETS')) return [{ kind: 'sets', elements: groupingSets(cursor), keys }];
  if (!cursor.accept('WITH')) return items;
  const kind = cursor.expectOneOf('ROLLUP', 'CUBE') === 'CUBE' ? 'cube' : 'rollup';
  return [{ kind, elements: keys.map((key) => [key]) }];
}

export interface SelectList {
  readonly columns: readonly UnresolvedExpr[];
  /** Adds DISTINCT and the hints to the plan that computes the columns. */
  finish(plan: UnresolvedPlan): UnresolvedPlan;
}

export function selectList(cursor: Cursor): SelectList {
  cursor.expect('SELECT');
  const written = hints(cursor);
  const distinct = seesQuantifier(cursor) && cursor.next().key === 'DISTINCT';
  if (cursor.sees('TRANSFORM', '(') && cursor.peek(cursor.pastBracket(1)).key === 'USING') {
    throw cursor.unsupported('SELECT TRANSFORM, which runs a script; register a JavaScript function instead');
  }
  const { isInSelectList } = cursor;
  cursor.isInSelectList = true;
  const columns = cursor.list(namedExpression);
  cursor.isInSelectList = isInSelectList;
  return {
    columns,
    finish: (plan) =>
      written.reduceRight<UnresolvedPlan>(
        (child, hint) => ({ kind: 'hint', ...hint, child }),
        distinct ? { kind: 'distinct', child: plan } : plan,
      ),
  };
}

/** `source` is given if the FROM clause came first. */
export function select(cursor: Cursor, source?: UnresolvedPlan): UnresolvedPlan {
  const position = cursor.position();
  const windowsBefore = cursor.windowReferences.length;
  const { columns, finish } = selectList(cursor);

  let child = lateralViews(cursor, source ?? (cursor.key === 'FROM' ? fromClause(cursor) : ONE_ROW));
  const where = cursor.peek();
  if (cursor.accept('WHERE'))
    child = { kind: 'filter', child, condition: expression(cursor), position: cursor.position(where) };
  const groupBy = cursor.accept('GROUP', 'BY') ? groupByItems(cursor) : undefined;
  const having = cursor.accept('HAVING') ? expression(cursor) : undefined;

  let plan: UnresolvedPlan =
    groupBy === undefined && having === undefined
      ? { kind: 'project', child, columns, position }
      : { kind: 'aggregate', child, groupBy: groupBy ?? [], columns, having, position };
  const windows = windowClause(cursor);
  if (cursor.accept('QUALIFY')) plan = { kind: 'qualify', child: plan, condition: expression(cursor), position };
  bindWindows(cursor, windows, windowsBefore);
  return finish(plan);
}
