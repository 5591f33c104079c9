// The bracketed lists of keys and values after OPTIONS, TBLPROPERTIES and PARTITION.
import type { PartitionSpec } from '../../plan/unresolved/command.ts';
import type { Options } from '../../plan/unresolved/plan.ts';
import type { Cursor } from '../cursor.ts';
import { expression } from '../expressions/expressions.ts';
import { seesString, stringValue } from '../expressions/literals.ts';
import { dottedName, identifier } from '../names.ts';

export const propertyKey = (cursor: Cursor): string =>
  cursor.peek().kind === 'string' ? cursor.next().text : dottedName(cursor).join('.');

function propertyValue(cursor: Cursor): string {
  if (seesString(cursor)) return stringValue(cursor);
  const sign = cursor.accept('-') ? '-' : '';
  if (cursor.peek().kind === 'number') return sign + cursor.next().text;
  if (sign === '' && (cursor.key === 'TRUE' || cursor.key === 'FALSE')) return cursor.next().key.toLowerCase();
  throw cursor.unexpected('a string, a number, TRUE or FALSE');
}

export function propertyList(cursor: Cursor): Options {
  const properties = new Map<string, string>();
  cursor.bracketedList(() => {
    const token = cursor.peek();
    const key = propertyKey(cursor);
    if (properties.has(key)) throw cursor.error('DUPLICATE_KEY', `\`${key}\` is given twice.`, token);
    cursor.accept('=');
    properties.set(key, propertyValue(cursor));
  });
  return Object.fromEntries(properties);
}

/** Empty if no PARTITION clause is next. */
export function partitionSpec(cursor: Cursor): PartitionSpec {
  if (!cursor.accept('PARTITION')) return [];
  return cursor.bracketedList(() => ({
    column: identifier(cursor),
    value: cursor.accept('=') ? expression(cursor) : undefined,
  }));
}
