// How a session's settings bear on the reading of SQL text, and how names and types are written back as SQL.
import type { SettingValues } from '../../packages/settings/setting.ts';
import { type DataType, type Field, typeName } from '../columnar/data-type.ts';
import { TIMESTAMP_TYPE } from '../functions/datetime/settings.ts';
import type { ParserOptions } from '../parser/parse.ts';
import { ANSI_ENABLED } from '../plan/settings.ts';
import { DOUBLE_QUOTED_IDENTIFIERS } from './settings.ts';

export const parserOptionsOf = (settings: SettingValues): ParserOptions => ({
  doubleQuotedIdentifiers: DOUBLE_QUOTED_IDENTIFIERS.get(settings) && ANSI_ENABLED.get(settings),
  timestampType: TIMESTAMP_TYPE.get(settings) === 'TIMESTAMP_NTZ' ? 'timestampNtz' : 'timestamp',
});

export const backquoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export const nameSql = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : backquoted(name));

export const stringSql = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`;

export function fieldSql({ name, type, nullable, comment }: Field, separator = ' '): string {
  const remark = comment === undefined ? '' : ` COMMENT ${stringSql(comment)}`;
  return `${nameSql(name)}${separator}${typeSql(type)}${nullable ? '' : ' NOT NULL'}${remark}`;
}

/** Text that `parseDataType` reads as this type. */
export function typeSql(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${typeSql(type.element)}>`;
  if (type.kind === 'map') return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
  if (type.kind === 'struct') return `STRUCT<${type.fields.map((field) => fieldSql(field, ': ')).join(', ')}>`;
  return typeName(type).toUpperCase();
}
