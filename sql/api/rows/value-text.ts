// Values as text, in the two styles that Spark prints: that of `show`, and that of the `spark-sql` shell.

import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { validText } from '../../columnar/strings/utf8.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import { textOf } from '../../functions/cast/to-text.ts';
import { twoDigits } from '../../functions/datetime/text.ts';
import { asBuffer, hexText, utf8Text } from '../../functions/string/bytes.ts';
import { sessionTimeZone } from '../../plan/settings.ts';
import { BINARY_OUTPUT_STYLE } from '../../session/settings.ts';

export type CellText = (value: Value) => string;

const BINARY_STYLES = {
  'UTF-8': utf8Text,
  BASIC: (bytes: Uint8Array) => `[${Int8Array.from(bytes).join(', ')}]`,
  BASE64: (bytes: Uint8Array) => asBuffer(bytes).toString('base64').replaceAll('=', ''),
  HEX: hexText,
  HEX_DISCRETE: (bytes: Uint8Array) => `[${hexText(bytes).replace(/(..)(?=.)/g, '$1 ')}]`,
};

const orNull =
  (text: CellText, nullText: string): CellText =>
  (value) =>
    value === null ? nullText : text(value);

function monthsText(months: number): string {
  return `${months < 0 ? '-' : ''}${Math.floor(Math.abs(months) / 12)}-${Math.abs(months) % 12}`;
}

function microsText(micros: Exact): string {
  const size = BigInt(micros < 0 ? -micros : micros);
  const seconds = Number(size / 1_000_000n);
  const clock = [(seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map((part) => twoDigits(Math.floor(part)));
  const nanos = String((size % 1_000_000n) * 1000n).padStart(9, '0');
  return `${micros < 0 ? '-' : ''}${Math.floor(seconds / 86_400)} ${clock.join(':')}.${nanos}`;
}

function shellValue(type: DataType, settings: SettingValues, nested: boolean): CellText {
  const part = (inner: DataType): CellText => orNull(shellValue(inner, settings, true), 'null');
  switch (type.kind) {
    case 'string':
      return nested ? (value) => `"${validText(value as string)}"` : (validText as CellText);
    case 'binary':
      return BINARY_STYLES[BINARY_OUTPUT_STYLE.get(settings) ?? 'UTF-8'] as CellText;
    case 'timestamp': {
      // Unlike a cast, the shell puts no plus before a year of five digits.
      const text = textOf(type, sessionTimeZone(settings));
      return (value) => text(value).replace(/^\+/, '');
    }
    case 'yearMonthInterval':
      return monthsText as CellText;
    case 'dayTimeInterval':
      return microsText as CellText;
    case 'array': {
      const element = part(type.element);
      return (value) => `[${(value as Value[]).map(element).join(',')}]`;
    }
    case 'map': {
      const [keyText, valueText] = [part(type.key), part(type.value)];
      return (map) => {
        const { keys, values } = map as MapValue;
        return `{${keys
          .map((key, at) => `${keyText(key)}:${valueText(values[at])}`)
          .sort()
          .join(',')}}`;
      };
    }
    case 'struct': {
      const texts = type.fields.map((field) => part(field.type));
      return (value) =>
        `{${type.fields.map(({ name }, at) => `"${name}":${texts[at]((value as Value[])[at])}`).join(',')}}`;
    }
    default:
      return textOf(type, sessionTimeZone(settings));
  }
}

export const shellText = (type: DataType, settings: SettingValues): CellText =>
  orNull(shellValue(type, settings, false), 'NULL');

function shownValue(type: DataType, settings: SettingValues): CellText {
  switch (type.kind) {
    case 'string':
      return validText as CellText;
    case 'binary':
      return BINARY_STYLES[BINARY_OUTPUT_STYLE.get(settings) ?? 'HEX_DISCRETE'] as CellText;
    case 'array': {
      const element = shownText(type.element, settings);
      return (value) => `[${(value as Value[]).map(element).join(', ')}]`;
    }
    case 'map': {
      const [keyText, valueText] = [shownText(type.key, settings), shownText(type.value, settings)];
      return (map) => {
        const { keys, values } = map as MapValue;
        return `{${keys.map((key, at) => `${keyText(key)} -> ${valueText(values[at])}`).join(', ')}}`;
      };
    }
    case 'struct': {
      const texts = type.fields.map((field) => shownText(field.type, settings));
      return (value) => `{${(value as Value[]).map((item, at) => texts[at](item)).join(', ')}}`;
    }
    default:
      return textOf(type, sessionTimeZone(settings));
  }
}

export const shownText = (type: DataType, settings: SettingValues): CellText =>
  orNull(shownValue(type, settings), 'NULL');
