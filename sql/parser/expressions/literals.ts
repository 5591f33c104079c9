// Numbers, strings, typed literals and the parameters that stand for them.
import { BINARY, BYTE, DOUBLE, decimalOf, FLOAT, INT, LONG, MAX_PRECISION, SHORT } from '../../columnar/data-type.ts';
import { toExact } from '../../columnar/values/exact.ts';
import { literalNode } from '../../plan/unresolved/build.ts';
import type { LiteralNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Cursor } from '../cursor.ts';
import type { Token } from '../lexer.ts';

const INTEGER_SUFFIXES = {
  Y: { type: BYTE, bits: 8, name: 'TINYINT' },
  S: { type: SHORT, bits: 16, name: 'SMALLINT' },
  L: { type: LONG, bits: 64, name: 'BIGINT' },
};
const DATETIME_TYPES = new Map([
  ['DATE', 'date'],
  ['TIME', 'time'],
  ['TIMESTAMP_LTZ', 'timestampLtz'],
  ['TIMESTAMP_NTZ', 'timestampNtz'],
] as const);

function decimalLiteral(cursor: Cursor, digits: string, token: Token): LiteralNode {
  const [mantissa, exponent = '0'] = digits.split('E');
  const [whole, fraction = ''] = mantissa.split('.');
  const scale = fraction.length - Number(exponent);
  const significant = (whole + fraction).replace(/^-?0*/, '');
  const precision = Math.max(significant.length + Math.max(-scale, 0), scale, 1);
  if (precision > MAX_PRECISION) {
    const message = `This number needs ${precision} digits, and a DECIMAL has at most ${MAX_PRECISION}. End it with D to make it a DOUBLE.`;
    throw cursor.error('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', message, token);
  }
  const unscaled = BigInt(whole + fraction) * 10n ** BigInt(Math.max(-scale, 0));
  return literalNode(toExact(unscaled), decimalOf(precision, Math.max(scale, 0)));
}

/** The minus is part of the literal, so that the least value of each type can be written. */
export function numberLiteral(cursor: Cursor, sign: '' | '-'): LiteralNode {
  const token = cursor.next();
  const written = sign + token.text.toUpperCase();
  const digits = written.replace(/[A-Z]+$/, '');
  const suffix = written.slice(digits.length);
  const outOfRange = (type: string): Error =>
    cursor.error('INVALID_NUMERIC_LITERAL_RANGE', `${digits} is outside the range of ${type}.`, token);

  if (suffix === 'Y' || suffix === 'S' || suffix === 'L') {
    const { type, bits, name } = INTEGER_SUFFIXES[suffix];
    const value = BigInt(digits);
    if (BigInt.asIntN(bits, value) !== value) throw outOfRange(name);
    return literalNode(toExact(value), type);
  }
  if (suffix === 'F' || suffix === 'D' || (suffix === '' && digits.includes('E'))) {
    const value = suffix === 'F' ? Math.fround(Number(digits)) : Number(digits);
    if (!Number.isFinite(value)) throw outOfRange(suffix === 'F' ? 'FLOAT' : 'DOUBLE');
    return literalNode(value, suffix === 'F' ? FLOAT : DOUBLE);
  }
  if (suffix === '' && !digits.includes('.') && digits.length <= 2 * MAX_PRECISION) {
    const value = BigInt(digits);
    if (BigInt.asIntN(32, value) === value) return literalNode(Number(value), INT);
    if (BigInt.asIntN(64, value) === value) return literalNode(toExact(value), LONG);
  }
  return decimalLiteral(cursor, digits, token);
}

export function seesParameter(cursor: Cursor, ahead = 0): boolean {
  const { key, end } = cursor.peek(ahead);
  const name = cursor.peek(ahead + 1);
  return key === '?' || (key === ':' && name.kind === 'word' && name.offset === end);
}

/** The value bound to a marker. It enters the plan as an expression, and never as text. */
export function parameter(cursor: Cursor): UnresolvedExpr {
  const marker = cursor.next();
  const { parameters } = cursor.options;
  const name = marker.key === ':' ? cursor.next().text : undefined;
  const ordinal = cursor.parametersUsed++;
  let value: UnresolvedExpr | undefined;
  if (parameters !== undefined && 'get' in parameters) value = name === undefined ? undefined : parameters.get(name);
  else if (name === undefined) value = parameters?.[ordinal];

  // A marker stands for its value as if that had been written, so after ORDER BY a whole number is a position.
  if (value !== undefined) return value.kind === 'literal' ? { ...value, constant: false } : value;
  const message =
    name === undefined
      ? `Parameter ${ordinal + 1} has no value. Pass an array, as in spark.sql(text, [value]).`
      : `The parameter :${name} has no value. Pass an object, as in spark.sql(text, { ${name}: value }).`;
  throw cursor.error('UNBOUND_SQL_PARAMETER', message, marker);
}

export const seesString = (cursor: Cursor, ahead = 0): boolean =>
  cursor.peek(ahead).kind === 'string' || seesParameter(cursor, ahead);

/** A string where the grammar wants text and not an expression. Adjacent strings are joined. */
export function stringValue(cursor: Cursor): string {
  const first = cursor.peek();
  if (seesParameter(cursor)) {
    const value = parameter(cursor);
    if (value.kind === 'literal' && typeof value.value === 'string') return value.value;
    throw cursor.error('PARSE_SYNTAX_ERROR', 'This parameter must be a string.', first);
  }
  if (first.kind !== 'string') throw cursor.unexpected('a string');
  let text = '';
  while (cursor.peek().kind === 'string') text += cursor.next().text;
  return text;
}

export function integerValue(cursor: Cursor): number {
  const token = cursor.peek();
  if (seesParameter(cursor)) {
    const value = parameter(cursor);
    if (value.kind === 'literal' && (value.type.kind === 'int' || value.type.kind === 'long'))
      return Number(value.value);
    throw cursor.error('PARSE_SYNTAX_ERROR', 'This parameter must be a whole number.', token);
  }
  const sign = cursor.accept('-') ? -1 : 1;
  if (cursor.peek().kind !== 'number' || !/^\d+$/.test(cursor.peek().text)) throw cursor.unexpected('a whole number');
  return sign * Number(cursor.next().text);
}

/** A word and a string, such as `DATE '2020-01-01'` or `X'FF'`. */
export function typedLiteral(cursor: Cursor): UnresolvedExpr {
  const token = cursor.next();
  const position = cursor.position(token);
  const text = stringValue(cursor);
  if (token.key === 'X') {
    if (!/^[\da-f]*$/i.test(text)) throw cursor.error('INVALID_TYPED_LITERAL', `'${text}' is not hexadecimal.`, token);
    return literalNode(new Uint8Array(Buffer.from(text.length % 2 === 0 ? text : `0${text}`, 'hex')), BINARY);
  }
  const type =
    token.key === 'TIMESTAMP' ? (cursor.options.timestampType ?? 'timestamp') : DATETIME_TYPES.get(token.key as 'DATE');
  if (type !== undefined) return { kind: 'datetimeLiteral', type, text, position };

  const message = `There are no literals of the type ${token.text}. Use DATE, TIME, TIMESTAMP, TIMESTAMP_NTZ, TIMESTAMP_LTZ, INTERVAL or X, or a CAST.`;
  throw cursor.error('UNSUPPORTED_TYPED_LITERAL', message, token);
}
