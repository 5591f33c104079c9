// CREATE, ALTER and DROP.
import type {
  Alteration,
  BucketSpec,
  ColumnDefinition,
  Command,
  CreateTable,
  CreateView,
  IfExists,
} from '../../plan/unresolved/command.ts';
import type { NameParts } from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Cursor } from '../cursor.ts';
import { expression } from '../expressions/expressions.ts';
import { integerValue, stringValue } from '../expressions/literals.ts';
import { dottedName, identifier, identifierList } from '../names.ts';
import { query, seesQuery } from '../queries/queries.ts';
import { dataType } from '../types.ts';
import { partitionSpec, propertyKey, propertyList } from './properties.ts';

type Draft<T> = { -readonly [Key in keyof T]: T[Key] };

export const DATABASE_KEYWORDS = ['DATABASE', 'SCHEMA', 'NAMESPACE'] as const;

export function queryWithText(cursor: Cursor): { query: UnresolvedPlan; text: string } {
  const first = cursor.peek();
  const plan = query(cursor);
  return { query: plan, text: cursor.textSince(first) };
}

/** The text of a permanent view is parsed again later, when its parameters would have no values. */
function storedQuery(cursor: Cursor): { query: UnresolvedPlan; text: string } {
  const [first, usedBefore] = [cursor.peek(), cursor.parametersUsed];
  const stored = queryWithText(cursor);
  if (cursor.parametersUsed === usedBefore) return stored;
  const message = "A permanent view's query cannot hold parameters. Use a temporary view.";
  throw cursor.error('UNSUPPORTED_FEATURE.PARAMETER_MARKER_IN_UNEXPECTED_STATEMENT', message, first);
}

function columnDefinition(cursor: Cursor): ColumnDefinition {
  const column: Draft<ColumnDefinition> = { name: identifier(cursor), type: dataType(cursor), nullable: true };
  for (;;) {
    if (cursor.accept('NOT', 'NULL')) column.nullable = false;
    else if (cursor.accept('COMMENT')) column.comment = stringValue(cursor);
    else if (cursor.accept('DEFAULT')) {
      const first = cursor.peek();
      expression(cursor);
      column.default = cursor.textSince(first);
    } else return column;
  }
}

function bucketSpec(cursor: Cursor): BucketSpec {
  const columns = identifierList(cursor);
  const sortColumn = (): string => {
    const name = identifier(cursor);
    cursor.accept('ASC');
    return name;
  };
  const sortColumns = cursor.accept('SORTED', 'BY') ? cursor.bracketedList(sortColumn) : [];
  cursor.expect('INTO');
  const count = integerValue(cursor);
  cursor.expect('BUCKETS');
  return { count, columns, sortColumns };
}

/** A column with a type is declared here, and not in the table's own list. */
function partitionColumn(cursor: Cursor, table: Draft<CreateTable>): string {
  const following = cursor.peek(1).key;
  if (following === '(') throw cursor.unsupported('partitioning by an expression; add a column that holds its value');
  if (following === ',' || following === ')') return identifier(cursor);
  const column = columnDefinition(cursor);
  table.columns = [...(table.columns ?? []), column];
  return column.name;
}

/** Reads one of the clauses that may come in any order. */
function tableClause(cursor: Cursor, table: Draft<CreateTable>): boolean {
  if (cursor.accept('USING') || cursor.accept('STORED', 'AS')) table.format = dottedName(cursor).join('.');
  else if (cursor.accept('OPTIONS')) table.options = propertyList(cursor);
  else if (cursor.accept('PARTITIONED', 'BY'))
    table.partitionBy = cursor.bracketedList(() => partitionColumn(cursor, table));
  else if (cursor.accept('CLUSTERED', 'BY')) table.buckets = bucketSpec(cursor);
  else if (cursor.accept('LOCATION')) table.location = stringValue(cursor);
  else if (cursor.accept('COMMENT')) table.comment = stringValue(cursor);
  else if (cursor.accept('TBLPROPERTIES')) table.properties = propertyList(cursor);
  else if (cursor.sees('ROW', 'FORMAT')) throw cursor.unsupported('Hive row formats; write USING csv OPTIONS (…)');
  else return false;
  return true;
}

function createTable(cursor: Cursor, name: NameParts, ifExists: IfExists): Command {
  const source = cursor.accept('LIKE') ? dottedName(cursor) : undefined;
  const table: Draft<CreateTable> = {
    kind: 'createTable',
    name,
    ifExists,
    options: {},
    partitionBy: [],
    properties: {},
  };
  if (cursor.key === '(' && !seesCreateQuery(cursor)) table.columns = cursor.bracketedList(columnDefinition);

  const seen = new Set<string>();
  for (let token = cursor.peek(); tableClause(cursor, table); token = cursor.peek()) {
    if (seen.has(token.key)) throw cursor.error('DUPLICATE_CLAUSES', `${token.key} is given twice.`, token);
    seen.add(token.key);
  }
  if (source !== undefined) return { ...table, like: source };
  if (cursor.accept('AS') || seesQuery(cursor, 0)) table.query = query(cursor);
  return table;
}

/** In `CREATE TABLE t (values INT)` the bracket holds columns, though it starts as a query might. */
const seesCreateQuery = (cursor: Cursor): boolean => cursor.peek(1).key === 'SELECT' || cursor.peek(1).key === '(';

/** `CREATE TEMPORARY VIEW v USING csv OPTIONS (path '…')`. */
function viewOfFiles(cursor: Cursor): UnresolvedPlan {
  const schema = cursor.key === '(' ? cursor.bracketedList(columnDefinition) : undefined;
  cursor.expect('USING');
  const format = dottedName(cursor).join('.');
  return { kind: 'read', format, paths: [], options: cursor.accept('OPTIONS') ? propertyList(cursor) : {}, schema };
}

function createView(cursor: Cursor, head: Pick<CreateView, 'kind' | 'name' | 'scope' | 'ifExists'>): CreateView {
  const afterColumns = cursor.peek(cursor.key === '(' ? cursor.pastBracket(0) : 0);
  if (head.scope !== 'permanent' && afterColumns.key === 'USING') return { ...head, query: viewOfFiles(cursor) };

  const comment = (): string | undefined => (cursor.accept('COMMENT') ? stringValue(cursor) : undefined);
  const columns =
    cursor.key === '(' ? cursor.bracketedList(() => ({ name: identifier(cursor), comment: comment() })) : undefined;
  const described = { ...head, columns, comment: comment() };
  if (!cursor.accept('WITH', 'SCHEMA', 'COMPENSATION') && cursor.sees('WITH', 'SCHEMA')) {
    throw cursor.unsupported('schema modes of views other than COMPENSATION');
  }
  const properties = cursor.accept('TBLPROPERTIES') ? propertyList(cursor) : undefined;
  cursor.expect('AS');
  return { ...described, properties, ...(head.scope === 'permanent' ? storedQuery(cursor) : queryWithText(cursor)) };
}

function createDatabase(cursor: Cursor): Command {
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  const command: Draft<Command & { kind: 'createDatabase' }> = {
    kind: 'createDatabase',
    name: dottedName(cursor),
    ifNotExists,
    properties: {},
  };
  for (;;) {
    if (cursor.accept('COMMENT')) command.comment = stringValue(cursor);
    else if (cursor.accept('LOCATION')) command.location = stringValue(cursor);
    else if (cursor.accept('WITH', 'DBPROPERTIES') || cursor.accept('WITH', 'PROPERTIES'))
      command.properties = propertyList(cursor);
    else return command;
  }
}

export function create(cursor: Cursor): Command {
  const replace = cursor.next().key === 'REPLACE' || cursor.accept('OR', 'REPLACE');
  if (cursor.acceptOneOf(...DATABASE_KEYWORDS)) return createDatabase(cursor);
  const global = cursor.accept('GLOBAL');
  const temporary = cursor.acceptOneOf('TEMPORARY', 'TEMP') !== undefined;
  if (global && !temporary) throw cursor.unexpected('TEMPORARY');
  if (cursor.key === 'FUNCTION')
    throw cursor.unsupported('CREATE FUNCTION; register JavaScript with spark.udf.register');
  cursor.accept('EXTERNAL');
  const object = cursor.expectOneOf('TABLE', 'VIEW');

  if (replace && cursor.sees('IF', 'NOT', 'EXISTS')) {
    throw cursor.error('CREATE_OR_REPLACE_WITH_IF_NOT_EXISTS_IS_NOT_ALLOWED', 'Choose OR REPLACE or IF NOT EXISTS.');
  }
  const ifExists = replace ? 'replace' : cursor.accept('IF', 'NOT', 'EXISTS') ? 'ignore' : 'fail';
  if (temporary && object === 'TABLE') throw cursor.unsupported('temporary tables; use CREATE TEMPORARY VIEW');
  const name = dottedName(cursor);
  if (object === 'TABLE') return createTable(cursor, name, ifExists);
  return createView(cursor, {
    kind: 'createView',
    name,
    ifExists,
    scope: global ? 'global' : temporary ? 'temporary' : 'permanent',
  });
}

function partitionSpecs(cursor: Cursor): ReturnType<typeof partitionSpec>[] {
  const specs = [];
  do {
    if (cursor.key !== 'PARTITION') throw cursor.unexpected('PARTITION');
    specs.push(partitionSpec(cursor));
  } while (cursor.accept(',') || cursor.key === 'PARTITION');
  return specs;
}

function alteration(cursor: Cursor): Alteration {
  if (cursor.accept('RENAME', 'TO')) return { kind: 'rename', to: dottedName(cursor) };
  if (cursor.accept('AS')) return { kind: 'setQuery', ...storedQuery(cursor) };
  if (cursor.accept('SET', 'TBLPROPERTIES')) return { kind: 'setProperties', properties: propertyList(cursor) };
  if (cursor.accept('UNSET', 'TBLPROPERTIES')) {
    cursor.accept('IF', 'EXISTS');
    return { kind: 'unsetProperties', keys: cursor.bracketedList(propertyKey) };
  }
  if (cursor.accept('ADD', 'COLUMN') || cursor.accept('ADD', 'COLUMNS')) {
    return {
      kind: 'addColumns',
      columns: cursor.key === '(' ? cursor.bracketedList(columnDefinition) : cursor.list(columnDefinition),
    };
  }
  if (cursor.sees('DROP', 'PARTITION') || cursor.sees('DROP', 'IF')) {
    cursor.next();
    return { kind: 'dropPartitions', ifExists: cursor.accept('IF', 'EXISTS'), partitions: partitionSpecs(cursor) };
  }
  const token = cursor.peek();
  if (cursor.acceptOneOf('ALTER', 'CHANGE')) {
    cursor.accept('COLUMN');
    const column = identifier(cursor);
    if (cursor.accept('COMMENT')) return { kind: 'commentColumn', column, comment: stringValue(cursor) };
  }
  const supported = 'RENAME TO, ADD COLUMNS, ALTER COLUMN … COMMENT, DROP PARTITION, SET and UNSET TBLPROPERTIES';
  throw cursor.error(
    'UNSUPPORTED_FEATURE.TABLE_OPERATION',
    `Kindling does not support this change. It has ${supported}.`,
    token,
  );
}

export function alter(cursor: Cursor): Command {
  cursor.expect('ALTER');
  const object = cursor.expectOneOf('TABLE', 'VIEW') === 'TABLE' ? 'table' : 'view';
  const name = dottedName(cursor);
  if (cursor.accept('RECOVER', 'PARTITIONS')) return { kind: 'refreshTable', name };
  return { kind: 'alter', object, name, change: alteration(cursor) };
}

export function drop(cursor: Cursor): Command {
  cursor.expect('DROP');
  cursor.acceptOneOf('TEMPORARY', 'TEMP');
  const object = cursor.expectOneOf('TABLE', 'VIEW', 'FUNCTION', ...DATABASE_KEYWORDS);
  const ifExists = cursor.accept('IF', 'EXISTS');
  const name = dottedName(cursor);
  if (object === 'FUNCTION') return { kind: 'dropFunction', name, ifExists };
  if (object === 'TABLE') cursor.accept('PURGE');
  if (object === 'TABLE' || object === 'VIEW')
    return { kind: 'drop', object: object === 'TABLE' ? 'table' : 'view', name, ifExists };
  return { kind: 'dropDatabase', name, ifExists, cascade: cursor.acceptOneOf('CASCADE', 'RESTRICT') === 'CASCADE' };
}
