// Numbers keys whose words are integers in small ranges, as dictionary ids are, by an array with a slot for every key.

import { compile, perArrayKind, rowLoop } from '../../columnar/compile.ts';
import { ceiling } from '../../columnar/thresholds.ts';
import { NO_INTS, type StoredArray, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import { kindsOf } from './key-loops.ts';
import type { KeyTableData } from './key-table.ts';

const MAX_SLOTS = 1 << 21;
/** Clearing more slots than this for each row would cost more than hashing. */
const SLOTS_PER_ROW = 64;
const FEWEST_ROWS_ASSUMED = 64;
/** Differences of such words are exact in 32 bits, or else far outside any range. */
const MAX_WORD = 2 ** 30;

/** Gives whether all keys had a slot. `ranges` has the base and the span of each word. The base itself stands for null. */
type Insert = (
  table: KeyTableData,
  words: readonly StoredArray[],
  rows: Int32Array,
  count: number,
  ids: Int32Array,
  ranges: Int32Array,
  slots: Int32Array,
) => boolean;

function insertCode(kinds: string): string {
  const each = (code: (at: number) => string, separator = '\n'): string =>
    [...kinds].map((_, at) => code(at)).join(separator);
  const locate = (at: number): string =>
    kinds[at] === 'D'
      ? `const offset${at}_$ = word${at}_$ === Infinity ? 0 : (word${at}_$ - base${at}) | 0;
        if (word${at}_$ !== Infinity && (offset${at}_$ !== word${at}_$ - base${at} || (offset${at}_$ - 1) >>> 0 >= last${at})) break all;`
      : `const offset${at}_$ = (word${at}_$ - base${at}) | 0;
        if ((offset${at}_$ - 1) >>> 0 >= last${at}) break all;`;
  const slot = [...kinds].reduce((code, _, at) => `(Math.imul(${code}, last${at} + 1) + offset${at}_$) | 0`, '0');
  // An earlier lane may have added the key since this one read its slot.
  const insert = `if (id$ < 0 && (id$ = slots[slot$] - 1) < 0) {
    id$ = size++;
    ${each((at) => `keys[id$ * ${kinds.length} + ${at}] = word${at}_$;`)}
    slots[slot$] = size;
  }`;
  const read = each((at) => `const word${at}_$ = column${at}[row$];\n${locate(at)}`);
  return `function insertDirectly${kinds}(table, words, rows, count, ids, ranges, slots) {
    const keys = table.keys;
    ${each((at) => `const column${at} = words[${at}], base${at} = ranges[${2 * at}], last${at} = (ranges[${2 * at + 1}] - 1) >>> 0;`)}
    let size = table.size | 0, isDone = false;
    all: {
      ${rowLoop(kinds.length <= 2 ? 8 : 2, `${read}\nconst slot$ = ${slot};\nlet id$ = slots[slot$] - 1;`, `${insert}\nids[row$] = id$;`)}
      isDone = true;
    }
    table.size = size;
    return isDone;
  }`;
}

const inserts = new Map<string, Insert>();

function insertFor(words: readonly StoredArray[]): Insert {
  const kinds = kindsOf(words);
  if (!inserts.has(kinds)) inserts.set(kinds, compile(insertCode(kinds)));
  return inserts.get(kinds) as Insert;
}

/** Widens the two `bounds` to take in the words that are not null, and makes them NaN for one that is no integer. */
const widenLoop = perArrayKind<(words: StoredArray, rows: Int32Array, count: number, bounds: Float64Array) => void>(
  (kind) => `function widenBoundsBy${kind}(words, rows, count, bounds) {
    let min = bounds[0], max = bounds[1];
    for (let at = 0; at < count; at++) {
      const word = words[rows[at]];
      if (word === Infinity) continue;
      if (word < min) min = word;
      if (word > max) max = word;
      if (Math.floor(word) !== word) min = max = NaN;
    }
    bounds[0] = min;
    bounds[1] = max;
  }`,
);

export class DirectKeys {
  private readonly maxSlots: number;
  private ranges: Int32Array | undefined;
  /** An id plus one. */
  private slots = NO_INTS;
  private rowsSeen = 0;

  constructor(maxBytes: number) {
    this.maxSlots = Math.min(ceiling(MAX_SLOTS), maxBytes / 4);
  }

  get memory(): number {
    return this.slots.byteLength;
  }

  /** Call it when the table has been emptied. */
  clear(): void {
    this.ranges = undefined;
    this.slots = NO_INTS;
    this.rowsSeen = 0;
  }

  /**
   * Does what `insertKeys` does, or gives false if the keys are too far apart. It may have added some of them then. The
   * table must have no slots yet.
   */
  insert(
    table: KeyTableData,
    words: readonly StoredArray[],
    rows: Int32Array,
    count: number,
    ids: Int32Array,
  ): boolean {
    this.rowsSeen += count;
    table.keys = withRoomUncleared(table.keys, (table.size + count) * table.width);
    const insert = insertFor(words);
    if (this.ranges !== undefined && insert(table, words, rows, count, ids, this.ranges, this.slots)) return true;
    this.ranges = this.rangesFor(table, words, rows, count);
    if (this.ranges === undefined) {
      this.slots = NO_INTS;
      return false;
    }
    this.placeKeys(table, this.ranges);
    return insert(table, words, rows, count, ids, this.ranges, this.slots);
  }

  /** The ranges leave room to grow by a share of their size, so that they change only a few times. */
  private rangesFor(
    { keys, size, width }: KeyTableData,
    words: readonly StoredArray[],
    rows: Int32Array,
    count: number,
  ): Int32Array | undefined {
    const limit = Math.min(this.maxSlots, SLOTS_PER_ROW * Math.max(FEWEST_ROWS_ASSUMED, this.rowsSeen));
    const ranges = new Int32Array(2 * width);
    let slotCount = 1;
    for (const [at, column] of words.entries()) {
      const bounds = Float64Array.of(Infinity, -Infinity);
      widenLoop(column)(column, rows, count, bounds);
      const known = new Int32Array(size);
      for (let id = 0; id < size; id++) known[id] = id * width + at;
      widenLoop(keys)(keys, known, size, bounds);
      const [min, max] = bounds[0] > bounds[1] ? [0, 0] : bounds;
      const room = Math.ceil((max - min + 1) / (size === 0 ? 16 : 4));
      const span = 1 + (max - min + 1) + 2 * room;
      slotCount *= span;
      if (!(slotCount <= limit && -MAX_WORD < min && max < MAX_WORD)) return undefined;
      ranges.set([min - room - 1, span], 2 * at);
    }
    this.slots = withRoomUncleared(this.slots, slotCount).fill(0, 0, slotCount);
    return ranges;
  }

  private placeKeys({ keys, size, width }: KeyTableData, ranges: Int32Array): void {
    for (let id = 0; id < size; id++) {
      let slot = 0;
      for (let at = 0; at < width; at++) {
        const word = keys[id * width + at];
        slot = slot * ranges[2 * at + 1] + (word === Infinity ? 0 : word - ranges[2 * at]);
      }
      this.slots[slot] = id + 1;
    }
  }
}
