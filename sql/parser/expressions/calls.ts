// Function calls, and the forms such as CAST and TRIM that have keywords among their arguments.
import type { SqlPosition } from '../../../packages/diagnostics/spark-error.ts';
import { operatorNode, stringNode } from '../../plan/unresolved/build.ts';
import type { CallNode, NameParts, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { identifier, isName } from '../names.ts';
import { query, seesQuantifier, seesQuery } from '../queries/queries.ts';
import { dataType } from '../types.ts';
import { expression, namedExpression, sortOrder, valueExpression } from './expressions.ts';
import { stringValue } from './literals.ts';
import { overClause } from './windows.ts';

const DATETIME_UNITS = keywords('YEAR QUARTER MONTH WEEK DAY DAYOFYEAR HOUR MINUTE SECOND MILLISECOND MICROSECOND');
const TRIM_FUNCTIONS = { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' };

/** Whether `key` stands directly inside the brackets of the call that comes next, before any comma. */
function hasKeyword(cursor: Cursor, key: string): boolean {
  const end = cursor.pastBracket(1) - 1;
  for (let ahead = 2; ahead < end; ) {
    const token = cursor.peek(ahead);
    if (token.key === key && cursor.peek(ahead - 1).key !== 'DISTINCT') return true;
    if (token.key === ',' || token.kind === 'end') return false;
    ahead = token.key === '(' ? cursor.pastBracket(ahead) : ahead + 1;
  }
  return false;
}

function after(cursor: Cursor, keyword: string): UnresolvedExpr {
  cursor.expect(keyword);
  return valueExpression(cursor);
}

function span(cursor: Cursor): UnresolvedExpr[] {
  const start = after(cursor, 'FROM');
  return cursor.key === 'FOR' ? [start, after(cursor, 'FOR')] : [start];
}

function cast(cursor: Cursor, isTry: boolean): UnresolvedExpr {
  const expr = expression(cursor);
  cursor.expect('AS');
  return { kind: 'cast', expr, type: dataType(cursor), try: isTry };
}

function trim(cursor: Cursor): UnresolvedExpr {
  const side = cursor.acceptOneOf('BOTH', 'LEADING', 'TRAILING') ?? 'BOTH';
  const characters = cursor.key === 'FROM' ? [] : [valueExpression(cursor)];
  return operatorNode(TRIM_FUNCTIONS[side], [...characters, after(cursor, 'FROM')]);
}

function unitCall(cursor: Cursor, name: string): UnresolvedExpr {
  if (!DATETIME_UNITS.has(cursor.key)) {
    const message = `The first argument of ${name} is one of ${[...DATETIME_UNITS].join(', ')}, without quotes.`;
    throw cursor.error('INVALID_PARAMETER_VALUE.DATETIME_UNIT', message);
  }
  const unit = stringNode(cursor.next().text);
  return operatorNode(name, [unit, after(cursor, ','), after(cursor, ',')]);
}

function hasThreeArguments(cursor: Cursor): boolean {
  const end = cursor.pastBracket(1) - 1;
  let commas = 0;
  for (let ahead = 2; ahead < end && cursor.peek(ahead).kind !== 'end'; ) {
    const { key } = cursor.peek(ahead);
    if (key === ',') commas++;
    ahead = key === '(' ? cursor.pastBracket(ahead) : ahead + 1;
  }
  return commas === 2 && cursor.peek(3).key === ',';
}

/** The rule for what is between the brackets, if the call that comes next has a syntax of its own. */
function specialSyntax(cursor: Cursor): (() => UnresolvedExpr) | undefined {
  const { key } = cursor;
  const when = (applies: boolean, rule: () => UnresolvedExpr): typeof rule | undefined => (applies ? rule : undefined);
  switch (key) {
    case 'CAST':
    case 'TRY_CAST':
      return () => cast(cursor, key === 'TRY_CAST');
    case 'EXISTS':
      return when(seesQuery(cursor, 2), () => ({ kind: 'subquery', form: 'exists', plan: query(cursor), args: [] }));
    case 'STRUCT':
      return () => operatorNode('struct', cursor.key === ')' ? [] : cursor.list(namedExpression));
    case 'EXTRACT':
      return when(cursor.peek(3).key === 'FROM', () => {
        const field = isName(cursor.peek()) ? identifier(cursor) : stringValue(cursor);
        return operatorNode('extract', [stringNode(field), after(cursor, 'FROM')]);
      });
    case 'POSITION':
      return when(hasKeyword(cursor, 'IN'), () =>
        operatorNode('locate', [valueExpression(cursor), after(cursor, 'IN')]),
      );
    case 'SUBSTR':
    case 'SUBSTRING':
      return when(hasKeyword(cursor, 'FROM'), () =>
        operatorNode('substring', [valueExpression(cursor), ...span(cursor)]),
      );
    case 'OVERLAY':
      return when(hasKeyword(cursor, 'PLACING'), () =>
        operatorNode('overlay', [valueExpression(cursor), after(cursor, 'PLACING'), ...span(cursor)]),
      );
    case 'TRIM':
      return when(hasKeyword(cursor, 'FROM'), () => trim(cursor));
    case 'TIMESTAMPADD':
    case 'DATEADD':
    case 'DATE_ADD':
      return when(hasThreeArguments(cursor), () => unitCall(cursor, 'timestampadd'));
    case 'TIMESTAMPDIFF':
    case 'DATEDIFF':
    case 'DATE_DIFF':
    case 'TIMEDIFF':
      return when(hasThreeArguments(cursor), () => unitCall(cursor, 'timestampdiff'));
    default:
      return undefined;
  }
}

export function specialCall(cursor: Cursor): UnresolvedExpr | undefined {
  const rule = specialSyntax(cursor);
  if (rule === undefined) return undefined;
  const position = cursor.position(cursor.next());
  return { ...cursor.bracketed(() => cursor.nested(rule)), position };
}

function nullTreatment(cursor: Cursor): boolean | undefined {
  if (cursor.accept('IGNORE', 'NULLS')) return true;
  return cursor.accept('RESPECT', 'NULLS') ? false : undefined;
}

/** The bracketed arguments of the function `name`. */
export function callWithArguments(cursor: Cursor, name: NameParts, position: SqlPosition): CallNode {
  cursor.expect('(');
  const distinct = seesQuantifier(cursor) && cursor.next().key === 'DISTINCT';
  const args: UnresolvedExpr[] = [];
  const namedArgs: { name: string; value: UnresolvedExpr }[] = [];
  const argument = (): void => {
    if (cursor.peek(1).key === '=>') {
      const keyword = identifier(cursor);
      cursor.next();
      namedArgs.push({ name: keyword, value: expression(cursor) });
    } else if (namedArgs.length > 0) {
      throw cursor.error('UNEXPECTED_POSITIONAL_ARGUMENT', 'Arguments without names must come before named ones.');
    } else args.push(expression(cursor));
  };
  if (cursor.key !== ')') cursor.list(argument);
  const ignoreNulls = nullTreatment(cursor);
  cursor.expect(')');
  return {
    kind: 'call',
    name: name[name.length - 1],
    qualifier: name.length > 1 ? name.slice(0, -1) : undefined,
    args,
    namedArgs: namedArgs.length > 0 ? namedArgs : undefined,
    distinct: distinct || undefined,
    ignoreNulls,
    position,
  };
}

/** A call from its opening bracket on, with WITHIN GROUP, FILTER, IGNORE NULLS and OVER. */
export function functionCall(cursor: Cursor, name: NameParts, position: SqlPosition): UnresolvedExpr {
  let call = callWithArguments(cursor, name, position);
  if (cursor.accept('WITHIN', 'GROUP')) {
    cursor.expect('(', 'ORDER', 'BY');
    call = { ...call, withinGroup: cursor.list(sortOrder) };
    cursor.expect(')');
  }
  if (cursor.accept('FILTER', '(')) {
    cursor.expect('WHERE');
    call = { ...call, filter: expression(cursor) };
    cursor.expect(')');
  }
  const ignoreNulls = nullTreatment(cursor);
  if (ignoreNulls !== undefined) call = { ...call, ignoreNulls };
  const windowed = cursor.key === 'OVER' && (cursor.peek(1).key === '(' || isName(cursor.peek(1)));
  return windowed ? overClause(cursor, call) : call;
}
