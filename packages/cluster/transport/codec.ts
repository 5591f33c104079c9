// Turns a message into bytes and back. Binary data rides behind the MessagePack part, so it is copied but not parsed.
//
// Layout: the whole length (6 bytes), the length of the MessagePack part (4 bytes), that part, then the binaries.
import { types } from 'node:util';
import { Packr } from 'msgpackr';

export const PREFIX_BYTES = 10;

type Path = (string | number)[];
type Holder = Record<string | number, unknown>;

/** Where a binary goes, its length, and whether it is a bare buffer, a view of shared memory, or neither. */
type Slot = [path: Path, length: number, kind: 'sharedBuffer' | 'sharedBytes' | 'bytes'];

const packr = new Packr({ useRecords: false, int64AsType: 'bigint' });

/** Gives `value` with `null` for each binary, copying only the containers that change. */
function detach(value: unknown, path: Path, slots: Slot[], binaries: Uint8Array[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const isBuffer = types.isSharedArrayBuffer(value);
  if (isBuffer || types.isUint8Array(value)) {
    const bytes = isBuffer ? new Uint8Array(value) : value;
    const kind = isBuffer ? 'sharedBuffer' : types.isSharedArrayBuffer(bytes.buffer) ? 'sharedBytes' : 'bytes';
    slots.push([[...path], bytes.length, kind]);
    binaries.push(bytes);
    return null;
  }

  const original = value as Holder;
  const isArray = Array.isArray(value);
  let copy: Holder | undefined;
  for (const key of isArray ? value.keys() : Object.keys(value)) {
    if (typeof original[key] !== 'object') continue;
    path.push(key);
    const member = detach(original[key], path, slots, binaries);
    path.pop();
    if (member === original[key]) continue;
    copy ??= (isArray ? [...value] : { ...value }) as Holder;
    copy[key] = member;
  }
  return copy ?? value;
}

export function encode(message: unknown): Buffer {
  const slots: Slot[] = [];
  const binaries: Uint8Array[] = [];
  const packed = packr.pack([detach([message], [], slots, binaries), slots]);
  const bytes = Buffer.concat([Buffer.alloc(PREFIX_BYTES), packed, ...binaries]);
  bytes.writeUIntBE(bytes.length, 0, 6);
  bytes.writeUInt32BE(packed.length, 6);
  return bytes;
}

export const encodedLength = (firstFrame: Buffer): number => firstFrame.readUIntBE(0, 6);

/** Each binary gets a buffer of its own, so it is aligned and can be kept or transferred alone. */
export function decode(bytes: Buffer): unknown {
  let offset = PREFIX_BYTES + bytes.readUInt32BE(6);
  const [root, slots] = packr.unpack(bytes.subarray(PREFIX_BYTES, offset)) as [Holder, Slot[]];
  for (const [path, length, kind] of slots) {
    const source = new Uint8Array(bytes.buffer, bytes.byteOffset + offset, Math.min(length, bytes.length - offset));
    offset += length;
    if (offset > bytes.length) throw new RangeError('a binary runs past the end of its message');
    const binary = kind === 'bytes' ? source.slice() : new Uint8Array(new SharedArrayBuffer(length));
    if (kind !== 'bytes') binary.set(source);

    let holder = root;
    for (const [depth, key] of path.entries()) {
      if (!Object.hasOwn(holder, key)) throw new RangeError('a binary has no place in its message');
      if (depth < path.length - 1) holder = holder[key] as Holder;
      else holder[key] = kind === 'sharedBuffer' ? binary.buffer : binary;
    }
  }
  return root[0];
}
