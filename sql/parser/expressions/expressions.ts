// Operators and predicates, by precedence.
import { BOOLEAN } from '../../columnar/data-type.ts';
import { junctionNode, literalNode, operatorNode, stringNode } from '../../plan/unresolved/build.ts';
import type { SortOrder, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { columnAlias } from '../names.ts';
import { query, seesQuery } from '../queries/queries.ts';
import { stringValue } from './literals.ts';
import { primary } from './primaries.ts';

/** From the loosest to the tightest. All group from the left. */
const BINARY_LEVELS = ['= == <=> <> != < <= > >= !< !>', '|', '^', '&', '<< >> >>>', '+ - ||', '* / % DIV'];
const PRECEDENCE = new Map(BINARY_LEVELS.flatMap((level, rank) => level.split(' ').map((key) => [key, rank] as const)));
const FUNCTION_OF_OPERATOR = new Map(Object.entries({ '==': '=', '!<': '>=', '!>': '<=', '||': 'concat', DIV: 'div' }));
const PREFIXES = new Map(Object.entries({ '-': 'negative', '+': 'positive', '~': '~' }));
const PREDICATES = keywords('BETWEEN IN LIKE ILIKE RLIKE REGEXP');

const not = (operand: UnresolvedExpr): UnresolvedExpr => operatorNode('not', [operand], operand.position);

/** The members of `(a, b)`, or the expression alone. */
export function rowMembers(expr: UnresolvedExpr): readonly UnresolvedExpr[] {
  if (expr.kind !== 'call' || expr.name !== 'struct' || !expr.operator) return [expr];
  return expr.args.map((member) => (member.kind === 'alias' ? member.expr : member));
}

function unary(cursor: Cursor): UnresolvedExpr {
  const name = PREFIXES.get(cursor.key);
  if (name === undefined || (name === 'negative' && cursor.peek(1).kind === 'number')) return primary(cursor);
  const position = cursor.position(cursor.next());
  return operatorNode(name, [cursor.nested(unary)], position);
}

/** An expression without predicates, NOT, AND or OR. */
export function valueExpression(cursor: Cursor, loosest = 0): UnresolvedExpr {
  let left = unary(cursor);
  for (;;) {
    const { key } = cursor;
    const rank = PRECEDENCE.get(key);
    if (rank === undefined || rank < loosest) return left;
    const position = cursor.position(cursor.next());
    const operands = [left, valueExpression(cursor, rank + 1)];
    if (key === '<>' || key === '!=') left = not(operatorNode('=', operands, position));
    else left = operatorNode(FUNCTION_OF_OPERATOR.get(key) ?? key, operands, position);
  }
}

function isPredicate(cursor: Cursor, value: UnresolvedExpr): UnresolvedExpr {
  const position = cursor.position(cursor.next());
  const negated = cursor.accept('NOT');
  const test = cursor.expectOneOf('NULL', 'UNKNOWN', 'TRUE', 'FALSE', 'DISTINCT');
  if (test === 'NULL' || test === 'UNKNOWN') return operatorNode(negated ? 'isnotnull' : 'isnull', [value], position);
  if (test === 'DISTINCT') cursor.expect('FROM');
  const other = test === 'DISTINCT' ? valueExpression(cursor) : literalNode(test === 'TRUE', BOOLEAN);
  const same = operatorNode('<=>', [value, other], position);
  return negated === (test === 'DISTINCT') ? same : not(same);
}

function inPredicate(cursor: Cursor, value: UnresolvedExpr): UnresolvedExpr {
  const position = cursor.position(cursor.next());
  if (cursor.sees('(', ')'))
    throw cursor.error('INVALID_SQL_SYNTAX.EMPTY_IN_PREDICATE', 'IN needs at least one value.');
  if (cursor.key === '(' && seesQuery(cursor, 1)) {
    return { kind: 'subquery', form: 'in', plan: cursor.bracketed(query), args: rowMembers(value), position };
  }
  return operatorNode('in', [value, ...cursor.bracketedList(expression)], position);
}

function likePredicate(cursor: Cursor, value: UnresolvedExpr, negated: boolean): UnresolvedExpr {
  const token = cursor.next();
  const position = cursor.position(token);
  const like = (...rest: UnresolvedExpr[]): UnresolvedExpr => {
    const call = operatorNode(token.key.toLowerCase(), [value, ...rest], position);
    return negated ? not(call) : call;
  };
  const quantifier = cursor.peek(1).key === '(' ? cursor.acceptOneOf('ANY', 'SOME', 'ALL') : undefined;
  if (quantifier !== undefined) {
    const tests = cursor.bracketedList(expression).map((pattern) => like(pattern));
    return junctionNode(quantifier === 'ALL' ? 'and' : 'or', tests, position);
  }
  const pattern = valueExpression(cursor);
  if (!cursor.accept('ESCAPE')) return like(pattern);
  const character = stringValue(cursor);
  if (character.length !== 1)
    throw cursor.error('INVALID_ESC', `ESCAPE takes one character, not '${character}'.`, token);
  return like(pattern, stringNode(character));
}

function predicate(cursor: Cursor): UnresolvedExpr {
  const value = valueExpression(cursor);
  if (cursor.key === 'IS') return isPredicate(cursor, value);
  const negated = cursor.key === 'NOT' && PREDICATES.has(cursor.peek(1).key) && cursor.accept('NOT');
  if (!PREDICATES.has(cursor.key)) return value;
  if (cursor.key === 'LIKE' || cursor.key === 'ILIKE') return likePredicate(cursor, value, negated);

  const position = cursor.position();
  let test: UnresolvedExpr;
  if (cursor.key === 'IN') test = inPredicate(cursor, value);
  else if (cursor.next().key === 'BETWEEN') {
    const low = valueExpression(cursor);
    cursor.expect('AND');
    test = operatorNode('between', [value, low, valueExpression(cursor)], position);
  } else test = operatorNode('rlike', [value, valueExpression(cursor)], position);
  return negated ? not(test) : test;
}

function negation(cursor: Cursor): UnresolvedExpr {
  if (cursor.key !== 'NOT' && cursor.key !== '!') return predicate(cursor);
  const position = cursor.position(cursor.next());
  return operatorNode('not', [cursor.nested(negation)], position);
}

function junction(cursor: Cursor, keyword: 'AND' | 'OR', operand: (cursor: Cursor) => UnresolvedExpr): UnresolvedExpr {
  const first = operand(cursor);
  if (cursor.key !== keyword) return first;
  const position = cursor.position();
  const operands = [first];
  while (cursor.accept(keyword)) operands.push(operand(cursor));
  return junctionNode(keyword === 'AND' ? 'and' : 'or', operands, position);
}

const conjunction = (cursor: Cursor): UnresolvedExpr => junction(cursor, 'AND', negation);
const disjunction = (cursor: Cursor): UnresolvedExpr => junction(cursor, 'OR', conjunction);

export const expression = (cursor: Cursor): UnresolvedExpr => cursor.nested(disjunction);

/** An expression that may have an alias. */
export function namedExpression(cursor: Cursor): UnresolvedExpr {
  const expr = expression(cursor);
  const names = columnAlias(cursor);
  return names === undefined ? expr : { kind: 'alias', expr, names, position: expr.position };
}

export function sortOrder(cursor: Cursor): SortOrder {
  const expr = expression(cursor);
  const ascending = cursor.acceptOneOf('ASC', 'DESC') !== 'DESC';
  const nullsFirst = cursor.accept('NULLS') ? cursor.expectOneOf('FIRST', 'LAST') === 'FIRST' : ascending;
  return { expr, ascending, nullsFirst };
}
