// Decodes a page's values, from any encoding but a dictionary's, into an array of their physical type.
import type { Arena } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { MAX_PAGE_BYTES } from '../limits.ts';
import { Encoding, PLAIN_WIDTHS } from '../metadata/codes.ts';
import type { Leaf } from '../metadata/stored-schema.ts';
import { ThriftReader } from '../metadata/thrift-reader.ts';

/** Values one after another at `address`, a byte for a boolean. For byte arrays: where each starts, and ends. */
export interface StoredValues {
  readonly count: number;
  readonly address: Address;
  readonly ends: Address;
}

/** Part of a page, which holds at most `most` values. */
export interface EncodedValues {
  readonly start: Address;
  readonly end: Address;
  readonly most: number;
}

export const damagedValues = (): Error => new Error("a page's values are damaged.");

const widthOf = ({ physical, length }: Leaf): number => length || PLAIN_WIDTHS[physical];

function allocateDecoded(size: number, arena: Arena): Address {
  if (size > MAX_PAGE_BYTES) throw new Error(`a page decodes to ${size} bytes, and the limit is ${MAX_PAGE_BYTES}.`);
  return arena.allocate(size);
}

function fixedWidthValues(address: Address, count: number, leaf: Leaf, arena: Arena): StoredValues {
  if (leaf.physical !== 'FIXED_LEN_BYTE_ARRAY') return { count, address, ends: 0 };
  const starts = allocateDecoded(4 * count, arena);
  const ends = arena.allocate(4 * count);
  arena.heap.kernels.sequence(address, leaf.length, count, starts);
  arena.heap.kernels.sequence(address + leaf.length, leaf.length, count, ends);
  return { count, address: starts, ends };
}

function decodePlain({ start, end, most }: EncodedValues, leaf: Leaf, arena: Arena): StoredValues {
  const { kernels } = arena.heap;
  if (leaf.physical === 'BOOLEAN') {
    const count = Math.min(most, 8 * (end - start));
    const address = allocateDecoded(count, arena);
    kernels.unpackBooleans(start, count, address);
    return { count, address, ends: 0 };
  }
  if (leaf.physical === 'BYTE_ARRAY') {
    const capacity = Math.min(most, (end - start) >> 2);
    const starts = arena.allocate(4 * capacity);
    const ends = arena.allocate(4 * capacity);
    return { count: kernels.indexByteArrays(start, end, capacity, starts, ends), address: starts, ends };
  }
  return fixedWidthValues(start, Math.min(most, Math.floor((end - start) / widthOf(leaf))), leaf, arena);
}

/** `rest` is what follows the integers. */
function decodeDeltas(
  encoded: EncodedValues,
  width: number,
  arena: Arena,
): { count: number; address: Address; rest: EncodedValues } {
  const { start, end, most } = encoded;
  const header = new ThriftReader(arena.heap.bytes, start, end);
  const [, , count] = [header.varint(), header.varint(), header.varint()];
  if (count > most) throw damagedValues();
  const address = allocateDecoded(count * width, arena);
  const next = arena.heap.kernels.decodeDeltas(start, end, width, address);
  if (next === 0) throw damagedValues();
  return { count, address, rest: { start: next, end, most } };
}

function decodeLengthsThenBytes(encoded: EncodedValues, arena: Arena): StoredValues {
  const { count, address, rest } = decodeDeltas(encoded, 4, arena);
  const result = { count, address, ends: arena.allocate(4 * count) };
  // Each length gives way to its start.
  const starts = arena.heap.intsAt(address, count);
  const ends = arena.heap.intsAt(result.ends, count);
  for (let index = 0, at = rest.start; index < count; index++) {
    const length = starts[index];
    if (length < 0 || length > rest.end - at) throw damagedValues();
    starts[index] = at;
    at += length;
    ends[index] = at;
  }
  return result;
}

/** Each value is some of the one before it, and a suffix. */
function decodePrefixesThenSuffixes(encoded: EncodedValues, arena: Arena): StoredValues {
  const { heap } = arena;
  const { count, address, rest } = decodeDeltas(encoded, 4, arena);
  const values = decodeLengthsThenBytes(rest, arena);
  if (values.count !== count) throw damagedValues();
  const prefixes = heap.intsAt(address, count);
  const starts = heap.intsAt(values.address, count);
  const ends = heap.intsAt(values.ends, count);

  let total = 0;
  for (let index = 0, length = 0; index < count; index++) {
    if (prefixes[index] < 0 || prefixes[index] > length) throw damagedValues();
    length = prefixes[index] + ends[index] - starts[index];
    total += length;
  }

  let at = allocateDecoded(total, arena);
  const { bytes } = heap;
  for (let index = 0, previous = at; index < count; index++) {
    const start = at;
    for (let from = previous, end = previous + prefixes[index]; from < end; from++) bytes[at++] = bytes[from];
    for (let from = starts[index], end = ends[index]; from < end; from++) bytes[at++] = bytes[from];
    starts[index] = start;
    ends[index] = at;
    previous = start;
  }
  return values;
}

function decodeByteStreams({ start, end, most }: EncodedValues, leaf: Leaf, arena: Arena): StoredValues {
  const width = widthOf(leaf);
  const count = (end - start) / width;
  if (!Number.isInteger(count) || count > most) throw damagedValues();
  const address = arena.allocate(end - start);
  arena.heap.kernels.joinByteStreams(start, count, width, address);
  return fixedWidthValues(address, count, leaf, arena);
}

export function decodeValues(encoding: number, encoded: EncodedValues, leaf: Leaf, arena: Arena): StoredValues {
  const { physical } = leaf;
  const isByteArray = physical === 'BYTE_ARRAY' || physical === 'FIXED_LEN_BYTE_ARRAY';
  // A page of nulls may have no bytes at all, whatever encoding it names.
  if (encoding === Encoding.PLAIN || encoded.start === encoded.end) return decodePlain(encoded, leaf, arena);
  if (encoding === Encoding.DELTA_BINARY_PACKED && (physical === 'INT32' || physical === 'INT64')) {
    const { count, address } = decodeDeltas(encoded, widthOf(leaf), arena);
    return { count, address, ends: 0 };
  }
  if (encoding === Encoding.DELTA_LENGTH_BYTE_ARRAY && isByteArray) return decodeLengthsThenBytes(encoded, arena);
  if (encoding === Encoding.DELTA_BYTE_ARRAY && isByteArray) return decodePrefixesThenSuffixes(encoded, arena);
  if (encoding === Encoding.BYTE_STREAM_SPLIT && physical !== 'BYTE_ARRAY' && physical !== 'BOOLEAN') {
    return decodeByteStreams(encoded, leaf, arena);
  }
  throw new Error(`it uses encoding ${encoding}, which is not supported for ${physical}.`);
}
