// The commands behind `spark.catalog`, as SQL.
import { dottedSql, schemaSql, stringSql } from '../../parser/sql-text.ts';
import type { Command, CreateTable } from '../../plan/unresolved/command.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import { refusal, sqlOnlyRefusal } from '../refusals.ts';

type Words = readonly (string | false | undefined)[];

/** Spark fills in variables, `$` and a name in braces, before it parses a statement, even inside quotes. */
const VARIABLE = /\$\{/;

const quoted = (text: string): string => stringSql(text).replaceAll('$', '\\u0024');

const clause = (keyword: string, text: string | undefined): string | false =>
  text !== undefined && `${keyword} ${quoted(text)}`;

function optionsClause(keyword: string, options: Options): string | false {
  const pairs = Object.entries(options).map(([key, value]) => `${quoted(key)} = ${quoted(value)}`);
  return pairs.length > 0 && `${keyword} (${pairs.join(', ')})`;
}

const createTableWords = ({ name, columns, format, options, location, comment }: CreateTable): Words => [
  `CREATE TABLE ${dottedSql(name)}`,
  columns && `(${schemaSql(columns)})`,
  format && `USING ${dottedSql(format.split('.'))}`,
  optionsClause('OPTIONS', options),
  clause('LOCATION', location),
  clause('COMMENT', comment),
];

function wordsOf(command: Command): Words {
  const name = 'name' in command && dottedSql(command.name);
  switch (command.kind) {
    case 'createTable':
      return createTableWords(command);
    case 'createDatabase':
      return [
        'CREATE DATABASE',
        command.ifNotExists && 'IF NOT EXISTS',
        name,
        optionsClause('WITH PROPERTIES', command.properties),
      ];
    case 'dropDatabase':
      return ['DROP DATABASE', command.ifExists && 'IF EXISTS', name, command.cascade && 'CASCADE'];
    case 'drop':
      return ['DROP', command.object, command.ifExists && 'IF EXISTS', name];
    case 'truncate':
      return ['TRUNCATE TABLE', name];
    case 'analyzeTable':
      return ['ANALYZE TABLE', name, 'COMPUTE STATISTICS', command.noScan && 'NOSCAN'];
    case 'use':
      return ['USE', name];
    case 'cacheTable':
      return [
        'CACHE',
        command.lazy && 'LAZY',
        'TABLE',
        name,
        command.level && optionsClause('OPTIONS', { storageLevel: command.level }),
      ];
    case 'uncacheTable':
      return ['UNCACHE TABLE', command.ifExists && 'IF EXISTS', name];
    case 'clearCache':
      return ['CLEAR CACHE'];
    case 'refreshTable':
      return command.findPartitions ? ['ALTER TABLE', name, 'RECOVER PARTITIONS'] : ['REFRESH TABLE', name];
    case 'refreshPath':
      return [clause('REFRESH', command.path)];
    case 'showCurrentDatabase':
      return ['SHOW CURRENT NAMESPACE'];
    case 'showDatabases':
      return ['SHOW DATABASES', clause('LIKE', command.pattern)];
    case 'showTables':
      return ['SHOW TABLES', command.database && `IN ${dottedSql(command.database)}`, clause('LIKE', command.pattern)];
    case 'showFunctions':
      return ['SHOW', command.origin, 'FUNCTIONS', clause('LIKE', command.pattern)];
    case 'showPartitions':
      return ['SHOW PARTITIONS', name];
    case 'showProperties':
      return ['SHOW TBLPROPERTIES', name];
    case 'showCreateTable':
      return ['SHOW CREATE TABLE', name];
    case 'describeTable':
      return ['DESCRIBE TABLE', command.extended && 'EXTENDED', name];
    case 'describeDatabase':
      return ['DESCRIBE DATABASE', name];
    case 'describeFunction':
      return ['DESCRIBE FUNCTION', name];
    default:
      throw sqlOnlyRefusal(command.kind);
  }
}

export function catalogSql(command: Command): string {
  const sql = wordsOf(command).filter(Boolean).join(' ');
  if (VARIABLE.test(sql)) throw refusal('A name that looks like a variable', 'Leave out its $ or its braces.');
  return sql;
}
