// Karnin, Lang and Liberty's quantile sketch, and the form in which Apache DataSketches stores it.
import type { Exact } from '../../../columnar/values/exact.ts';
import { compareDoubles } from '../../../columnar/values/ordering.ts';
import { appendAll } from '../declare.ts';
import { checkedReader, plainBytes } from './bytes.ts';

export interface KllSketch {
  readonly k: number;
  count: number;
  /** The least and the greatest value, once there is one. */
  extremes: Exact[];
  /** An item of level `n` stands for 2^n values. */
  readonly levels: Exact[][];
}

export interface ItemCodec {
  readonly width: number;
  read(buffer: Buffer, at: number): Exact;
  write(buffer: Buffer, at: number, item: Exact): void;
}

export const MIN_K = 8;

const compare = (a: Exact, b: Exact): number => compareDoubles(a as number, b as number);

export const emptyKll = (k: number): KllSketch => ({ k, count: 0, extremes: [], levels: [[]] });

/** The top level holds `k` items, and each below it two thirds as many. */
const levelCapacity = (k: number, height: number, level: number): number =>
  Math.max(MIN_K, Math.round(k * (2 / 3) ** (height - 1 - level)));

function totalCapacity(k: number, height: number): number {
  let total = 0;
  for (let level = 0; level < height; level++) total += levelCapacity(k, height, level);
  return total;
}

const retained = ({ levels }: KllSketch): number => levels.reduce((sum, items) => sum + items.length, 0);

/** Moves every other item of the lowest full level up, until all fit. Which half goes is random, so that errors cancel. */
function compact(sketch: KllSketch): KllSketch {
  const { k, levels } = sketch;
  while (retained(sketch) > totalCapacity(k, levels.length)) {
    const level = levels.findIndex((items, at) => items.length >= levelCapacity(k, levels.length, at));
    const items = levels[level].sort(compare);
    levels[level] = items.splice(0, items.length % 2);
    const parity = Math.random() < 0.5 ? 0 : 1;
    levels[level + 1] = appendAll(
      levels[level + 1] ?? [],
      items.filter((_, at) => at % 2 === parity),
    );
  }
  return sketch;
}

function widen(sketch: KllSketch, value: Exact): void {
  const [least = value, greatest = value] = sketch.extremes;
  sketch.extremes = [value < least ? value : least, value > greatest ? value : greatest];
}

/** Changes `sketch`. */
export function addValue(sketch: KllSketch, value: Exact): KllSketch {
  widen(sketch, value);
  sketch.count++;
  sketch.levels[0].push(value);
  return compact(sketch);
}

/** Changes `sketch`. */
export function mergeKll(sketch: KllSketch, other: KllSketch): KllSketch {
  for (const value of other.extremes) widen(sketch, value);
  sketch.count += other.count;
  for (const [level, items] of other.levels.entries())
    sketch.levels[level] = appendAll(sketch.levels[level] ?? [], items);
  return compact(sketch);
}

/** The share of the values that are at most `value`. */
export const rankOf = ({ levels, count }: KllSketch, value: Exact): number =>
  levels.reduce((sum, items, level) => sum + items.filter((item) => item <= value).length * 2 ** level, 0) / count;

export function quantileOf({ levels, count, extremes }: KllSketch, rank: number): Exact {
  if (rank === 0 || rank === 1) return extremes[rank];
  const weighted = levels.flatMap((items, level) => items.map((item) => [item, 2 ** level] as const));
  let remaining = rank * count;
  for (const [item, weight] of weighted.sort(([a], [b]) => compare(a, b))) {
    remaining -= weight;
    if (remaining <= 0) return item;
  }
  return extremes[1];
}

export function describeKll(sketch: KllSketch): string {
  const { k, count, levels, extremes } = sketch;
  const facts = {
    K: k,
    N: count,
    Levels: levels.length,
    'Retained items': retained(sketch),
    Least: extremes[0],
    Greatest: extremes[1],
  };
  return ['KLL sketch', ...Object.entries(facts).map(([name, value]) => `  ${name}: ${value ?? 'none'}`)].join('\n');
}

const FAMILY = 15;
const [EMPTY, SINGLE_ITEM] = [1, 4];
const [SHORT_HEADER, FULL_HEADER] = [8, 20];

/** Items lie at the end of an array of the total capacity, level 0 first. The header says where each level starts. */
export function writeKll(sketch: KllSketch, codec: ItemCodec): Uint8Array {
  const { k, count, levels, extremes } = sketch;
  const isFull = count > 1;
  const items = isFull ? [...extremes, ...levels.flatMap((level) => level.toSorted(compare))] : levels[0];
  const start = isFull ? FULL_HEADER + 4 * levels.length : SHORT_HEADER;
  const buffer = Buffer.alloc(start + items.length * codec.width);
  buffer.set([isFull ? 5 : 2, count === 1 ? 2 : 1, FAMILY, [EMPTY, SINGLE_ITEM][count] ?? 0, k & 0xff, k >> 8, MIN_K]);
  if (isFull) {
    buffer.writeBigInt64LE(BigInt(count), 8);
    buffer.set([k & 0xff, k >> 8, levels.length], 16);
    let offset = totalCapacity(k, levels.length) - retained(sketch);
    for (const [level, { length }] of levels.entries()) {
      buffer.writeInt32LE(offset, FULL_HEADER + 4 * level);
      offset += length;
    }
  }
  for (const [at, item] of items.entries()) codec.write(buffer, start + at * codec.width, item);
  return plainBytes(buffer);
}

export const kllReader = (codec: ItemCodec): ((bytes: Uint8Array) => KllSketch) =>
  checkedReader('KLL', 'KLL_INVALID_INPUT_SKETCH_BUFFER', (buffer) => {
    const k = buffer.readUInt16LE(4);
    if (buffer[2] !== FAMILY || k < MIN_K) return undefined;
    if (buffer[3] & EMPTY) return emptyKll(k);
    if (buffer[1] === 2) {
      return buffer.length === SHORT_HEADER + codec.width
        ? addValue(emptyKll(k), codec.read(buffer, SHORT_HEADER))
        : undefined;
    }
    const height = buffer.readUInt8(18);
    const offsets = Array.from({ length: height }, (_, level) => buffer.readInt32LE(FULL_HEADER + 4 * level));
    const size = totalCapacity(k, height) - offsets[0] + 2;
    const start = FULL_HEADER + 4 * height;
    if (buffer.length !== start + size * codec.width) return undefined;
    const [least, greatest, ...items] = Array.from({ length: size }, (_, at) =>
      codec.read(buffer, start + at * codec.width),
    );
    const levels = offsets.map((offset, level) =>
      items.slice(offset - offsets[0], (offsets[level + 1] ?? Infinity) - offsets[0]),
    );
    return { k, count: Number(buffer.readBigInt64LE(8)), extremes: [least, greatest], levels };
  });
