// DESCRIBE and SHOW COLUMNS.
import { withoutSecrets } from '../../../packages/diagnostics/secrets.ts';
import { type Field, typeName } from '../../columnar/data-type.ts';
import { textOf } from '../../functions/cast/to-text.ts';
import { backquoted } from '../../parser/sql-text.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import type { NameParts } from '../../plan/unresolved/expression.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import { ordinalsOf, sessionNameKey } from '../../sources/column-names.ts';
import type { ResultSet } from '../backend.ts';
import type { Execution } from '../execution.ts';
import { CATALOG_NAME, type CatalogEntry } from '../names/catalog-entries.ts';
import type { QualifiedName } from '../names/name-scope.ts';
import { boundValue } from '../names/relations.ts';
import { schemaOf } from '../plan-cache.ts';
import { textResult } from '../text-result.ts';
import type { CommandOf } from './run-command.ts';

type Column = Pick<Field, 'name' | 'type' | 'comment'>;
type Found = QualifiedName & { readonly entry: CatalogEntry };

const COLUMN_HEADINGS = ['col_name', 'data_type', 'comment'];
const INFO_HEADINGS = ['info_name', 'info_value'];

const columnRow = ({ name, type, comment }: Column): (string | null)[] => [name, typeName(type), comment ?? null];
const bracketed = (items: readonly string[]): string => `[${items.join(', ')}]`;
const pairs = (values: Options): string | false =>
  Object.keys(values).length > 0 && bracketed(Object.entries(withoutSecrets(values)).map((pair) => pair.join('=')));

async function lookUp(name: NameParts, execution: Execution): Promise<{ columns: readonly Column[]; found?: Found }> {
  const { names, warehouse } = execution;
  const qualified = names.qualify(name);
  const entry =
    names.temporaryView(name) === undefined ? await warehouse.entry(qualified.database, qualified.name) : undefined;
  if (entry !== undefined) return { columns: entry.columns, found: { ...qualified, entry } };
  return { columns: schemaOf(await execution.analyze({ kind: 'table', name })) };
}

function details({ database, name, entry }: Found): string[][] {
  const table = entry.kind === 'table' ? entry : undefined;
  const { buckets, statistics } = table ?? {};
  const facts = {
    Catalog: CATALOG_NAME,
    Database: database,
    Table: name,
    Type: table === undefined ? 'VIEW' : table.managed ? 'MANAGED' : 'EXTERNAL',
    Provider: table?.format,
    'Num Buckets': buckets && String(buckets.count),
    'Bucket Columns': buckets && bracketed(buckets.columns.map(backquoted)),
    'Sort Columns': buckets && bracketed(buckets.sortColumns.map(backquoted)),
    Comment: entry.comment,
    'View Text': entry.kind === 'view' && entry.text,
    'Table Properties': pairs(entry.properties),
    Statistics:
      statistics &&
      `${statistics.bytes} bytes${statistics.rowCount === undefined ? '' : `, ${statistics.rowCount} rows`}`,
    Location: table?.location,
    'Storage Properties': table && pairs(table.options),
  };
  const rows = Object.entries(facts).flatMap(([fact, value]) => (value ? [[fact, value, '']] : []));
  return [['', '', ''], ['# Detailed Table Information', '', ''], ...rows];
}

function columnFacts(
  { name, type, comment }: Column,
  entry: CatalogEntry | undefined,
  extended: boolean,
  { settings }: Execution,
): ResultSet {
  const measured =
    entry?.kind === 'table' ? entry.statistics?.columns.find((column) => column.name === name) : undefined;
  const bound = (text: string | undefined): string | undefined =>
    text && textOf(type, sessionTimeZone(settings))(boundValue(text, type) ?? null);
  const facts = {
    ...{ col_name: name, data_type: typeName(type), comment },
    ...(extended && {
      min: bound(measured?.min),
      max: bound(measured?.max),
      num_nulls: measured?.nullCount,
      distinct_count: measured?.distinctCount,
    }),
  };
  return textResult(
    INFO_HEADINGS,
    Object.entries(facts).map(([fact, value]) => [fact, String(value ?? 'NULL')]),
  );
}

export async function table(
  { name, extended, column }: CommandOf<'describeTable'>,
  execution: Execution,
): Promise<ResultSet> {
  const { columns, found } = await lookUp(name, execution);
  if (column !== undefined) {
    const fields = columns.map((each) => ({ ...each, nullable: true }));
    const [at] = ordinalsOf([column.join('.')], fields, 'described', sessionNameKey(execution.settings));
    return columnFacts(columns[at], found?.entry, extended, execution);
  }
  const rows = columns.map(columnRow);
  const partitionCount = found?.entry.kind === 'table' ? found.entry.partitionBy.length : 0;
  if (partitionCount > 0)
    rows.push(
      ['# Partition Information', '', ''],
      ['# col_name', 'data_type', 'comment'],
      ...rows.slice(-partitionCount),
    );
  return textResult(COLUMN_HEADINGS, extended && found !== undefined ? [...rows, ...details(found)] : rows);
}

export async function columnNames({ name }: CommandOf<'showColumns'>, execution: Execution): Promise<ResultSet> {
  return textResult(
    ['col_name'],
    (await lookUp(name, execution)).columns.map((column) => [column.name]),
  );
}

export async function query(command: CommandOf<'describeQuery'>, execution: Execution): Promise<ResultSet> {
  return textResult(COLUMN_HEADINGS, schemaOf(await execution.analyze(command.query)).map(columnRow));
}

export async function database(command: CommandOf<'describeDatabase'>, execution: Execution): Promise<ResultSet> {
  const name = execution.databaseName(command.name);
  const { comment = '', location, properties } = await execution.requireDatabase(name);
  const facts = { 'Catalog Name': CATALOG_NAME, 'Namespace Name': name, Comment: comment, Location: location };
  return textResult(
    INFO_HEADINGS,
    Object.entries(command.extended ? { ...facts, Properties: pairs(properties) || '' } : facts),
  );
}
