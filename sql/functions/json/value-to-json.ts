// Writes values as JSON text.

import type { DataType } from '../../columnar/data-type.ts';
import { validText } from '../../columnar/strings/utf8.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import { textOf } from '../cast/to-text.ts';
import { temporalFormatter } from '../records/temporal-text.ts';
import type { JsonOptions } from './json-options.ts';

/** `indent` is the white space before the value's closing brace, when printing prettily. */
type Writer = (value: Value, indent: string) => string;

const asEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

function stringWriter(options: JsonOptions): (text: string) => string {
  if (!options.writeNonAsciiCharacterAsCodePoint) return JSON.stringify;
  return (text) => JSON.stringify(text).replace(/[\u0080-\uffff]/g, asEscape);
}

/** A key that is not a string is written as the engine holds it, as Spark does: a struct is `[1,2]`. */
function keyWriter(type: DataType, options: JsonOptions): (key: Value) => string {
  const parts = type.kind === 'struct' ? type.fields.map((field) => keyWriter(field.type, options)) : undefined;
  const element = type.kind === 'array' ? keyWriter(type.element, options) : undefined;
  const text = temporalFormatter(type, options) ?? textOf(type, options.timeZone);
  return (key) => {
    if (key === null) return 'null';
    return Array.isArray(key) ? `[${key.map((item, at) => (parts?.[at] ?? element ?? text)(item))}]` : text(key);
  };
}

function presentWriter(type: DataType, options: JsonOptions): Writer {
  const write = stringWriter(options);
  const quoted = (text: string): string => write(validText(text));
  const { pretty } = options;
  const colon = pretty ? ' : ' : ':';
  const deeper = (indent: string): string => (pretty ? `${indent}  ` : '');
  const braced = (members: string[], indent: string): string => {
    if (!pretty) return `{${members.join()}}`;
    return members.length === 0 ? '{ }' : `{${members.map((member) => `\n${deeper(indent)}${member}`)}\n${indent}}`;
  };

  switch (type.kind) {
    case 'string':
      return (value) => quoted(value as string);
    case 'binary':
      return (value) => `"${Buffer.from(value as Uint8Array).toString('base64')}"`;
    case 'float':
    case 'double': {
      const text = textOf(type, options.timeZone);
      return (value) => (Number.isFinite(value) ? text(value) : `"${value}"`);
    }
    case 'array': {
      const element = writerOf(type.element, options);
      return (value, indent) => {
        const items = (value as Value[]).map((item) => element(item, indent));
        return pretty ? `[${items.map((item) => ` ${item}`)} ]` : `[${items.join()}]`;
      };
    }
    case 'map': {
      const [keyText, valueText] = [keyWriter(type.key, options), writerOf(type.value, options)];
      return (value, indent) => {
        const { keys, values } = value as MapValue;
        const members = keys.map((key, at) => quoted(keyText(key)) + colon + valueText(values[at], deeper(indent)));
        return braced(members, indent);
      };
    }
    case 'struct': {
      const names = type.fields.map((field) => quoted(field.name) + colon);
      const writers = type.fields.map((field) => writerOf(field.type, options));
      return (value, indent) => {
        const members: string[] = [];
        for (let at = 0; at < writers.length; at++) {
          const item = (value as Value[])[at];
          if (item !== null || !options.ignoreNullFields) members.push(names[at] + writers[at](item, deeper(indent)));
        }
        return braced(members, indent);
      };
    }
    default: {
      const temporal = temporalFormatter(type, options);
      const text = textOf(type, options.timeZone);
      return temporal === undefined ? (value) => text(value) : (value) => quoted(temporal(value));
    }
  }
}

function writerOf(type: DataType, options: JsonOptions): Writer {
  const present = presentWriter(type, options);
  return (value, indent) => (value === null ? 'null' : present(value, indent));
}

export function jsonWriter(type: DataType, options: JsonOptions): (value: Value) => string {
  const write = writerOf(type, options);
  return (value) => write(value, '');
}
