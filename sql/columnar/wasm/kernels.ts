// The WebAssembly kernels as JavaScript sees them, and the one instance that each thread has.
import { KERNELS_BASE64 } from './binary.generated.js';

/** A place in the thread's heap. */
export type Address = number;
/** WebAssembly has no booleans. */
type Flag = 0 | 1;

/** `int` and `date` give 32-bit integers. `number` and `dateTime` give doubles, the latter of microseconds. */
export const CsvCellKind = { int: 0, number: 1, date: 2, dateTime: 3 } as const;
export type CsvCellKind = (typeof CsvCellKind)[keyof typeof CsvCellKind];

export const MAX_DIGEST_MESSAGE = 1024;

/** The bytes that a cursor over runs takes. */
export const RUN_CURSOR_SIZE = 96;

/** How `findBounds` can compare. Integers are little-endian, and decimals big-endian. */
export const VALUE_ORDERS = { integer: 0, floating: 1, bytes: 2, decimal: 3 } as const;

/** Codes, rows, starts and ends are 32-bit integers. Any kernel may write up to 64 bytes past its target's end. */
export interface Kernels {
  heapStart(): Address;
  copyBytes(target: Address, source: Address, size: number): void;
  fillBytes(target: Address, value: number, size: number): void;

  /** Sets a bit of `marks` for each value from `min` to `max`, which must fit `width` bytes. Eight bytes are a double. */
  markRange(width: number, values: Address, count: number, min: number, max: number, marks: Address): void;
  /** The same for the values whose bit, counted from `min`, is set. All that lie outside `span` get the bit `span`. */
  markKeys(
    width: number,
    values: Address,
    count: number,
    min: number,
    span: number,
    bits: Address,
    marks: Address,
  ): void;
  unmarkNulls(nulls: Address, count: number, marks: Address): void;
  /** Lists the marked rows, and returns how many they are. `target` needs room for `count` rounded up to 32. */
  listMarked(marks: Address, count: number, target: Address): number;

  /** Where a digest takes its message of up to `MAX_DIGEST_MESSAGE` bytes, and leaves its hexadecimal digits. */
  digestMessage(): Address;
  md5(length: number): void;
  sha1(length: number): void;
  sha2(length: number, bits: number): void;

  /** These give the hash as a signed integer. */
  xxhashInt(value: number, seed: bigint): bigint;
  xxhashLong(value: bigint, seed: bigint): bigint;
  xxhashBytes(start: Address, length: number, seed: bigint): bigint;
  /** The same in 32-bit words. It stores the upper one, and returns the lower. */
  xxhashWords(start: Address, length: number, upperSeed: number, lowerSeed: number, upperTarget: Address): number;

  /** Fails unless the block is sound and gives exactly `targetSize` bytes. `words` hints at 64-bit integers. */
  snappyDecompress(source: Address, size: number, target: Address, targetSize: number, words: Flag): Flag;
  /** Returns the size of the result, or -1. The block may repeat from the `history` bytes before `target`. */
  lz4Decompress(source: Address, size: number, target: Address, capacity: number, history: number): number;
  /** Returns the compressed size, which is at most `32 + size + size / 6`. */
  snappyCompress(source: Address, size: number, target: Address, longRepeatsOnly: Flag): number;
  lz4Compress(source: Address, size: number, target: Address): number;

  /** Points a cursor at Parquet's hybrid of repeated and bit-packed runs of values of `width` bits, at most 32. */
  openRuns(cursor: Address, start: Address, end: Address, width: number): void;
  /** Fails if the runs hold fewer values. */
  readRuns(cursor: Address, target: Address, count: number): Flag;
  skipRuns(cursor: Address, count: number): Flag;
  /** Passes the values of rows `[from, to)`, and stores those of `rows` at their rows. Each must be below `bound`. */
  pickRuns(
    cursor: Address,
    from: number,
    to: number,
    rows: Address,
    count: number,
    target: Address,
    bound: number,
  ): Flag;
  /** The same, where the rows that `nulls` marks have no value in the runs. They get 0. */
  pickRunsAmongNulls(
    cursor: Address,
    nulls: Address,
    from: number,
    to: number,
    rows: Address,
    count: number,
    target: Address,
    bound: number,
  ): Flag;
  /** Turns at most 65,536 one-bit definition levels into a null mask. Returns how many are null, or -1. */
  readNulls(cursor: Address, target: Address, count: number): number;
  unpackBooleans(source: Address, count: number, target: Address): void;

  /** Decodes levels to a byte each. Fails if there are fewer, or if one is above `highest`. */
  readLevels(cursor: Address, target: Address, count: number, highest: number): Flag;
  /** A slot is an entry whose repetition level is at most `depth`, and whose definition level is at least `least`. */
  countSlots(repetitions: Address, definitions: Address, count: number, depth: number, least: number): number;
  /** Stores a byte for each slot: 1 if its definition level is below `defined`. */
  markNullSlots(
    repetitions: Address,
    definitions: Address,
    count: number,
    depth: number,
    least: number,
    defined: number,
    target: Address,
  ): void;
  /**
   * For slots that hold lists which are empty at level `defined`, stores how many items come before each, and then how
   * many there are. Returns that number, or -1 if the levels contradict themselves.
   */
  listOffsets(
    repetitions: Address,
    definitions: Address,
    count: number,
    depth: number,
    least: number,
    defined: number,
    target: Address,
  ): number;
  /** The entry at which the row of that number starts. If fewer rows start, the complement of how many do. */
  findRowStart(repetitions: Address, count: number, row: number): number;

  /** Deals `codes` out to the rows that are not null, and 0 to the others. */
  spreadCodes(codes: Address, nulls: Address, count: number, target: Address): void;
  /** Unsigned, and -1 if there are none. */
  highestCode(codes: Address, count: number): number;
  /** `target[i] = table[codes[i]]`, for values of 1, 4 or 8 bytes. It writes nothing past the end. */
  gather(width: number, table: Address, codes: Address, count: number, target: Address): void;
  /** The same, at `rows` alone. */
  gatherRows(width: number, table: Address, codes: Address, rows: Address, count: number, target: Address): void;
  /** `target[i] = first + i * step`. */
  sequence(first: number, step: number, count: number, target: Address): void;

  int32sToDoubles(source: Address, count: number, target: Address, unsigned: Flag): void;
  floatsToDoubles(source: Address, count: number, target: Address): void;
  /** Converts in place, up to the first integer that is not safe. Returns how many it converted. */
  int64sToDoubles(values: Address, count: number): number;
  /** The low limbs take the place of the integers. */
  int64sToLimbs(values: Address, count: number, highs: Address, unsigned: Flag): void;
  /**
   * Reads two's complement integers of any length. `target` has room for `count` low limbs, then the high, then the top.
   * Returns how many above the low it filled, or -1 if an integer needs more than 128 bits.
   */
  bigEndianToLimbs(starts: Address, ends: Address, count: number, target: Address): number;
  /** In place. Fails if there is a remainder. */
  divideInt64sByThousand(values: Address, count: number): Flag;
  /** Finds up to `most` byte strings that each follow their 32-bit length. Returns how many there are. */
  indexByteArrays(start: Address, end: Address, most: number, starts: Address, ends: Address): number;
  /** Decodes as many integers of `width` bytes as the header says. Returns where their encoding ends, or 0. */
  decodeDeltas(start: Address, end: Address, width: number, target: Address): Address;
  joinByteStreams(source: Address, count: number, width: number, target: Address): void;

  /** The address of limbs that are all zero may be 0. */
  limbsToInt64s(lows: Address, highs: Address, count: number, target: Address): void;
  /** Likewise, to two's complement integers of 9 to 16 bytes. */
  limbsToBigEndian(lows: Address, highs: Address, tops: Address, count: number, width: number, target: Address): void;
  /** Writes each of `count` pairs of start and end, counted from `base`, as its length and then its bytes. */
  writeByteArrays(base: Address, ranges: Address, count: number, target: Address): void;
  /**
   * Gives each plain value its code, and appends new ones to `entries`. A value has `width` bytes or, if that is 0,
   * follows its length. `index` holds the count and the size of the entries, and then 8 bytes for each slot.
   */
  internValues(
    start: Address,
    end: Address,
    width: number,
    index: Address,
    slots: number,
    entries: Address,
    codes: Address,
  ): void;
  /** Stores the addresses of the least and the greatest plain value. Fails if there is a NaN. */
  findBounds(start: Address, end: Address, width: number, order: number, target: Address): Flag;
  /** Returns the size of the runs, which is at most `(count / 8 + 1) * (width + 2)`. */
  writeRuns(values: Address, count: number, width: number, target: Address): number;

  /**
   * Sets a byte for each of `count` pairs of start and end, counted from `base`: 1 if that range contains the needles
   * in order. Each needle follows its 32-bit length, which is not 0.
   */
  matchSubstrings(
    base: Address,
    ranges: Address,
    count: number,
    needles: Address,
    needlesEnd: Address,
    target: Address,
  ): void;

  /**
   * Finds the cells of up to `room` records that start before `stop` and end before `limit`, and returns how many. It
   * stops at one that is not simple: `width` cells, not all blank, with quotes only around whole cells and nothing
   * escaped. `bounds` gets `width + 1` addresses a record, then where the next starts. A mark that is unused is -1.
   */
  indexCsv(
    start: Address,
    stop: Address,
    limit: Address,
    separator: number,
    quote: number,
    escapeByte: number,
    comment: number,
    spansLines: Flag,
    width: number,
    room: number,
    bounds: Address,
  ): number;
  /**
   * Converts one column of those bounds at `rows`, where it is spelt plainly and its magnitude is below `bound`. Lists
   * the other rows in `rest`, and returns how many they are. A `scale` of -1 asks for doubles.
   */
  parseCsvCells(
    kind: CsvCellKind,
    cells: Address,
    stride: number,
    rows: Address,
    count: number,
    quote: number,
    decimalMark: number,
    scale: number,
    bound: number,
    target: Address,
    rest: Address,
  ): number;

  /** The address of the first LF or CR, or `end`. */
  findLineEnd(start: Address, end: Address): Address;
  /**
   * Lists the first value of the text from `node` on, and returns a `JsonFault`. `cursor` gets the address of the fault,
   * or of what follows the value. After that it holds where strings with escapes are copied to, and that is advanced.
   */
  parseJson(start: Address, end: Address, syntax: number, node: Address, nodesEnd: Address, cursor: Address): number;
  /** The slot that has the name under `owner`, or the free one where it belongs. There are `mask + 1` slots. */
  findJsonPlace(slots: Address, mask: number, owner: number, start: Address, end: Address): Address;
  /**
   * Sets the place of each node, which is 0 if the table lacks it. Returns the first node that has none, that is unlike
   * all before it at its place, or whose kind has a bit in `kinds`. Returns `end` if there is no such node.
   */
  nextJsonNovelty(slots: Address, mask: number, node: Address, end: Address, kinds: number): Address;
}

/** The part of the WebAssembly API that is used here. Node's type declarations leave it out. */
export interface KernelMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => KernelMemory;
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

export const WASM_PAGE_SIZE = 65_536;
/** Just under 2 GB, so that an address is always a positive 32-bit integer. */
export const MAX_WASM_PAGES = 32_767;

export function instantiateKernels(): { kernels: Kernels; memory: KernelMemory } {
  // No other thread sees this memory. It is shared because only shared memory grows without detaching its buffer, and
  // one detached buffer makes V8 check every typed-array access in the thread.
  const memory = new WebAssembly.Memory({ initial: 16, maximum: MAX_WASM_PAGES, shared: true });
  const module = new WebAssembly.Module(Buffer.from(KERNELS_BASE64, 'base64'));
  return { kernels: new WebAssembly.Instance(module, { env: { memory } }).exports, memory };
}
