// Turns a message into bytes and back. Binary data rides behind the MessagePack part, so it is not parsed.
// So does whatever MessagePack would alter, such as -0 or a key named `__proto__`, in V8's own format.
//
// Layout: the whole length (6 bytes), the length of the MessagePack part (4 bytes), that part, then the riders.
import { types } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { Packr } from 'msgpackr';

const PREFIX_BYTES = 10;
const LARGEST_JOINED = 1 << 18;
const AWKWARD_KEYS = ['__proto__', 'toJSON', 'constructor'];
const HALF_OF_A_PAIR = /\p{Surrogate}/u;

type Path = (string | number)[];
type Holder = Record<string | number, unknown>;
type RiderKind = 'bytes' | 'sharedBytes' | 'sharedBuffer' | 'cloned';
type Seat = [path: Path, length: number, kind: RiderKind];

const packr = new Packr({ useRecords: false });

function isPlainObject(object: object): boolean {
  const prototype = Object.getPrototypeOf(object);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return isPlain && !AWKWARD_KEYS.some((key) => Object.hasOwn(object, key));
}

function riderKind(value: unknown): RiderKind | undefined {
  if (typeof value === 'number') return Object.is(value, -0) ? 'cloned' : undefined;
  if (typeof value === 'string') return HALF_OF_A_PAIR.test(value) ? 'cloned' : undefined;
  if (typeof value === 'bigint') return 'cloned';
  if (typeof value !== 'object' || value === null || Array.isArray(value) || isPlainObject(value)) return undefined;
  if (types.isUint8Array(value)) return types.isSharedArrayBuffer(value.buffer) ? 'sharedBytes' : 'bytes';
  return types.isSharedArrayBuffer(value) ? 'sharedBuffer' : 'cloned';
}

function riderBytes(value: unknown, kind: RiderKind): Uint8Array {
  if (kind === 'cloned') return serialize(value);
  return kind === 'sharedBuffer' ? new Uint8Array(value as SharedArrayBuffer) : (value as Uint8Array);
}

/** Each rider gets a buffer of its own, so it is aligned and can be kept or transferred alone. */
function riderValue(bytes: Uint8Array, kind: RiderKind): unknown {
  if (kind === 'bytes') return bytes.slice();
  if (kind === 'cloned') return deserialize(bytes.slice());
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return kind === 'sharedBuffer' ? shared.buffer : shared;
}

/** The parts make up the encoded message in order. A large binary is among them as it is, without a copy. */
export function encodeInParts(message: unknown): Uint8Array[] {
  const path: Path = [];
  const seats: Seat[] = [];
  const riders: Uint8Array[] = [];

  /** Gives `container` with `null` for each rider, copying only what changes. */
  function withoutRiders(container: object): object {
    const isArray = Array.isArray(container);
    let copy: Holder | undefined;
    for (const key of isArray ? container.keys() : Object.keys(container)) {
      const member = (container as Holder)[key];
      const kind = riderKind(member);
      if (kind === undefined && (typeof member !== 'object' || member === null)) continue;
      path.push(key);
      if (kind !== undefined) {
        riders.push(riderBytes(member, kind));
        seats.push([[...path], riders[riders.length - 1].length, kind]);
      }
      const replacement = kind === undefined ? withoutRiders(member as object) : null;
      path.pop();
      if (replacement === member) continue;
      copy ??= (isArray ? [...container] : { ...container }) as Holder;
      copy[key] = replacement;
    }
    return copy ?? container;
  }

  const packed = packr.pack([withoutRiders([message]), seats]);
  const head = Buffer.concat([Buffer.alloc(PREFIX_BYTES), packed]);
  const length = riders.reduce((sum, rider) => sum + rider.length, head.length);
  head.writeUIntBE(length, 0, 6);
  head.writeUInt32BE(packed.length, 6);
  return length <= LARGEST_JOINED ? [Buffer.concat([head, ...riders])] : [head, ...riders];
}

export const encode = (message: unknown): Buffer => Buffer.concat(encodeInParts(message));

export const encodedLength = (firstFrame: Buffer): number => firstFrame.readUIntBE(0, 6);

export function decode(bytes: Buffer): unknown {
  let offset = PREFIX_BYTES + bytes.readUInt32BE(6);
  const [root, seats] = packr.unpack(bytes.subarray(PREFIX_BYTES, offset)) as [Holder, Seat[]];
  for (const [path, length, kind] of seats) {
    if (offset + length > bytes.length) throw new RangeError('a part runs past the end of the message');
    const value = riderValue(new Uint8Array(bytes.buffer, bytes.byteOffset + offset, length), kind);
    offset += length;

    let holder = root;
    for (const [depth, key] of path.entries()) {
      if (!Object.hasOwn(holder, key)) throw new RangeError('a part has no place in the message');
      if (depth < path.length - 1) holder = holder[key] as Holder;
      else holder[key] = value;
    }
  }
  return root[0];
}
