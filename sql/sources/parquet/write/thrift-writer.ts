// Thrift's compact protocol, for page headers and footers.
import { ThriftType } from '../metadata/thrift-reader.ts';

/** A number is an i32 and a bigint an i64. */
export type ThriftInput =
  boolean | number | bigint | string | Uint8Array | Int8 | ThriftFields | readonly ThriftInput[];

/** A struct, by field number. */
export interface ThriftFields {
  readonly [id: number]: ThriftInput | undefined;
}

export class Int8 {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

function typeOf(value: ThriftInput): number {
  if (typeof value === 'boolean') return value ? ThriftType.TRUE : ThriftType.FALSE;
  if (typeof value === 'number') return ThriftType.I32;
  if (typeof value === 'bigint') return ThriftType.I64;
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return ThriftType.BINARY;
  if (value instanceof Int8) return ThriftType.I8;
  return Array.isArray(value) ? ThriftType.LIST : ThriftType.STRUCT;
}

function writeVarint(value: number, output: number[]): void {
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) output.push((rest % 128) + 128);
  output.push(rest);
}

function writeStruct(fields: ThriftFields, output: number[]): void {
  let previous = 0;
  for (const [key, value] of Object.entries(fields) as [string, ThriftInput | undefined][]) {
    if (value === undefined) continue;
    const id = Number(key);
    if (id - previous < 16) output.push(((id - previous) << 4) | typeOf(value));
    else output.push(typeOf(value), 2 * id);
    if (typeof value !== 'boolean') writeValue(value, output);
    previous = id;
  }
  output.push(0);
}

function writeValue(value: ThriftInput, output: number[]): void {
  switch (typeOf(value)) {
    case ThriftType.I32:
    case ThriftType.I64: {
      const integer = Number(value);
      writeVarint(integer < 0 ? -2 * integer - 1 : 2 * integer, output);
      break;
    }
    case ThriftType.I8:
      output.push((value as Int8).value);
      break;
    case ThriftType.BINARY: {
      const bytes = typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array);
      writeVarint(bytes.length, output);
      for (const byte of bytes) output.push(byte);
      break;
    }
    case ThriftType.LIST: {
      const items = value as readonly ThriftInput[];
      output.push((Math.min(items.length, 15) << 4) | typeOf(items[0] ?? {}));
      if (items.length >= 15) writeVarint(items.length, output);
      for (const item of items) writeValue(item, output);
      break;
    }
    default:
      writeStruct(value as ThriftFields, output);
  }
}

export function encodeThrift(fields: ThriftFields): Uint8Array {
  const output: number[] = [];
  writeStruct(fields, output);
  return new Uint8Array(output);
}
