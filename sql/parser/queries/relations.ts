// The FROM clause: tables, subqueries, joins, samples and lateral views.
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { JoinKind, UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { callWithArguments } from '../expressions/calls.ts';
import { expression, rowMembers } from '../expressions/expressions.ts';
import { integerValue, seesString } from '../expressions/literals.ts';
import { dottedName, identifier, identifierList, isName, type TableAlias, tableAlias } from '../names.ts';
import { propertyList } from '../statements/properties.ts';
import { pivotClause, seesPivot } from './pivots.ts';
import { query, seesQuery } from './queries.ts';

const JOIN_STARTS = keywords('JOIN INNER CROSS LEFT RIGHT FULL SEMI ANTI NATURAL');
const AFTER_TABLE = keywords(', ) ; . |> AS WHERE JOIN GROUP ORDER LIMIT');

const aliased = (child: UnresolvedPlan, alias: TableAlias | undefined): UnresolvedPlan =>
  alias === undefined ? child : { kind: 'subqueryAlias', ...alias, child, position: child.position };

export function inlineTable(cursor: Cursor): UnresolvedPlan {
  const position = cursor.position(cursor.next());
  const rows = cursor.list(expression).map(rowMembers);
  return aliased({ kind: 'inlineTable', rows, position }, tableAlias(cursor));
}

/** What TABLESAMPLE asks for: a fraction, or a number of rows. */
function sampleSize(cursor: Cursor): number | UnresolvedExpr {
  if (cursor.accept('BUCKET')) {
    const buckets = integerValue(cursor);
    cursor.expect('OUT', 'OF');
    return buckets / integerValue(cursor);
  }
  const size = expression(cursor);
  if (cursor.expectOneOf('PERCENT', 'ROWS') === 'ROWS') return size;
  if (size.kind !== 'literal' || typeof size.value === 'string') return Number.NaN;
  return Number(size.value) / 100 / (size.type.kind === 'decimal' ? 10 ** size.type.scale : 1);
}

/** Reads TABLESAMPLE, if it is next. The function that it gives samples a plan. */
export function sampleClause(cursor: Cursor): (child: UnresolvedPlan) => UnresolvedPlan {
  const token = cursor.peek();
  if (!cursor.accept('TABLESAMPLE')) return (child) => child;
  cursor.accept('BERNOULLI');
  const position = cursor.position(token);
  const size = cursor.bracketed(sampleSize);
  const seed = cursor.accept('REPEATABLE') ? cursor.bracketed(integerValue) : undefined;
  if (typeof size !== 'number') return (child) => ({ kind: 'limit', child, count: size, position });
  if (!(size >= 0 && size <= 1))
    throw cursor.error('INVALID_TABLESAMPLE_FRACTION', 'A sample is from 0 to 100 PERCENT.', token);
  return (child) => ({ kind: 'sample', child, lower: 0, upper: size, withReplacement: false, seed, position });
}

function namedRelation(cursor: Cursor): UnresolvedPlan {
  const position = cursor.position();
  const name = dottedName(cursor);
  if (cursor.key === '(') return { kind: 'tableFunction', call: callWithArguments(cursor, name, position), position };
  if (cursor.sees('VERSION', 'AS', 'OF') || cursor.sees('TIMESTAMP', 'AS', 'OF'))
    throw cursor.unsupported('time travel');
  const options = cursor.sees('WITH', '(') && cursor.accept('WITH') ? propertyList(cursor) : undefined;
  return { kind: 'table', name, options, position };
}

function relationPrimary(cursor: Cursor): UnresolvedPlan {
  const following = cursor.peek(1);
  if (cursor.key === 'VALUES' && following.kind !== 'end' && !AFTER_TABLE.has(following.key))
    return inlineTable(cursor);
  if (seesString(cursor)) throw cursor.unexpected("a table's name (a file is written as in csv.`sales.csv`)");

  const position = cursor.position();
  const isSubquery = cursor.key === '(' && seesQuery(cursor, 1);
  const plan = cursor.key === '(' ? cursor.bracketed(isSubquery ? query : relation) : namedRelation(cursor);
  const sample = sampleClause(cursor);
  const alias = tableAlias(cursor);
  return sample(
    isSubquery && alias === undefined ? { kind: 'subqueryAlias', child: plan, position } : aliased(plan, alias),
  );
}

function joinKind(cursor: Cursor): JoinKind {
  const side = cursor.acceptOneOf('INNER', 'CROSS', 'LEFT', 'RIGHT', 'FULL');
  const filtering = side === undefined || side === 'LEFT' ? cursor.acceptOneOf('SEMI', 'ANTI') : undefined;
  if (filtering === undefined && side !== undefined && side !== 'INNER' && side !== 'CROSS') cursor.accept('OUTER');
  cursor.expect('JOIN');
  return (filtering ?? side ?? 'INNER').toLowerCase() as JoinKind;
}

export const seesJoin = (cursor: Cursor): boolean => JOIN_STARTS.has(cursor.key);

export function join(cursor: Cursor, left: UnresolvedPlan): UnresolvedPlan {
  const token = cursor.peek();
  const natural = cursor.accept('NATURAL');
  const type = joinKind(cursor);
  const lateral = cursor.accept('LATERAL');
  const right = relationPrimary(cursor);
  const condition = !natural && cursor.accept('ON') ? expression(cursor) : undefined;
  const using = !natural && condition === undefined && cursor.accept('USING') ? identifierList(cursor) : undefined;

  if (natural && (lateral || type === 'cross')) {
    throw cursor.error('INCOMPATIBLE_JOIN_TYPES', `A NATURAL join cannot be ${lateral ? 'LATERAL' : 'CROSS'}.`, token);
  }
  if (lateral && using !== undefined) {
    throw cursor.error('UNSUPPORTED_FEATURE.LATERAL_JOIN_USING', 'A LATERAL join takes ON, not USING.', token);
  }
  if (lateral && type !== 'inner' && type !== 'cross' && type !== 'left') {
    throw cursor.error('INVALID_LATERAL_JOIN_TYPE', 'A LATERAL join is INNER, CROSS or LEFT.', token);
  }
  return { kind: 'join', type, left, right, condition, using, natural, lateral, position: cursor.position(token) };
}

function extensions(cursor: Cursor, first: UnresolvedPlan): UnresolvedPlan {
  let plan = first;
  for (;;) {
    if (seesJoin(cursor)) plan = join(cursor, plan);
    else if (seesPivot(cursor)) {
      plan = pivotClause(cursor, plan);
      plan = aliased(plan, tableAlias(cursor));
    } else return plan;
  }
}

function relation(cursor: Cursor): UnresolvedPlan {
  cursor.accept('LATERAL');
  return extensions(cursor, cursor.nested(relationPrimary));
}

export function lateralViews(cursor: Cursor, source: UnresolvedPlan): UnresolvedPlan {
  let child = source;
  while (cursor.accept('LATERAL', 'VIEW')) {
    const outer = cursor.accept('OUTER');
    const position = cursor.position();
    const generator = callWithArguments(cursor, dottedName(cursor), position);
    // The table's name may be left out before AS.
    const name = cursor.key === 'AS' ? '' : identifier(cursor);
    const first = isName(cursor.peek()) ? tableAlias(cursor) : undefined;
    const columns = first === undefined ? [] : [first.name];
    while (first !== undefined && cursor.accept(',')) columns.push(identifier(cursor));
    child = { kind: 'lateralView', child, generator, outer, name, columns, position };
  }
  return child;
}

/** As in Spark, a comma binds as tightly as JOIN: `a, b JOIN c` joins `c` to both. */
export function fromClause(cursor: Cursor): UnresolvedPlan {
  cursor.expect('FROM');
  let left = relation(cursor);
  while (cursor.accept(',')) {
    const position = cursor.position();
    const lateral = cursor.accept('LATERAL');
    left = extensions(cursor, { kind: 'join', type: 'inner', left, right: relationPrimary(cursor), lateral, position });
  }
  return lateralViews(cursor, left);
}
