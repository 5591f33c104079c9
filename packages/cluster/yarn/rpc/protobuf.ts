// The little of Protocol Buffers that Hadoop's RPC needs. Fields that a schema leaves out are skipped.

type Scalar = 'int' | 'sint' | 'string' | 'bytes';
type FieldType = Scalar | Schema;
type Field = readonly [number: number, type: FieldType, repeated?: 'repeated'];

export interface Schema {
  readonly [name: string]: Field;
}

type Value<T> = T extends 'int' | 'sint'
  ? number
  : T extends 'string'
    ? string
    : T extends Schema
      ? Message<T>
      : Uint8Array;

export type Message<S extends Schema> = {
  [Name in keyof S]?: S[Name][2] extends 'repeated' ? Value<S[Name][1]>[] : Value<S[Name][1]>;
};

const WIRE = { varint: 0, fixed64: 1, delimited: 2, fixed32: 5 };

function varint(value: number): Uint8Array {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Uint8Array.of(...bytes, Number(rest));
}

export const delimited = (bytes: Uint8Array): Buffer => Buffer.concat([varint(bytes.length), bytes]);

function encodeField([number, type]: Field, value: unknown): Uint8Array[] {
  if (type === 'int' || type === 'sint') {
    const integer = value as number;
    return [varint(number << 3), varint(type === 'int' ? integer : ((integer << 1) ^ (integer >> 31)) >>> 0)];
  }
  const bytes = typeof type === 'string' ? Buffer.from(value as string) : encode(type, value as Message<Schema>);
  return [varint((number << 3) | WIRE.delimited), delimited(bytes)];
}

export function encode<S extends Schema>(schema: S, message: Message<S>): Buffer {
  return Buffer.concat(
    Object.entries(schema).flatMap(([name, field]) => {
      const value: unknown = message[name];
      const values = value === undefined ? [] : field[2] ? (value as unknown[]) : [value];
      return values.flatMap((item) => encodeField(field, item));
    }),
  );
}

export class Cursor {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.position >= this.bytes.length;
  }

  varint(): number {
    let value = 0n;
    for (let shift = 0n; ; shift += 7n) {
      const byte = this.bytes.readUInt8(this.position++);
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return Number(BigInt.asIntN(64, value));
    }
  }

  take(length = this.varint()): Buffer {
    if (length < 0 || this.position + length > this.bytes.length) throw new RangeError('A message is cut short.');
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }
}

function decodeValue(type: FieldType, raw: number | Buffer): unknown {
  if (typeof raw === 'number') return type === 'sint' ? (raw >>> 1) ^ -(raw & 1) : raw;
  return type === 'string' ? raw.toString() : typeof type === 'string' ? raw : decode(type, raw);
}

export function decode<S extends Schema>(schema: S, bytes: Buffer): Message<S> {
  const message: Record<string, unknown> = {};
  for (const cursor = new Cursor(bytes); !cursor.isAtEnd; ) {
    const tag = cursor.varint();
    const wire = tag & 7;
    const fixedLength = wire === WIRE.fixed64 ? 8 : wire === WIRE.fixed32 ? 4 : undefined;
    const raw = wire === WIRE.varint ? cursor.varint() : cursor.take(fixedLength);
    const [name, field] = Object.entries(schema).find(([, [number]]) => number === tag >> 3) ?? [];
    if (name === undefined || field === undefined) continue;
    const value = decodeValue(field[1], raw);
    message[name] = field[2] ? [...((message[name] as unknown[]) ?? []), value] : value;
  }
  return message as Message<S>;
}
