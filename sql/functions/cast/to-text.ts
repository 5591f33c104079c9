// Any value as text: for CAST AS STRING, for the names of columns, and for messages.

import type { DataType } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import type { Literal } from '../../plan/expression.ts';
import { dateText, timestampText } from '../datetime/text.ts';
import { UTC, zoneOf } from '../datetime/zone.ts';
import { intervalText } from '../interval/text.ts';
import { hexText, stringOfBytes } from '../string/bytes.ts';
import { timeLiteralText, timeText } from '../time/clock.ts';
import { decimalText, doubleText, floatText, scientificDecimalText } from './number-text.ts';

/** The value must not be null. */
export type ToText = (value: Value) => string;

/** Without ANSI mode, Spark writes a very small decimal with an exponent. */
export function textOf(type: DataType, timeZone: string, ansi = true): ToText {
  const part = (inner: DataType): ToText => {
    const text = textOf(inner, timeZone, ansi);
    return (value) => (value === null ? 'null' : text(value));
  };
  switch (type.kind) {
    case 'double':
      return doubleText as ToText;
    case 'float':
      return floatText as ToText;
    case 'decimal':
      return (value) => (ansi ? decimalText : scientificDecimalText)(value as Exact, type.scale);
    case 'binary':
      return stringOfBytes as ToText;
    case 'date':
      return dateText as ToText;
    case 'time':
      return timeText as ToText;
    case 'timestamp':
    case 'timestampNtz': {
      const zone = type.kind === 'timestamp' ? zoneOf(timeZone) : UTC;
      return (value) => timestampText(value as Exact, zone);
    }
    case 'yearMonthInterval':
    case 'dayTimeInterval':
    case 'calendarInterval':
      return (value) => intervalText(value, type);
    case 'array': {
      const element = part(type.element);
      return (value) => `[${(value as Value[]).map(element).join(', ')}]`;
    }
    case 'map': {
      const [keyText, valueText] = [part(type.key), part(type.value)];
      return (map) => {
        const { keys, values } = map as MapValue;
        return `{${keys.map((key, at) => `${keyText(key)} -> ${valueText(values[at])}`).join(', ')}}`;
      };
    }
    case 'struct': {
      const fields = type.fields.map((field) => part(field.type));
      return (value) => `{${(value as Value[]).map((item, at) => fields[at](item)).join(', ')}}`;
    }
    default:
      return String;
  }
}

/** The name that Spark gives to a column that is this literal. */
export function literalName({ value, type }: Pick<Literal, 'value' | 'type'>, timeZone = 'UTC'): string {
  if (value === null) return 'NULL';
  if (type.kind === 'binary') return `X'${hexText(value as Uint8Array)}'`;
  const text = textOf(type, timeZone, false)(value);
  switch (type.kind) {
    case 'date':
      return `DATE '${text}'`;
    case 'time':
      return `TIME '${timeLiteralText(value as number, type.precision)}'`;
    case 'timestamp':
      return `TIMESTAMP '${text}'`;
    case 'timestampNtz':
      return `TIMESTAMP_NTZ '${text}'`;
    case 'calendarInterval':
      return `INTERVAL '${text}'`;
    default:
      return text;
  }
}

const QUOTED_LENGTH = 100;

/** A user's text for a message, cut short if it is long. */
export const quoted = (text: string): string =>
  `'${text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text}'`;
