// Writes names, strings and types back as SQL.
import { type DataType, type Field, typeName } from '../columnar/data-type.ts';

export const backquoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export const nameSql = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : backquoted(name));

export const dottedSql = (parts: readonly string[]): string => parts.map(backquoted).join('.');

export const stringSql = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`;

export function fieldSql({ name, type, nullable, comment }: Field, separator = ' '): string {
  const remark = comment === undefined ? '' : ` COMMENT ${stringSql(comment)}`;
  return `${nameSql(name)}${separator}${typeSql(type)}${nullable ? '' : ' NOT NULL'}${remark}`;
}

export const schemaSql = (fields: readonly Field[]): string => fields.map((field) => fieldSql(field)).join(', ');

/** Text that `parseDataType` reads as this type. */
export function typeSql(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${typeSql(type.element)}>`;
  if (type.kind === 'map') return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
  if (type.kind === 'struct') return `STRUCT<${type.fields.map((field) => fieldSql(field, ': ')).join(', ')}>`;
  return typeName(type).toUpperCase();
}
