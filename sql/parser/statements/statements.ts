// Tells statements apart, and reads those that change data or the session.
import { nearestNames } from '../../../packages/diagnostics/nearest-names.ts';
import type { Command, ExplainMode, Insert, Statement, WriteFiles } from '../../plan/unresolved/command.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { type Cursor, keywords } from '../cursor.ts';
import { intervalLiteral } from '../expressions/intervals.ts';
import { seesString, stringValue } from '../expressions/literals.ts';
import { dottedName, identifier, identifierList, isName } from '../names.ts';
import { query, queryBody, seesQuery, withClause } from '../queries/queries.ts';
import { fromClause } from '../queries/relations.ts';
import { alter, create, DATABASE_KEYWORDS, drop, queryWithText } from './definitions.ts';
import { describe, show } from './inspections.ts';
import { partitionSpec, propertyList } from './properties.ts';

const UNSUPPORTED = keywords(
  'UPDATE DELETE MERGE LOAD DECLARE EXECUTE BEGIN CALL GRANT REVOKE COMMIT ROLLBACK START ADD LIST COMMENT',
);
const QUERY_STARTS = ['SELECT', 'WITH', 'VALUES', 'FROM', 'TABLE', '('];
const MAX_ZONE_SECONDS = 18 * 3600;

type QueryRule = (cursor: Cursor) => UnresolvedPlan;

function insertDirectory(cursor: Cursor, rows: QueryRule): WriteFiles {
  const written = seesString(cursor) ? stringValue(cursor) : undefined;
  if (!cursor.accept('STORED', 'AS')) cursor.expect('USING');
  const format = identifier(cursor);
  const { path = written, ...options } = cursor.accept('OPTIONS') ? propertyList(cursor) : {};
  if (path === undefined) throw cursor.unexpected("the directory's path, after DIRECTORY or in OPTIONS");
  return { kind: 'writeFiles', path, format, options, partitionBy: [], mode: 'overwrite', query: rows(cursor) };
}

function insert(cursor: Cursor, rows: QueryRule = query): Insert | WriteFiles {
  cursor.expect('INSERT');
  const overwrite = cursor.expectOneOf('INTO', 'OVERWRITE') === 'OVERWRITE';
  if (overwrite && (cursor.accept('DIRECTORY') || cursor.accept('LOCAL', 'DIRECTORY')))
    return insertDirectory(cursor, rows);
  cursor.accept('TABLE');
  const table = dottedName(cursor);
  const options = cursor.sees('WITH', '(') && cursor.accept('WITH') ? propertyList(cursor) : {};
  const partition = partitionSpec(cursor);
  const byName = cursor.accept('BY', 'NAME');
  const columns = !byName && cursor.key === '(' && !seesQuery(cursor, 1) ? identifierList(cursor) : undefined;
  return { kind: 'insert', table, overwrite, partition, columns, byName, options, query: rows(cursor) };
}

function zoneOffset(cursor: Cursor): string {
  const token = cursor.peek();
  const { type, value } = intervalLiteral(cursor);
  const seconds = type.kind === 'dayTimeInterval' ? Number(value) / 1e6 : Number.NaN;
  if (!Number.isInteger(seconds) || Math.abs(seconds) > MAX_ZONE_SECONDS) {
    const message = 'A time zone is at most 18 hours from UTC, in whole seconds.';
    throw cursor.error('INVALID_INTERVAL_FORMAT.TIMEZONE_INTERVAL_OUT_OF_RANGE', message, token);
  }
  const clock = new Date(Math.abs(seconds) * 1000).toISOString().slice(11, seconds % 60 === 0 ? 16 : 19);
  return (seconds < 0 ? '-' : '+') + clock;
}

/** The forms of SET that have a grammar. `SET key = value` is read as raw text, before there are tokens. */
function set(cursor: Cursor): Command {
  cursor.expect('SET');
  if (cursor.accept('CATALOG'))
    return { kind: 'use', name: [seesString(cursor) ? stringValue(cursor) : identifier(cursor), 'default'] };
  if (cursor.acceptOneOf('VAR', 'VARIABLE')) throw cursor.unsupported('session variables; pass parameters instead');
  if (!cursor.accept('TIME', 'ZONE'))
    throw cursor.error('INVALID_SET_SYNTAX', 'Write SET, SET key or SET key = value.');
  const key = 'spark.sql.session.timeZone';
  if (cursor.accept('LOCAL')) return { kind: 'set', key, value: new Intl.DateTimeFormat().resolvedOptions().timeZone };
  return { kind: 'set', key, value: cursor.key === 'INTERVAL' ? zoneOffset(cursor) : stringValue(cursor) };
}

function cache(cursor: Cursor): Command {
  cursor.expect('CACHE');
  const lazy = cursor.accept('LAZY');
  cursor.expect('TABLE');
  const name = dottedName(cursor);
  const token = cursor.peek();
  const options = Object.entries(cursor.accept('OPTIONS') ? propertyList(cursor) : {});
  if (options.some(([key]) => key.toLowerCase() !== 'storagelevel')) {
    throw cursor.error('INVALID_OPTIONS', 'The only option of CACHE TABLE is storageLevel.', token);
  }
  const definition = cursor.accept('AS') || seesQuery(cursor, 0) ? queryWithText(cursor) : {};
  return { kind: 'cacheTable', name, lazy, level: options[0]?.[1].toUpperCase(), ...definition };
}

function analyze(cursor: Cursor): Command {
  cursor.expect('ANALYZE', 'TABLE');
  const name = dottedName(cursor);
  cursor.expect('COMPUTE', 'STATISTICS');
  if (cursor.accept('FOR', 'ALL', 'COLUMNS')) return { kind: 'analyzeTable', name, columns: 'all', noScan: false };
  const columns = cursor.accept('FOR', 'COLUMNS') ? cursor.list(identifier) : undefined;
  return { kind: 'analyzeTable', name, columns, noScan: columns === undefined && cursor.accept('NOSCAN') };
}

function explain(cursor: Cursor): Command {
  const mode = cursor.acceptOneOf('EXTENDED', 'FORMATTED', 'COST', 'CODEGEN', 'ANALYZE') ?? 'SIMPLE';
  return { kind: 'explain', mode: mode.toLowerCase() as ExplainMode, statement: cursor.nested(statement) };
}

/** Makes a rule for a statement whose first keywords say nothing more than which it is. */
const after =
  (keys: string, rule: (cursor: Cursor) => Command) =>
  (cursor: Cursor): Command => {
    cursor.expect(...keys.split(' '));
    return rule(cursor);
  };

const COMMANDS = new Map<string, (cursor: Cursor) => Command>(
  Object.entries({
    CREATE: create,
    REPLACE: create,
    ALTER: alter,
    DROP: drop,
    INSERT: insert,
    SHOW: show,
    DESCRIBE: describe,
    DESC: describe,
    SET: set,
    CACHE: cache,
    ANALYZE: analyze,
    EXPLAIN: after('EXPLAIN', explain),
    CLEAR: after('CLEAR CACHE', () => ({ kind: 'clearCache' })),
    UNCACHE: after('UNCACHE TABLE', (cursor) => ({
      kind: 'uncacheTable',
      ifExists: cursor.accept('IF', 'EXISTS'),
      name: dottedName(cursor),
    })),
    TRUNCATE: after('TRUNCATE TABLE', (cursor) => ({
      kind: 'truncate',
      name: dottedName(cursor),
      partition: partitionSpec(cursor),
    })),
    MSCK: after('MSCK REPAIR TABLE', (cursor) => ({ kind: 'refreshTable', name: dottedName(cursor) })),
    REPAIR: after('REPAIR TABLE', (cursor) => ({ kind: 'refreshTable', name: dottedName(cursor) })),
    REFRESH: after('REFRESH', (cursor) =>
      cursor.accept('TABLE')
        ? { kind: 'refreshTable', name: dottedName(cursor) }
        : { kind: 'refreshPath', path: stringValue(cursor) },
    ),
    USE: after('USE', (cursor) => {
      if (isName(cursor.peek(1))) cursor.acceptOneOf(...DATABASE_KEYWORDS);
      return { kind: 'use', name: dottedName(cursor) };
    }),
  }),
);

export function statement(cursor: Cursor): Statement {
  const { key } = cursor;
  const command = COMMANDS.get(key);
  if (command !== undefined) return command(cursor);
  if (UNSUPPORTED.has(key)) throw cursor.unsupported(`${key} statements`);
  if (!QUERY_STARTS.includes(key)) {
    const [nearest = 'SELECT'] = nearestNames(key, [...QUERY_STARTS, ...COMMANDS.keys()], 1, 2);
    throw cursor.unexpected(`a statement, such as ${nearest}`);
  }
  const under = withClause(cursor);
  if (cursor.key === 'INSERT') return insert(cursor, () => under(query(cursor)));
  const source = cursor.key === 'FROM' ? fromClause(cursor) : undefined;
  if (source === undefined || !cursor.sees('INSERT')) return { kind: 'query', query: under(queryBody(cursor, source)) };

  const inserts = [];
  while (cursor.sees('INSERT')) inserts.push(insert(cursor, () => under(queryBody(cursor, source))));
  return { kind: 'insertMany', inserts };
}
