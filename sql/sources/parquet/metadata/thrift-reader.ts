// Thrift's compact protocol, read defensively: no input takes more time or memory than its length warrants.

export const ThriftType = {
  TRUE: 1,
  FALSE: 2,
  I8: 3,
  I16: 4,
  I32: 5,
  I64: 6,
  DOUBLE: 7,
  BINARY: 8,
  LIST: 9,
  SET: 10,
  MAP: 11,
  STRUCT: 12,
} as const;

type ThriftValue = boolean | number | Uint8Array | ThriftStruct | ThriftValue[] | undefined;

const MAX_DEPTH = 32;
/** Parquet's field numbers are all below this. */
const MAX_FIELD = 32;
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** The bytes ended inside a value. */
export class ThriftEndError extends Error {}

const malformed = (): Error => new Error('its metadata is damaged.');

/** Fields by number. A field that is absent, or of another type than asked for, is `undefined`. */
export class ThriftStruct {
  readonly fields: ThriftValue[] = [];

  /** Exact up to 2^53, which no sound size or count passes. */
  number(id: number): number | undefined {
    const value = this.fields[id];
    return typeof value === 'number' ? value : undefined;
  }

  /** A size or a count that must be there. */
  size(id: number): number {
    const value = this.number(id);
    if (value === undefined || value < 0 || !Number.isSafeInteger(value)) throw malformed();
    return value;
  }

  flag(id: number): boolean | undefined {
    const value = this.fields[id];
    return typeof value === 'boolean' ? value : undefined;
  }

  bytes(id: number): Uint8Array | undefined {
    const value = this.fields[id];
    return value instanceof Uint8Array ? value : undefined;
  }

  text(id: number): string | undefined {
    const bytes = this.bytes(id);
    return bytes && decoder.decode(bytes);
  }

  struct(id: number): ThriftStruct | undefined {
    const value = this.fields[id];
    return value instanceof ThriftStruct ? value : undefined;
  }

  structs(id: number): ThriftStruct[] {
    const list = this.fields[id] ?? [];
    if (!Array.isArray(list) || !list.every((item) => item instanceof ThriftStruct)) throw malformed();
    return list;
  }

  /** The number of the one field that a union has. */
  get choice(): number {
    return this.fields.length - 1;
  }
}

export class ThriftReader {
  position: number;
  private readonly bytes: Uint8Array;
  private readonly end: number;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.bytes = bytes;
    this.position = start;
    this.end = end;
  }

  struct(depth = 0): ThriftStruct {
    const struct = new ThriftStruct();
    let id = 0;
    for (let header = this.byte(); header !== 0; header = this.byte()) {
      const type = header & 15;
      id = header >> 4 === 0 ? this.zigzag() : id + (header >> 4);
      const isFlag = type === ThriftType.TRUE || type === ThriftType.FALSE;
      const value = isFlag ? type === ThriftType.TRUE : this.value(type, depth);
      if (id > 0 && id < MAX_FIELD) struct.fields[id] = value;
    }
    return struct;
  }

  varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw malformed();
  }

  private zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  private byte(): number {
    if (this.position >= this.end) throw new ThriftEndError('its metadata is cut short.');
    return this.bytes[this.position++];
  }

  /** Checks a count of things that each take at least a byte. */
  private bounded(count: number): number {
    if (count > this.end - this.position) throw new ThriftEndError('its metadata is cut short.');
    return count;
  }

  private take(length: number): Uint8Array {
    this.position += this.bounded(length);
    return this.bytes.subarray(this.position - length, this.position);
  }

  private value(type: number, depth: number): ThriftValue {
    if (depth > MAX_DEPTH) throw malformed();
    switch (type) {
      case ThriftType.TRUE:
      case ThriftType.FALSE:
        return this.byte() === ThriftType.TRUE;
      case ThriftType.I8:
        return (this.byte() << 24) >> 24;
      case ThriftType.I16:
      case ThriftType.I32:
      case ThriftType.I64:
        return this.zigzag();
      case ThriftType.DOUBLE:
        return this.take(8);
      case ThriftType.BINARY:
        return this.take(this.varint());
      case ThriftType.LIST:
      case ThriftType.SET: {
        const header = this.byte();
        const size = this.bounded(header >> 4 === 15 ? this.varint() : header >> 4);
        const items: ThriftValue[] = [];
        while (items.length < size) items.push(this.value(header & 15, depth + 1));
        return items;
      }
      case ThriftType.MAP: {
        // Parquet has no maps yet, so one can only be a field of the future, which is passed over.
        const size = this.bounded(this.varint());
        const types = size === 0 ? 0 : this.byte();
        for (let entry = 0; entry < size; entry++) {
          this.value(types >> 4, depth + 1);
          this.value(types & 15, depth + 1);
        }
        return undefined;
      }
      case ThriftType.STRUCT:
        return this.struct(depth + 1);
      default:
        throw malformed();
    }
  }
}
