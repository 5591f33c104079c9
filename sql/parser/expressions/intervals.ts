// INTERVAL literals, whose type depends on the units that were written.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { DayTimeIntervalType, DayTimeUnit, YearMonthIntervalType } from '../../columnar/data-type.ts';
import { addExact, fitsLong, multiplyExact } from '../../columnar/values/exact.ts';
import type { CalendarInterval } from '../../columnar/values/value.ts';
import { MICROS_PER_DAY } from '../../functions/datetime/calendar.ts';
import { parseCalendarInterval, parseDayTimeInterval, parseYearMonthInterval } from '../../functions/interval/text.ts';
import { literalNode } from '../../plan/unresolved/build.ts';
import type { LiteralNode } from '../../plan/unresolved/expression.ts';
import type { Cursor } from '../cursor.ts';
import { seesString, stringValue } from './literals.ts';

type IntervalType = YearMonthIntervalType | DayTimeIntervalType;

/** From the largest to the smallest. */
export const INTERVAL_FIELDS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND'] as const;
type IntervalField = (typeof INTERVAL_FIELDS)[number];

const UNIT = /^(YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|(MILLI|MICRO|NANO)?SECOND)S?$/;

function fieldOfUnit(unit: string): IntervalField {
  if (unit.startsWith('WEEK')) return 'DAY';
  return INTERVAL_FIELDS.find((field) => unit.includes(field)) ?? 'SECOND';
}

/** The type that spans the two fields, unless they are out of order or mix months with days. */
export function intervalType(first: IntervalField, last: IntervalField): IntervalType | undefined {
  const [from, to] = [INTERVAL_FIELDS.indexOf(first), INTERVAL_FIELDS.indexOf(last)];
  if (from > to || from < 2 !== to < 2) return undefined;
  if (from < 2)
    return { kind: 'yearMonthInterval', start: from === 0 ? 'year' : 'month', end: to === 0 ? 'year' : 'month' };
  return { kind: 'dayTimeInterval', start: first.toLowerCase() as DayTimeUnit, end: last.toLowerCase() as DayTimeUnit };
}

function literalOfUnits(interval: CalendarInterval, units: readonly string[]): LiteralNode {
  const written = new Set(units.map(fieldOfUnit));
  const fields = INTERVAL_FIELDS.filter((field) => written.has(field));
  const type = intervalType(fields[0], fields[fields.length - 1]);
  if (type === undefined) {
    const message =
      'An interval cannot mix years or months with days or time. Add two intervals, or use make_interval.';
    throw new SparkError('INVALID_INTERVAL_FORMAT.MIXED_UNITS', message);
  }
  if (type.kind === 'yearMonthInterval') return literalNode(interval.months, type);
  const micros = addExact(multiplyExact(interval.days, MICROS_PER_DAY), interval.micros);
  if (!fitsLong(micros)) throw new SparkError('INTERVAL_ARITHMETIC_OVERFLOW', 'This interval is too long.');
  return literalNode(micros, type);
}

/** `INTERVAL '1 day 2 hours'`. */
function unitsInText(text: string): LiteralNode {
  let interval: CalendarInterval;
  try {
    interval = parseCalendarInterval(text);
  } catch (cause) {
    throw new SparkError('INVALID_TYPED_LITERAL', `'${text}' is not an interval such as '1 day 2 hours'.`, { cause });
  }
  const words = text.toUpperCase().match(/[A-Z]+/g) ?? [];
  const units = words.filter((word) => UNIT.test(word));
  return literalOfUnits(interval, units);
}

/** `INTERVAL '1 02:03' DAY TO MINUTE`. */
function unitToUnit(cursor: Cursor, text: string, negative: boolean): LiteralNode {
  const first = cursor.expectOneOf(...INTERVAL_FIELDS);
  cursor.expect('TO');
  const last = cursor.expectOneOf(...INTERVAL_FIELDS);
  const type = first === last ? undefined : intervalType(first, last);
  if (type === undefined) {
    const message = `There is no interval from ${first} to ${last}. Use YEAR TO MONTH, or a span within DAY TO SECOND.`;
    throw new SparkError('INVALID_INTERVAL_FORMAT.UNSUPPORTED_FROM_TO_EXPRESSION', message);
  }
  const signed = negative ? flipSign(text) : text;
  const value =
    type.kind === 'yearMonthInterval' ? parseYearMonthInterval(signed, type) : parseDayTimeInterval(signed, type);
  return literalNode(value, type);
}

const flipSign = (text: string): string => (text.startsWith('-') ? text.slice(1) : `-${text.replace(/^\+/, '')}`);

/** How far ahead the amount is, past its sign, if an amount comes next. */
function amountAhead(cursor: Cursor, from: number): number | undefined {
  const { key } = cursor.peek(from);
  const ahead = key === '-' || key === '+' ? from + 1 : from;
  return cursor.peek(ahead).kind === 'number' || seesString(cursor, ahead) ? ahead : undefined;
}

function seesAmountAndUnit(cursor: Cursor, from: number): boolean {
  const ahead = amountAhead(cursor, from);
  return ahead !== undefined && UNIT.test(cursor.peek(ahead + (cursor.peek(ahead).key === ':' ? 2 : 1)).key);
}

/** `interval` may also be a column, as in `interval - 1`. */
export const seesInterval = (cursor: Cursor): boolean => seesString(cursor, 1) || seesAmountAndUnit(cursor, 1);

function intervalBody(cursor: Cursor): LiteralNode {
  if (!seesAmountAndUnit(cursor, 0)) return unitsInText(stringValue(cursor));
  const units: string[] = [];
  let text = '';
  while (seesAmountAndUnit(cursor, 0)) {
    const negative = cursor.acceptOneOf('-', '+') === '-';
    const amount = seesString(cursor) ? stringValue(cursor) : cursor.next().text;
    if (units.length === 0 && cursor.peek(1).key === 'TO') return unitToUnit(cursor, amount, negative);
    if (/[a-z]/i.test(amount)) {
      throw new SparkError('INVALID_INTERVAL_FORMAT.INVALID_VALUE', `'${amount}' is not a number of ${cursor.key}.`);
    }
    units.push(cursor.key);
    text += ` ${negative ? flipSign(amount) : amount} ${cursor.next().text}`;
  }
  return literalOfUnits(parseCalendarInterval(text), units);
}

export function intervalLiteral(cursor: Cursor): LiteralNode {
  const position = cursor.position(cursor.next());
  try {
    return intervalBody(cursor);
  } catch (error) {
    throw error instanceof SparkError ? error.locate(position) : error;
  }
}
