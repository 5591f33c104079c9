// Messages to bytes and back, by the tables of fields.
import type * as Protobuf from 'protobufjs';
import { type FieldDeclaration, MESSAGES, type Message, type MessageName, type Scalars } from './message.ts';

type Fields = Record<string, unknown>;

const DELIMITED = 2;
const WIRE_TYPES: Record<keyof Scalars, number> = {
  bool: 0,
  int32: 0,
  int64: 0,
  double: 1,
  string: DELIMITED,
  bytes: DELIMITED,
  float: 5,
};

const DECLARATIONS: Record<MessageName, Record<string, FieldDeclaration>> = MESSAGES;

const isScalar = (type: string): type is keyof Scalars => Object.hasOwn(WIRE_TYPES, type);

const halvesOf = (value: bigint): Protobuf.Long => ({
  low: Number(BigInt.asIntN(32, value)),
  high: Number(BigInt.asIntN(32, value >> 32n)),
  unsigned: false,
});

function write(writer: Protobuf.Writer, name: MessageName, message: Fields): Protobuf.Writer {
  for (const [field, given] of Object.entries(message)) {
    if (given === undefined) continue;
    const [number, type, list] = DECLARATIONS[name][field];
    for (const value of list ? (given as unknown[]) : [given]) {
      writer.uint32((number << 3) | (isScalar(type) ? WIRE_TYPES[type] : DELIMITED));
      if (type === 'int64') writer.int64(halvesOf(BigInt(value as Scalars['int64'])));
      else if (isScalar(type)) writer[type](value as never);
      else write(writer.fork(), type, value as Fields).ldelim();
    }
  }
  return writer;
}

function readValue(reader: Protobuf.Reader, type: FieldDeclaration[1]): unknown {
  if (type === 'int64') return BigInt(String(reader.int64()));
  if (isScalar(type)) return reader[type]();
  const length = reader.uint32();
  return read(reader, type, reader.pos + length);
}

function read(reader: Protobuf.Reader, name: MessageName, end: number): Fields {
  const declarations = Object.entries(DECLARATIONS[name]);
  const message: Fields = {};
  while (reader.pos < end) {
    const tag = reader.uint32();
    const declaration = declarations.find(([, [number]]) => number === tag >>> 3);
    if (declaration === undefined) {
      reader.skipType(tag & 7);
      continue;
    }
    const [field, [, type, list]] = declaration;
    const value = readValue(reader, type);
    if (!list) message[field] = value;
    else if (message[field] === undefined) message[field] = [value];
    else (message[field] as unknown[]).push(value);
  }
  return message;
}

export class Codec {
  /** The library is an optional peer, so whoever has loaded it hands it over. */
  constructor(private readonly protobuf: Pick<typeof Protobuf, 'Reader' | 'Writer'>) {}

  encode<Name extends MessageName>(name: Name, message: Message<Name>): Buffer {
    const bytes = write(this.protobuf.Writer.create(), name, message).finish();
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  decode<Name extends MessageName>(name: Name, bytes: Uint8Array): Message<Name> {
    return read(this.protobuf.Reader.create(bytes), name, bytes.length) as Message<Name>;
  }
}
