// The stored forms of theta and tuple sketches.
import { checkedReader, plainBytes } from './bytes.ts';
import { emptyTheta, MAX_THETA, sortedHashes, type ThetaSketch } from './theta-sketch.ts';

/** How a sketch stores the number that goes with each hash. A theta sketch has none. */
export interface Layout {
  readonly family: number;
  /** The bytes after each hash: the number, and then the way in which numbers are combined. */
  readonly width: number;
  read(buffer: Buffer, at: number): number;
  write(buffer: Buffer, at: number, value: number): void;
}

export const THETA: Layout = { family: 3, width: 0, read: () => 0, write: () => undefined };

export const TUPLE_OF_DOUBLES: Layout = {
  family: 9,
  width: 9,
  read: (buffer, at) => buffer.readDoubleLE(at),
  write: (buffer, at, value) => buffer.writeDoubleLE(value, at),
};

export const TUPLE_OF_INTEGERS: Layout = {
  family: 9,
  width: 5,
  read: (buffer, at) => buffer.readInt32LE(at),
  write: (buffer, at, value) => buffer.writeInt32LE(value | 0, at),
};

const PLAIN_VERSION = 3;
const PACKED_VERSION = 4;
const SEED_HASH = 0x93cc;
const EMPTY = 0x04;
const READ_ONLY_COMPACT_AND_ORDERED = 0x1a;

export function writeTheta(sketch: ThetaSketch, layout: Layout, mode = 0): Uint8Array {
  const hashes = sortedHashes(sketch);
  const headerLongs = sketch.theta < MAX_THETA ? 3 : hashes.length > 0 ? 2 : 1;
  const buffer = Buffer.alloc(headerLongs * 8 + hashes.length * (8 + layout.width));
  const flags = READ_ONLY_COMPACT_AND_ORDERED | (headerLongs === 1 ? EMPTY : 0);
  buffer.set([headerLongs, PLAIN_VERSION, layout.family, Number(layout !== THETA), 0, flags]);
  buffer.writeUInt16LE(SEED_HASH, 6);
  if (headerLongs > 1) buffer.writeInt32LE(hashes.length, 8);
  if (headerLongs > 2) buffer.writeBigUInt64LE(sketch.theta, 16);
  for (const [index, hash] of hashes.entries()) {
    const at = buffer.writeBigUInt64LE(hash, headerLongs * 8 + index * (8 + layout.width));
    layout.write(buffer, at, sketch.entries.get(hash) as number);
    if (layout.width > 0) buffer[at + layout.width - 1] = mode;
  }
  return plainBytes(buffer);
}

function readPlain(buffer: Buffer, layout: Layout): ThetaSketch | undefined {
  const headerLongs = buffer[0] & 0x3f;
  const count = headerLongs === 1 ? 1 : buffer.readInt32LE(8);
  const stride = 8 + layout.width;
  if (buffer.length !== headerLongs * 8 + count * stride) return undefined;
  const sketch: ThetaSketch = { theta: headerLongs > 2 ? buffer.readBigUInt64LE(16) : MAX_THETA, entries: new Map() };
  for (let at = headerLongs * 8; at < buffer.length; at += stride) {
    sketch.entries.set(buffer.readBigUInt64LE(at), layout.read(buffer, at + 8));
  }
  return sketch;
}

/** The differences between successive hashes, each in the same number of bits, highest bit first. */
function readPacked(buffer: Buffer): ThetaSketch | undefined {
  const [headerLongs, , , width, countBytes] = buffer;
  const sketch: ThetaSketch = { theta: headerLongs > 1 ? buffer.readBigUInt64LE(8) : MAX_THETA, entries: new Map() };
  const count = buffer.readUIntLE(headerLongs * 8, countBytes);
  let [at, hash, pending, pendingBits] = [headerLongs * 8 + countBytes, 0n, 0n, 0];
  if (width === 0) return undefined;
  for (let index = 0; index < count; index++) {
    for (; pendingBits < width; pendingBits += 8) pending = (pending << 8n) | BigInt(buffer.readUInt8(at++));
    pendingBits -= width;
    hash += pending >> BigInt(pendingBits);
    pending = BigInt.asUintN(pendingBits, pending);
    sketch.entries.set(hash, 0);
  }
  return sketch;
}

export function thetaReader(layout: Layout): (bytes: Uint8Array) => ThetaSketch {
  const family = layout === THETA ? 'theta' : 'tuple';
  return checkedReader(family, `${family.toUpperCase()}_INVALID_INPUT_SKETCH_BUFFER`, (buffer) => {
    if (buffer.length < 8 || buffer[2] !== layout.family) return undefined;
    if (buffer[5] & EMPTY) return emptyTheta();
    if (buffer.readUInt16LE(6) !== SEED_HASH) return undefined;
    if (buffer[1] === PLAIN_VERSION) return readPlain(buffer, layout);
    return buffer[1] === PACKED_VERSION && layout === THETA ? readPacked(buffer) : undefined;
  });
}
