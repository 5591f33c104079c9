// SHOW and DESCRIBE.
import type { Command } from '../../plan/unresolved/command.ts';
import type { NameParts } from '../../plan/unresolved/expression.ts';
import type { Cursor } from '../cursor.ts';
import { seesString, stringValue } from '../expressions/literals.ts';
import { dottedName, isName } from '../names.ts';
import { query, seesQuery } from '../queries/queries.ts';
import { DATABASE_KEYWORDS } from './definitions.ts';
import { partitionSpec, propertyKey } from './properties.ts';

const container = (cursor: Cursor): NameParts | undefined =>
  cursor.acceptOneOf('IN', 'FROM') ? dottedName(cursor) : undefined;

function pattern(cursor: Cursor): string | undefined {
  if (!cursor.accept('LIKE') && !seesString(cursor) && !isName(cursor.peek())) return undefined;
  return seesString(cursor) ? stringValue(cursor) : dottedName(cursor).join('.');
}

export function show(cursor: Cursor): Command {
  cursor.expect('SHOW');
  const origin = cursor.acceptOneOf('USER', 'SYSTEM', 'ALL');
  if (origin !== undefined || cursor.key === 'FUNCTIONS') {
    cursor.expect('FUNCTIONS');
    return {
      kind: 'showFunctions',
      origin: origin === 'USER' ? 'user' : origin === 'SYSTEM' ? 'system' : 'all',
      pattern: pattern(cursor),
    };
  }
  if (cursor.acceptOneOf('DATABASES', 'SCHEMAS', 'NAMESPACES'))
    return { kind: 'showDatabases', pattern: pattern(cursor) };
  const subject = cursor.expectOneOf(
    'TABLES',
    'VIEWS',
    'COLUMNS',
    'PARTITIONS',
    'TBLPROPERTIES',
    'CREATE',
    'CATALOGS',
    'CURRENT',
  );
  switch (subject) {
    case 'TABLES':
    case 'VIEWS':
      return {
        kind: subject === 'TABLES' ? 'showTables' : 'showViews',
        database: container(cursor),
        pattern: pattern(cursor),
      };
    case 'COLUMNS': {
      cursor.expectOneOf('IN', 'FROM');
      const table = dottedName(cursor);
      return { kind: 'showColumns', name: [...(container(cursor) ?? []), ...table] };
    }
    case 'PARTITIONS':
      return { kind: 'showPartitions', name: dottedName(cursor), partition: partitionSpec(cursor) };
    case 'TBLPROPERTIES':
      return {
        kind: 'showProperties',
        name: dottedName(cursor),
        key: cursor.key === '(' ? cursor.bracketed(propertyKey) : undefined,
      };
    case 'CREATE':
      cursor.expect('TABLE');
      return { kind: 'showCreateTable', name: dottedName(cursor) };
    case 'CATALOGS':
      return { kind: 'showCatalogs' };
    case 'CURRENT':
      cursor.expectOneOf(...DATABASE_KEYWORDS);
      return { kind: 'showCurrentDatabase' };
  }
}

export function describe(cursor: Cursor): Command {
  cursor.next();
  // A keyword that ends the statement is the name of a table.
  const keyword = (...choices: string[]): boolean =>
    cursor.peek(1).kind !== 'end' && cursor.peek(1).key !== '.' && cursor.acceptOneOf(...choices) !== undefined;

  if (keyword('FUNCTION')) {
    const extended = keyword('EXTENDED');
    return {
      kind: 'describeFunction',
      extended,
      name: isName(cursor.peek()) ? dottedName(cursor) : [cursor.next().text],
    };
  }
  if (keyword(...DATABASE_KEYWORDS))
    return { kind: 'describeDatabase', extended: keyword('EXTENDED'), name: dottedName(cursor) };
  if (keyword('QUERY') || (!keyword('TABLE') && seesQuery(cursor, 0)))
    return { kind: 'describeQuery', query: query(cursor) };
  const extended = keyword('EXTENDED', 'FORMATTED');
  const name = dottedName(cursor);
  return { kind: 'describeTable', name, extended, column: isName(cursor.peek()) ? dottedName(cursor) : undefined };
}
