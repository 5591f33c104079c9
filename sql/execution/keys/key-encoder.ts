// Turns a key column into numbers that are equal exactly when the keys are, so that one hash table serves all types.
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { perArrayKind, rowLoop } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { Interner, type InternerData } from '../../columnar/strings/interner.ts';
import {
  NO_DOUBLES,
  NO_INTS,
  type StoredArray,
  viewOf,
  withRoom,
  withRoomUncleared,
} from '../../columnar/typed-arrays.ts';
import { equalityTextOf } from '../../columnar/values/ordering.ts';
import type { Value } from '../../columnar/values/value.ts';
import { sizeOfValue } from '../../columnar/values/value-size.ts';
import { type Layout, layoutOf, Vector, type VectorValues } from '../../columnar/vector.ts';

/** The word of a null number. No key has it, and it lies outside every range. */
const NULL_WORD = Infinity;
const NULL_STRING = -2;
/** Added to a remembered id, so that zero can mean "not yet seen". */
const MEMO_BIAS = 3;
const ROWS_BEFORE_RETRY = 256;
const MAX_MEMO_ENTRIES = 1 << 20;
/** A bigint or an object has its id plus this as its word, which no integer key equals. */
const BOXED_FRACTION = 0.5;

type Recall = (memo: Int32Array, codes: Int32Array, rows: Int32Array, count: number, words: Int32Array) => boolean;

/** Gives each row its remembered id, and stops as soon as one has none. */
const recallLoop = perArrayKind<Recall>(
  (kind) => `function recallIdsOf${kind}(memo, codes, rows, count, words) {
    ${rowLoop(8, 'const known$ = memo[codes[row$]];\nif (known$ === 0) return false;', `words[row$] = known$ - ${MEMO_BIAS};`)}
    return true;
  }`,
);

type Copy = (
  keys: Float64Array,
  first: number,
  stride: number,
  rows: Int32Array,
  count: number,
  to: VectorValues,
  nullWord: number,
) => boolean;

/** Copies words that are their own keys, and stops as soon as one is not. */
const copyLoop = perArrayKind<Copy>(
  (kind) => `function copyKeysTo${kind}(keys, first, stride, rows, count, to, nullWord) {
    ${rowLoop(4, 'const word$ = keys[first + row$ * stride];\nif (word$ === nullWord || Math.floor(word$) !== word$) return false;', 'to[row$] = word$;')}
    return true;
  }`,
);

const unknownRows = new Int32Array(BATCH_ROWS);
const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/**
 * Integers are their own word. A double has its two halves. A string has the id that an interner gives it, and so has
 * the text of a bigint or a nested value.
 */
export class KeyEncoder {
  /** Words a key. */
  readonly width: number;
  private readonly type: DataType;
  private readonly layout: Layout;
  private readonly shared: boolean;
  /** Unset when searching the keys of another encoder: an unknown key then gets a word that matches nothing. */
  private readonly learns: boolean;
  private interner: Interner | undefined;
  private readonly boxed: Value[] = [];
  private boxedBytes = 0;
  private readonly textOf: (value: Value) => string;
  private ints = NO_INTS;
  private doubles = NO_DOUBLES;
  private memo = NO_INTS;
  private memoOf: Dictionary | null = null;
  private writer: VectorWriter | undefined;
  private decodedStrings: Dictionary | undefined;

  constructor(type: DataType, mode: { shared: boolean } | { known: InternerData | undefined }) {
    this.type = type;
    this.layout = layoutOf(type);
    this.width = this.layout === 'float64' ? 2 : 1;
    this.textOf = equalityTextOf(type);
    this.learns = 'shared' in mode;
    this.shared = 'shared' in mode && mode.shared;
    if ('known' in mode && mode.known !== undefined) this.interner = Interner.of(mode.known);
  }

  get memory(): number {
    return (this.interner?.memory ?? 0) + this.boxedBytes;
  }

  /** How many strings have an id. They have them in order of arrival. */
  get stringCount(): number {
    return this.interner?.size ?? 0;
  }

  known(): InternerData | undefined {
    return this.interner?.data();
  }

  /** Appends to `words` the arrays that hold the words of the selected rows. */
  encode(vector: Vector, rows: Int32Array, count: number, words: StoredArray[]): void {
    const { values, nulls } = vector;
    if (this.layout === 'bytes') words.push(this.encodeStrings(vector, rows, count));
    else if (this.layout === 'float64') words.push(this.encodeDoubles(vector, rows, count), this.ints);
    else if (nulls === null && !Array.isArray(values)) words.push(values);
    else words.push(this.encodeEach(vector, rows, count));
  }

  /** The keys whose words start at `keys[first + row * stride]`. No key may be encoded after this. */
  decode(keys: Float64Array, first: number, stride: number, rows: Int32Array, count: number): Vector {
    const isString = this.layout === 'bytes';
    this.writer ??= new VectorWriter(isString ? { kind: 'int' } : this.type, BATCH_ROWS);
    const { writer } = this;
    writer.reset();
    const nullWord = isString ? NULL_STRING : NULL_WORD;
    const mayCopy = this.width === 1 && this.layout !== 'object';
    const isCopied = mayCopy && copyLoop(writer.values)(keys, first, stride, rows, count, writer.values, nullWord);
    for (let at = 0; at < count && !isCopied; at++) {
      const row = rows[at];
      const word = keys[first + row * stride];
      if (word === nullWord) writer.setNull(row);
      else if (this.width === 2) {
        halves[0] = word;
        halves[1] = keys[first + row * stride + 1];
        writer.values[row] = double[0];
      } else if (Number.isInteger(word)) writer.values[row] = word;
      else writer.set(row, this.boxed[word - BOXED_FRACTION]);
    }
    const vector = writer.finish();
    if (!isString) return vector;
    this.decodedStrings ??= this.strings().dictionary();
    return new Vector(vector.values, vector.nulls, this.decodedStrings);
  }

  private strings(): Interner {
    this.interner ??= new Interner(this.shared);
    return this.interner;
  }

  private encodeEach({ values, nulls }: Vector, rows: Int32Array, count: number): Float64Array {
    this.doubles = withRoomUncleared(this.doubles, BATCH_ROWS);
    const words = this.doubles;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const value = values[row];
      if (nulls !== null && nulls[row] !== 0) words[row] = NULL_WORD;
      else words[row] = typeof value === 'number' ? value : this.idOfBoxed(value) + BOXED_FRACTION;
    }
    return words;
  }

  private idOfBoxed(value: Value): number {
    const text = Buffer.from(this.textOf(value));
    const id = this.strings().idOf(viewOf(text), 0, text.length, this.learns);
    if (id === this.boxed.length && this.learns) {
      this.boxed.push(value);
      this.boxedBytes += sizeOfValue(value);
    }
    return id;
  }

  private encodeDoubles({ values, nulls }: Vector, rows: Int32Array, count: number): Float64Array {
    this.doubles = withRoomUncleared(this.doubles, BATCH_ROWS);
    this.ints = withRoomUncleared(this.ints, BATCH_ROWS);
    const { doubles: low, ints: high } = this;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const value = (values as Float64Array)[row];
      const isNull = nulls !== null && nulls[row] !== 0;
      // All NaNs are one key, and -0 is the key 0.
      double[0] = Number.isNaN(value) ? Number.NaN : value + 0;
      low[row] = isNull ? NULL_WORD : halves[0];
      high[row] = isNull ? 0 : halves[1];
    }
    return low;
  }

  private encodeStrings(vector: Vector, rows: Int32Array, count: number): Int32Array {
    const { values, nulls, dictionary } = vector;
    this.ints = withRoomUncleared(this.ints, BATCH_ROWS);
    const { stable, size } = dictionary as Dictionary;
    const remembers = stable && size <= MAX_MEMO_ENTRIES;
    if (remembers && dictionary !== this.memoOf) {
      this.memoOf = dictionary;
      this.memo = withRoom(this.memo, size).fill(0, 0, size);
    }
    const { ints: words, memo } = this;
    const codes = values as Int32Array;
    const recall = (): boolean => remembers && nulls === null && recallLoop(codes)(memo, codes, rows, count, words);
    if (recall()) return words;

    // The first rows of a new dictionary usually show all of its few entries.
    const tried = remembers ? Math.min(count, ROWS_BEFORE_RETRY) : count;
    this.intern(vector, rows.subarray(0, tried), remembers);
    if (tried < count && !recall()) this.intern(vector, rows.subarray(tried, count), remembers);
    return words;
  }

  private intern({ values, nulls, dictionary }: Vector, rows: Int32Array, remembers: boolean): void {
    const { ints: words, memo } = this;
    const codes = values as Int32Array;
    let [unknown, repeats, previous] = [0, 0, -1];
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const code = nulls !== null && nulls[row] !== 0 ? -1 : codes[row];
      const known = code < 0 ? NULL_STRING + MEMO_BIAS : remembers ? memo[code] : 0;
      words[row] = known - MEMO_BIAS;
      if (known === 0 && code === previous) repeats++;
      else if (known === 0) unknownRows[unknown++] = row;
      previous = code;
    }
    this.strings().idsOf(dictionary as Dictionary, codes, unknownRows, unknown, this.learns, words);
    // A join gives a row once for each of its matches.
    for (let at = 1; repeats > 0 && at < rows.length; at++) {
      if (words[rows[at]] === -MEMO_BIAS) words[rows[at]] = words[rows[at - 1]];
    }
    for (let at = 0; remembers && at < unknown; at++) memo[codes[unknownRows[at]]] = words[unknownRows[at]] + MEMO_BIAS;
  }
}

/** The words of the batch's columns `ordinals`. */
export function encodeKeys(encoders: readonly KeyEncoder[], batch: Batch, ordinals: readonly number[]): StoredArray[] {
  const words: StoredArray[] = [];
  for (const [at, encoder] of encoders.entries())
    encoder.encode(batch.anyWidthVector(ordinals[at]), batch.rows, batch.count, words);
  return words;
}

export const widthOf = (encoders: readonly KeyEncoder[]): number => encoders.reduce((sum, { width }) => sum + width, 0);
