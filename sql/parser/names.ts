// Identifiers, dotted names and aliases. As in Spark, no keyword is reserved: its place decides what a word is.
import type { NameParts } from '../plan/unresolved/expression.ts';
import { Cursor, keywords } from './cursor.ts';
import { stringValue } from './expressions/literals.ts';
import type { Token } from './lexer.ts';

const CLAUSES = keywords(
  'FROM WHERE GROUP HAVING QUALIFY WINDOW ORDER CLUSTER DISTRIBUTE SORT LIMIT OFFSET SELECT PIVOT UNPIVOT FOR INSERT',
);
const NEVER_TABLE_ALIASES = keywords(
  'ANTI CROSS EXCEPT FULL INNER INTERSECT JOIN LATERAL LEFT NATURAL ON RIGHT SEMI MINUS UNION USING',
);
const ITEM_ENDS = keywords(', ) ; |>');

export const isName = ({ kind }: Token): boolean => kind === 'word' || kind === 'quoted';

const endsItem = (token: Token): boolean => token.kind === 'end' || ITEM_ENDS.has(token.key);

export function identifier(cursor: Cursor): string {
  if (!isName(cursor.peek())) throw cursor.unexpected('a name');
  return cursor.next().text;
}

/** A name where no minus can follow, so that `my-table` gets a useful message. */
function objectIdentifier(cursor: Cursor): string {
  const first = cursor.peek();
  const name = identifier(cursor);
  if (cursor.key !== '-' || !isName(cursor.peek(1))) return name;
  while (cursor.accept('-')) cursor.next();
  const written = cursor.textSince(first);
  throw cursor.error('INVALID_IDENTIFIER', `A name with a hyphen needs backquotes: \`${written}\`.`, first);
}

export const seesIdentifierClause = (cursor: Cursor): boolean => cursor.sees('IDENTIFIER', '(');

/** `IDENTIFIER('db.t')`, by which a parameter can safely be a name. */
export function identifierClause(cursor: Cursor): NameParts {
  cursor.expect('IDENTIFIER', '(');
  let text = stringValue(cursor);
  while (cursor.accept('||')) text += stringValue(cursor);
  cursor.expect(')');

  const inner = new Cursor(text, {});
  const parts = dottedName(inner);
  if (inner.peek().kind !== 'end') throw inner.unexpected('one name');
  return parts;
}

export function dottedName(cursor: Cursor): NameParts {
  const parts: string[] = [];
  do {
    if (seesIdentifierClause(cursor)) parts.push(...identifierClause(cursor));
    else parts.push(objectIdentifier(cursor));
  } while (cursor.accept('.'));
  return parts;
}

export const identifierList = (cursor: Cursor): string[] => cursor.bracketedList(objectIdentifier);

/** Whether the next token is an alias without AS. A word that opens a clause is one only if no clause could follow. */
function seesBareAlias(cursor: Cursor): boolean {
  const token = cursor.peek();
  if (!isName(token)) return false;
  return !(CLAUSES.has(token.key) || NEVER_TABLE_ALIASES.has(token.key)) || endsItem(cursor.peek(1));
}

/** The names after an item of a select list, if there are any. */
export function columnAlias(cursor: Cursor): string[] | undefined {
  if (cursor.accept('AS')) return cursor.key === '(' ? identifierList(cursor) : [objectIdentifier(cursor)];
  const beforeFrom = CLAUSES.has(cursor.key) && cursor.key !== 'FROM' && cursor.peek(1).key === 'FROM';
  return seesBareAlias(cursor) || beforeFrom ? [objectIdentifier(cursor)] : undefined;
}

export interface TableAlias {
  readonly name: string;
  readonly columns?: readonly string[];
}

export function tableAlias(cursor: Cursor): TableAlias | undefined {
  if (!cursor.accept('AS') && (NEVER_TABLE_ALIASES.has(cursor.key) || !seesBareAlias(cursor))) return undefined;
  return { name: objectIdentifier(cursor), columns: cursor.key === '(' ? identifierList(cursor) : undefined };
}
