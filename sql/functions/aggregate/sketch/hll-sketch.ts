// The HyperLogLog sketch of Apache DataSketches, with a byte a register, and its stored form.
import { estimateDistinct } from '../distinct-estimate.ts';
import { checkedReader, plainBytes } from './bytes.ts';

/** A small sketch keeps its coupons, each a 26-bit slot under a rank. A large one keeps the highest rank of each register. */
export interface HllSketch {
  readonly lgK: number;
  readonly coupons: Set<number>;
  registers?: Uint8Array;
}

const SLOT_BITS = 26;
const LIST_SIZE = 8;

export const emptyHll = (lgK: number): HllSketch => ({ lgK, coupons: new Set() });

export function couponOf([low, high]: readonly [bigint, bigint]): number {
  const zeros = 64 - high.toString(2).length;
  return (Math.min(zeros, 62) + 1) * 2 ** SLOT_BITS + Number(BigInt.asUintN(SLOT_BITS, low));
}

function raise(registers: Uint8Array, slot: number, rank: number): void {
  const index = slot & (registers.length - 1);
  registers[index] = Math.max(registers[index], rank);
}

function toRegisters(sketch: HllSketch): Uint8Array {
  sketch.registers ??= new Uint8Array(2 ** sketch.lgK);
  for (const coupon of sketch.coupons) raise(sketch.registers, coupon, coupon >>> SLOT_BITS);
  sketch.coupons.clear();
  return sketch.registers;
}

/** Changes `sketch`. */
export function addCoupon(sketch: HllSketch, coupon: number): HllSketch {
  if (sketch.registers) raise(sketch.registers, coupon, coupon >>> SLOT_BITS);
  else if (sketch.coupons.add(coupon).size > Math.max(LIST_SIZE - 1, 0.75 * 2 ** (sketch.lgK - 3))) toRegisters(sketch);
  return sketch;
}

/** The result has the lesser of the two sizes. */
export function mergeHll(a: HllSketch, b: HllSketch): HllSketch {
  const merged = emptyHll(Math.min(a.lgK, b.lgK));
  for (const { coupons, registers } of [a, b]) {
    for (const coupon of coupons) addCoupon(merged, coupon);
    const target = registers && toRegisters(merged);
    if (registers && target) for (const [slot, rank] of registers.entries()) raise(target, slot, rank);
  }
  return merged;
}

export const estimateHll = ({ coupons, registers }: HllSketch): number =>
  registers ? estimateDistinct(registers) : coupons.size;

const [VERSION, FAMILY] = [1, 7];
const [LIST, SET, REGISTERS] = [0, 1, 2];
const BYTE_REGISTERS = 2 << 2;
const [EMPTY, COMPACT, OUT_OF_ORDER] = [4, 8, 16];
const HEADER_INTS = [2, 3, 10];

export function writeHll({ lgK, coupons, registers }: HllSketch): Uint8Array {
  const mode = registers ? REGISTERS : coupons.size < LIST_SIZE ? LIST : SET;
  const start = HEADER_INTS[mode] * 4;
  const buffer = Buffer.alloc(start + (registers?.length ?? 4 * (mode === LIST ? LIST_SIZE : coupons.size)));
  const lgSlots = [3, Math.max(5, Math.ceil(Math.log2(coupons.size / 0.75))), 0][mode];
  const flags = [coupons.size === 0 ? EMPTY : 0, COMPACT, OUT_OF_ORDER][mode];
  buffer.set([
    HEADER_INTS[mode],
    VERSION,
    FAMILY,
    lgK,
    lgSlots,
    flags,
    mode === LIST ? coupons.size : 0,
    BYTE_REGISTERS | mode,
  ]);
  if (mode === SET) buffer.writeInt32LE(coupons.size, 8);
  for (const [at, coupon] of [...coupons].entries()) buffer.writeUInt32LE(coupon, start + 4 * at);
  if (registers) {
    const inverses = (isLow: boolean): number =>
      registers.reduce((sum, rank) => sum + (rank < 32 === isLow ? 2 ** -rank : 0), 0);
    buffer.writeDoubleLE(inverses(true), 16);
    buffer.writeDoubleLE(inverses(false), 24);
    buffer.writeInt32LE(registers.filter((rank) => rank === 0).length, 32);
    buffer.set(registers, start);
  }
  return plainBytes(buffer);
}

export const readHll = checkedReader(
  'HyperLogLog',
  'HLL_INVALID_INPUT_SKETCH_BUFFER',
  (buffer): HllSketch | undefined => {
    const [headerInts, version, family, lgK] = buffer;
    const mode = buffer.readUInt8(7) & 3;
    if (version !== VERSION || family !== FAMILY || headerInts !== HEADER_INTS[mode] || lgK < 4 || lgK > 21)
      return undefined;
    const sketch = emptyHll(lgK);
    const body = buffer.subarray(headerInts * 4);
    if (mode === REGISTERS) {
      const isWhole = buffer[7] === (BYTE_REGISTERS | REGISTERS) && body.length === 2 ** lgK;
      return isWhole ? { ...sketch, registers: Uint8Array.from(body) } : undefined;
    }
    for (let at = 0; at < body.length; at += 4) sketch.coupons.add(body.readUInt32LE(at));
    sketch.coupons.delete(0);
    return sketch.coupons.size === (mode === LIST ? buffer[6] : buffer.readInt32LE(8)) ? sketch : undefined;
  },
);
