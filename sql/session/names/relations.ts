// Opens files and tables as relations, and remembers which paths each one reads.

import { rememberSecrets } from '../../../packages/diagnostics/secrets.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { explicitPath, fixedPart, qualifyPath } from '../../../packages/storage/paths.ts';
import { plainType } from '../../analyzer/relations/tables.ts';
import { type DataType, type Field, isFloating, structOf, typeName } from '../../columnar/data-type.ts';
import { toExact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Relation } from '../../plan/relation.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import { mergeOptions } from '../../plan/unresolved/options.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import { loadRelation, type SourceDescription, type SourceEnvironment } from '../../sources/load-relation.ts';
import type { TableEntry, TableStatistics } from './catalog-entries.ts';

const pathsRead = new WeakMap<Relation, readonly string[]>();

export function pathsOfSource({ paths, options = {} }: SourceDescription, settings: SettingValues): string[] {
  const option = Object.entries(options).flatMap(([name, value]) => (name.toLowerCase() === 'path' ? [value] : []));
  return (paths.length > 0 ? paths : option).map((path) => fixedPart(qualifyPath(path, settings)));
}

/** Those that can change the values read from a file, and leave their types as they are. */
const READING_SETTINGS = /^spark\.sql\.(files\.ignore|parquet\.\w*Rebase|legacy\.|columnNameOfCorrupt|caseSensitive)/;

function readUnder({ schema }: Relation, settings: SettingValues): string {
  const hasInstants = /\btimestamp\b/.test(typeName(structOf(schema)));
  const given = Object.entries(settings).filter(([key]) => READING_SETTINGS.test(key));
  return JSON.stringify([hasInstants && sessionTimeZone(settings), given.sort()]);
}

export async function fileRelation(source: SourceDescription, environment: SourceEnvironment): Promise<Relation> {
  rememberSecrets(source.options ?? {});
  const relation = await loadRelation(source, environment);
  pathsRead.set(relation, pathsOfSource(source, environment.settings));
  return Object.assign(relation, { readUnder: readUnder(relation, environment.settings) });
}

export const pathsOfRelation = (relation: Relation): readonly string[] => pathsRead.get(relation) ?? [];

export const filesDigest = (relation: Relation): string =>
  process
    .getBuiltinModule('node:crypto')
    .createHash('sha256')
    .update(relation.lastingIdentity ?? relation.identity)
    .digest('base64url');

export const storedFields = (table: Pick<TableEntry, 'columns'>): Field[] =>
  table.columns.map(({ name, type, nullable, comment }) => ({ name, type: plainType(type), nullable, comment }));

export const boundValue = (text: string | undefined, type: DataType): Value | undefined =>
  text === undefined ? undefined : isFloating(type) ? Number(text) : toExact(BigInt(text));

function withStatistics(relation: Relation, { rowCount, columns }: TableStatistics): Relation {
  const { description, identity, schema, metadata, statistics, bucketing, prunesNestedFields, isColumnar } = relation;
  const measured = schema.map(({ name, type }, ordinal) => {
    const column = columns.find((candidate) => candidate.name === name);
    if (column === undefined) return statistics.columns[ordinal];
    const { nullCount, distinctCount, min, max } = column;
    return {
      ...statistics.columns[ordinal],
      nullCount,
      distinctCount,
      min: boundValue(min, type),
      max: boundValue(max, type),
    };
  });
  const known: Relation = {
    ...{ description, identity, schema, metadata, bucketing, prunesNestedFields, isColumnar },
    ...{ listing: relation.listing, lastingIdentity: relation.lastingIdentity },
    readUnder: relation.readUnder,
    statistics: { bytes: statistics.bytes, rowCount: rowCount ?? statistics.rowCount, columns: measured },
    scan: (request) => relation.scan(request),
  };
  pathsRead.set(known, pathsOfRelation(relation));
  return known;
}

export async function tableRelation(
  table: TableEntry,
  environment: SourceEnvironment,
  options: Options = {},
  query?: object,
): Promise<Relation> {
  const { format, location, partitionBy, buckets, statistics } = table;
  const source = {
    format,
    paths: [explicitPath(location, environment.settings)],
    options: mergeOptions(table.options, options),
    schema: storedFields(table),
    partitionColumns: partitionBy,
    buckets,
    allowMissing: true,
    query,
  };
  const relation = await fileRelation(source, environment);
  return statistics !== undefined && statistics.files === filesDigest(relation)
    ? withStatistics(relation, statistics)
    : relation;
}
