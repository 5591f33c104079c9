// Data types and lists of typed columns.
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import type { DataType, Field } from '../columnar/data-type.ts';
import * as types from '../columnar/data-type.ts';
import type { Cursor } from './cursor.ts';
import { INTERVAL_FIELDS, intervalType } from './expressions/intervals.ts';
import { integerValue, stringValue } from './expressions/literals.ts';
import type { Token } from './lexer.ts';
import { identifier, isName } from './names.ts';

const SIMPLE_TYPES = new Map(
  Object.entries({
    BOOLEAN: types.BOOLEAN,
    TINYINT: types.BYTE,
    BYTE: types.BYTE,
    SMALLINT: types.SHORT,
    SHORT: types.SHORT,
    INT: types.INT,
    INTEGER: types.INT,
    BIGINT: types.LONG,
    LONG: types.LONG,
    FLOAT: types.FLOAT,
    REAL: types.FLOAT,
    DOUBLE: types.DOUBLE,
    DATE: types.DATE,
    TIMESTAMP_LTZ: types.TIMESTAMP,
    TIMESTAMP_NTZ: types.TIMESTAMP_NTZ,
    BINARY: types.BINARY,
    VOID: types.NULL,
  }),
);
const OTHER_TYPES = ['STRING', 'DECIMAL', 'TIME', 'TIMESTAMP', 'VARCHAR', 'CHAR', 'INTERVAL', 'ARRAY', 'MAP', 'STRUCT'];

/** Strings compare by their bytes; that collation may be named, and no other. */
export function collation(cursor: Cursor): void {
  const token = cursor.peek();
  if (identifier(cursor).toUpperCase() !== 'UTF8_BINARY')
    throw cursor.unsupported('collations other than UTF8_BINARY', token);
}

function decimalType(cursor: Cursor, token: Token): DataType {
  const sizes = cursor.key === '(' ? cursor.bracketedList(integerValue) : [];
  const [precision = 10, scale = 0] = sizes;
  if (precision > types.MAX_PRECISION) {
    const message = `A DECIMAL has at most ${types.MAX_PRECISION} digits, not ${precision}.`;
    throw cursor.error('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', message, token);
  }
  if (sizes.length > 2 || precision < 1 || scale < 0 || scale > precision) {
    throw cursor.error(
      'UNSUPPORTED_DATATYPE',
      'Write DECIMAL(precision, scale), with a scale from 0 to the precision.',
      token,
    );
  }
  return types.decimalOf(precision, scale);
}

function timeType(cursor: Cursor, token: Token): DataType {
  const [precision, ...extra] = cursor.key === '(' ? cursor.bracketedList(integerValue) : [types.TIME.precision];
  if (extra.length > 0 || precision < 0 || precision > types.MAX_TIME_PRECISION) {
    const message = `Write TIME(precision), with from 0 to ${types.MAX_TIME_PRECISION} digits of a second's fraction.`;
    throw cursor.error('UNSUPPORTED_TIME_PRECISION', message, token);
  }
  cursor.accept('WITHOUT', 'TIME', 'ZONE');
  return types.timeOf(precision);
}

function stringType(cursor: Cursor, token: Token): DataType {
  let type = types.STRING;
  if (token.key !== 'STRING') {
    if (cursor.key !== '(') {
      throw cursor.error(
        'DATATYPE_MISSING_SIZE',
        `${token.key} needs a length, as in ${token.key}(10). Or use STRING.`,
        token,
      );
    }
    const name = token.key === 'VARCHAR' ? 'varchar' : 'char';
    type = { kind: 'string', declared: { name, length: cursor.bracketed(integerValue) } };
  }
  if (cursor.accept('COLLATE')) collation(cursor);
  return type;
}

function intervalDataType(cursor: Cursor, token: Token): DataType {
  const first = cursor.acceptOneOf(...INTERVAL_FIELDS);
  if (first === undefined) return types.CALENDAR_INTERVAL;
  const last = cursor.accept('TO') ? cursor.expectOneOf(...INTERVAL_FIELDS) : undefined;
  const type = first === last ? undefined : intervalType(first, last ?? first);
  if (type === undefined)
    throw cursor.error('PARSE_SYNTAX_ERROR', `There is no interval from ${first} to ${last}.`, token);
  return type;
}

function nestedType(cursor: Cursor, token: Token): DataType {
  if (token.key === 'STRUCT' && cursor.accept('<>')) return types.structOf([]);
  if (!cursor.accept('<')) {
    const example = { ARRAY: 'ARRAY<INT>', MAP: 'MAP<STRING, INT>' }[token.key] ?? 'STRUCT<a: INT>';
    throw cursor.error(`INCOMPLETE_TYPE_DEFINITION.${token.key}`, `Say what it holds, as in ${example}.`, token);
  }
  let type: DataType;
  if (token.key === 'STRUCT') type = types.structOf(cursor.key.startsWith('>') ? [] : cursor.list(field));
  else if (token.key === 'ARRAY') type = types.arrayOf(dataType(cursor));
  else {
    const key = dataType(cursor);
    cursor.expect(',');
    type = types.mapOf(key, dataType(cursor));
  }
  cursor.expectClosingAngle();
  return type;
}

export function dataType(cursor: Cursor): DataType {
  if (!isName(cursor.peek())) throw cursor.unexpected('a type');
  const token = cursor.next();
  switch (token.key) {
    case 'DECIMAL':
    case 'DEC':
    case 'NUMERIC':
      return decimalType(cursor, token);
    case 'STRING':
    case 'VARCHAR':
    case 'CHAR':
    case 'CHARACTER':
      return stringType(cursor, token);
    case 'TIME':
      return timeType(cursor, token);
    case 'TIMESTAMP':
      if (cursor.accept('WITHOUT', 'TIME', 'ZONE')) return types.TIMESTAMP_NTZ;
      if (cursor.accept('WITH', 'LOCAL', 'TIME', 'ZONE')) return types.TIMESTAMP;
      return { kind: cursor.options.timestampType ?? 'timestamp' };
    case 'INTERVAL':
      return intervalDataType(cursor, token);
    case 'ARRAY':
    case 'MAP':
    case 'STRUCT':
      return cursor.nested(() => nestedType(cursor, token));
  }
  const simple = SIMPLE_TYPES.get(token.key);
  if (simple !== undefined) return simple;
  const suggestion = didYouMean(token.text, [...SIMPLE_TYPES.keys(), ...OTHER_TYPES]);
  throw cursor.error('UNSUPPORTED_DATATYPE', `Kindling has no type ${token.text}.${suggestion}`, token);
}

/** `name [:] type [NOT NULL] [COMMENT '…']`. */
export function field(cursor: Cursor): Field {
  const name = identifier(cursor);
  cursor.accept(':');
  const type = dataType(cursor);
  const nullable = !cursor.accept('NOT', 'NULL');
  return cursor.accept('COMMENT') ? { name, type, nullable, comment: stringValue(cursor) } : { name, type, nullable };
}
