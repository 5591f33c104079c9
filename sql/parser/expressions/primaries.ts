// The operands of operators: literals, names, brackets, CASE and lambdas, with their subscripts, fields and casts.
import { BOOLEAN, NULL } from '../../columnar/data-type.ts';
import { literalNode, operatorNode, stringNode } from '../../plan/unresolved/build.ts';
import type { NameParts, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { dottedName, identifier, identifierClause, identifierList, isName, seesIdentifierClause } from '../names.ts';
import { query, seesQuery } from '../queries/queries.ts';
import { collation, dataType } from '../types.ts';
import { functionCall, specialCall } from './calls.ts';
import { expression, namedExpression, valueExpression } from './expressions.ts';
import { intervalLiteral, seesInterval } from './intervals.ts';
import { numberLiteral, parameter, seesParameter, seesString, stringValue, typedLiteral } from './literals.ts';

/** After one of these, a word cannot have been CASE. */
const AFTER_COLUMN = keywords(', ) . = FROM AS ;');

function star(cursor: Cursor, qualifier?: NameParts): UnresolvedExpr {
  const position = cursor.position(cursor.next());
  const excludes = cursor.sees('EXCEPT', '(') && !seesQuery(cursor, 2) && cursor.accept('EXCEPT');
  return { kind: 'star', qualifier, except: excludes ? cursor.bracketedList(dottedName) : undefined, position };
}

function caseExpression(cursor: Cursor): UnresolvedExpr {
  const position = cursor.position(cursor.next());
  const subject = cursor.key === 'WHEN' ? undefined : expression(cursor);
  const args: UnresolvedExpr[] = [];
  do {
    cursor.expect('WHEN');
    const test = expression(cursor);
    cursor.expect('THEN');
    args.push(subject === undefined ? test : operatorNode('=', [subject, test], position), expression(cursor));
  } while (cursor.key === 'WHEN');
  if (cursor.accept('ELSE')) args.push(expression(cursor));
  cursor.expect('END');
  return operatorNode('case', args, position);
}

function lambda(cursor: Cursor): UnresolvedExpr {
  const position = cursor.position();
  const parameters = cursor.key === '(' ? identifierList(cursor) : [identifier(cursor)];
  cursor.expect('->');
  return { kind: 'lambda', parameters, body: expression(cursor), position };
}

function bracketedExpression(cursor: Cursor): UnresolvedExpr {
  const position = cursor.position();
  if (cursor.peek(cursor.pastBracket(0)).key === '->') return lambda(cursor);
  if (seesQuery(cursor, 1))
    return { kind: 'subquery', form: 'scalar', plan: cursor.bracketed(query), args: [], position };

  cursor.expect('(');
  const members = cursor.list(namedExpression);
  if (members.length === 1 && members[0].kind === 'alias') throw cursor.unexpected("','");
  cursor.expect(')');
  return members.length === 1 ? members[0] : operatorNode('struct', members, position);
}

/** A quoted name that the session takes for a regular expression. A qualifier or a function's name is never one. */
const seesPattern = (cursor: Cursor): boolean =>
  cursor.options.quotedRegexColumnNames === true &&
  cursor.isInSelectList &&
  cursor.peek().kind === 'quoted' &&
  !['.', '('].includes(cursor.peek(1).key);

/** A column, `t.*`, or a call. */
function nameExpression(cursor: Cursor): UnresolvedExpr {
  const position = cursor.position();
  if (seesPattern(cursor)) return { kind: 'star', pattern: cursor.next().text, position };
  const parts = seesIdentifierClause(cursor) ? [...identifierClause(cursor)] : [identifier(cursor)];
  while (cursor.accept('.')) {
    if (cursor.key === '*') return star(cursor, parts);
    if (seesPattern(cursor)) return { kind: 'star', qualifier: parts, pattern: cursor.next().text, position };
    parts.push(identifier(cursor));
  }
  return cursor.key === '(' ? functionCall(cursor, parts, position) : { kind: 'column', parts, position };
}

function wordExpression(cursor: Cursor): UnresolvedExpr {
  const { key } = cursor;
  const following = cursor.peek(1);
  if (key === 'NULL' || key === 'TRUE' || key === 'FALSE') {
    cursor.next();
    return key === 'NULL' ? literalNode(null, NULL) : literalNode(key === 'TRUE', BOOLEAN);
  }
  if (key === 'CASE' && following.kind !== 'end' && !AFTER_COLUMN.has(following.key)) return caseExpression(cursor);
  if (key === 'INTERVAL' && seesInterval(cursor)) return intervalLiteral(cursor);
  if (following.key === '->') return lambda(cursor);
  if (following.kind === 'string' || (seesString(cursor, 1) && /^(DATE|TIME|TIMESTAMP(_[LN]TZ)?)$/.test(key))) {
    return typedLiteral(cursor);
  }
  return (following.key === '(' ? specialCall(cursor) : undefined) ?? nameExpression(cursor);
}

function operand(cursor: Cursor): UnresolvedExpr {
  const token = cursor.peek();
  if (isName(token)) return wordExpression(cursor);
  if (token.kind === 'string') return stringNode(stringValue(cursor));
  if (token.kind === 'number' || token.key === '-') {
    return { ...numberLiteral(cursor, cursor.accept('-') ? '-' : ''), position: cursor.position(token) };
  }
  if (token.key === '(') return bracketedExpression(cursor);
  if (token.key === '*') return star(cursor);
  if (seesParameter(cursor)) return parameter(cursor);
  throw cursor.unexpected('an expression');
}

export function primary(cursor: Cursor): UnresolvedExpr {
  let base = operand(cursor);
  for (;;) {
    const token = cursor.peek();
    if (cursor.accept('[')) {
      base = { kind: 'extract', base, key: cursor.nested(valueExpression), position: cursor.position(token) };
      cursor.expect(']');
    } else if (cursor.accept('.')) {
      base = { kind: 'extract', base, key: stringNode(identifier(cursor)), position: cursor.position(token) };
    } else if (cursor.accept('::')) {
      base = { kind: 'cast', expr: base, type: dataType(cursor), try: false, position: cursor.position(token) };
    } else if (token.key === 'COLLATE' && isName(cursor.peek(1)) && cursor.peek(1).key !== 'FROM') {
      cursor.next();
      collation(cursor);
    } else return base;
  }
}
