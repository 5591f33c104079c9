// The parser's entry points: SQL text in, unresolved nodes out.

import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { type DataType, structOf } from '../columnar/data-type.ts';
import type { Statement } from '../plan/unresolved/command.ts';
import type { NameParts, UnresolvedExpr } from '../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import { Cursor, MAX_SQL_LENGTH, type ParserOptions } from './cursor.ts';
import { namedExpression } from './expressions/expressions.ts';
import { checkWindowsDefined } from './expressions/windows.ts';
import { isJsonType, parseJsonType } from './json-type.ts';
import { dottedName, isName } from './names.ts';
import { query } from './queries/queries.ts';
import { settingStatement } from './statements/setting-statements.ts';
import { statement } from './statements/statements.ts';
import { dataType, field } from './types.ts';

export type { ParserOptions };

const sources = new WeakMap<UnresolvedExpr, string>();

function parseWhole<T>(text: string, options: ParserOptions, rule: (cursor: Cursor) => T): T {
  const cursor = new Cursor(text, options);
  if (cursor.peek().kind === 'end') throw cursor.error('PARSE_EMPTY_STATEMENT', 'The SQL text is empty.');
  const result = rule(cursor);
  let ended = false;
  while (cursor.accept(';')) ended = true;
  if (cursor.peek().kind !== 'end') throw cursor.unexpected(ended ? 'only one statement' : 'the end of the statement');
  checkWindowsDefined(cursor);
  return result;
}

export function parseStatement(sql: string, options: ParserOptions = {}): Statement {
  return (sql.length <= MAX_SQL_LENGTH ? settingStatement(sql) : undefined) ?? parseWhole(sql, options, statement);
}

export const parseQuery = (sql: string, options: ParserOptions = {}): UnresolvedPlan => parseWhole(sql, options, query);

/** One item of a select list. */
export function parseExpression(sql: string, options: ParserOptions = {}): UnresolvedExpr {
  const expr = { ...parseWhole(sql, options, namedExpression) };
  sources.set(expr, sql);
  return expr;
}

/** The text that `parseExpression` made this very node from, if it did. */
export const sourceOf = (expr: UnresolvedExpr): string | undefined => sources.get(expr);

export const parseTableName = (text: string): NameParts => parseWhole(text, {}, dottedName);

/** Whether the text starts with a column's name and then its type, and not with a type alone. */
function seesColumn(cursor: Cursor): boolean {
  const second = cursor.peek(1);
  if (cursor.key === 'INTERVAL') return isName(second) && !/^(YEAR|MONTH|DAY|HOUR|MINUTE|SECOND)$/.test(second.key);
  return second.key === ':' || (isName(second) && !/^(COLLATE|WITH|WITHOUT)$/.test(second.key));
}

/** A type, such as `array<int>`, or a list of columns, such as `a INT, b STRING`, which gives a struct. Or either as JSON. */
export function parseDataType(ddl: string, options: ParserOptions = {}): DataType {
  if (isJsonType(ddl)) return parseJsonType(ddl, (name) => parseWhole(name, options, dataType));
  return parseWhole(ddl, options, (cursor) => {
    if (!seesColumn(cursor)) return dataType(cursor);
    try {
      return structOf(cursor.list(field));
    } catch (error) {
      // Spark tries the text as a type too, and so reports a syntax error whatever is wrong with a column.
      if (!(error instanceof SparkError) || error.errorClass !== 'UNSUPPORTED_DATATYPE') throw error;
      throw new SparkError('PARSE_SYNTAX_ERROR', error.message.replace(/^\[\w+\] /, ''));
    }
  });
}

/** Splits a DataFrame's column name at the dots outside backquotes. Any other character is part of a name. */
export function parseColumnName(text: string): string[] {
  if (text !== '' && !/[.`]/.test(text)) return [text];
  const part = /(?:`((?:[^`]|``)*)`|([^.`]+))(\.|$)/y;
  const parts: string[] = [];
  for (let match = part.exec(text); match !== null; match = part.exec(text)) {
    parts.push(match[2] ?? match[1].replaceAll('``', '`'));
    if (match[3] === '') return parts;
  }
  if (text === '') return [text];
  throw new SparkError(
    'INVALID_ATTRIBUTE_NAME_SYNTAX',
    `'${text}' is not a column name. Put a name that holds dots in backquotes, and double a backquote inside one.`,
  );
}
