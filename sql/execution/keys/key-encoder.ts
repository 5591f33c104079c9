// Turns a key column into numbers that are equal exactly when the keys are, so that one hash table serves all types.
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { perArrayKind, rowLoop } from '../../columnar/compile.ts';
import { type DataType, INT } from '../../columnar/data-type.ts';
import { KeyBytes } from '../../columnar/keys/key-bytes.ts';
import { keyReaderOf } from '../../columnar/keys/key-reader.ts';
import { hasChildren, layoutOf } from '../../columnar/layout.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import type { Interner } from '../../columnar/strings/interner.ts';
import {
  NO_DOUBLES,
  NO_INTS,
  type NumberArray,
  type StoredArray,
  withRoomUncleared,
} from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { NULL_STRING, StringIds } from './string-ids.ts';

/** The word of a null number. No key has it, and it lies outside every range. */
const NULL_WORD = Infinity;

/** Where the words of a run of keys lie: those of row `row` start at `keys[first + row * stride]`. */
export interface KeyRun {
  readonly keys: Float64Array;
  readonly first: number;
  readonly stride: number;
}

export interface KeyEncoder {
  /** Words a key. */
  readonly width: number;
  /** Appends to `words` the arrays that hold the words of the selected rows. */
  encode(vector: Vector, rows: Int32Array, count: number, words: StoredArray[]): void;
  /** No key may be encoded after this. */
  decode(run: KeyRun, rows: Int32Array, count: number): Vector;
}

type Copy = (run: KeyRun, rows: Int32Array, count: number, to: NumberArray, nullWord: number) => number;

/** Copies one word of each key. Gives 1 if any was `nullWord`. */
export const copyWords = perArrayKind<Copy>(
  (kind) => `function copyKeysTo${kind}(run, rows, count, to, nullWord) {
    const keys = run.keys, first = run.first, stride = run.stride;
    let nulls = 0;
    ${rowLoop(1, 'const word$ = keys[first + row$ * stride];\nnulls |= +(word$ === nullWord);', 'to[row$] = word$;')}
    return nulls;
  }`,
);

function decoderOf(type: DataType, nullWord: number): KeyEncoder['decode'] {
  let writer: VectorWriter | undefined;
  return (run, rows, count) => {
    writer ??= new VectorWriter(type, BATCH_ROWS);
    writer.reset();
    const hasNulls = copyWords(writer.values)(run, rows, count, writer.values, nullWord) !== 0;
    for (let at = 0; hasNulls && at < count; at++) {
      if (run.keys[run.first + rows[at] * run.stride] === nullWord) writer.setNull(rows[at]);
    }
    return writer.finish();
  };
}

/** An integer, or its low limb, is its own word. */
function integerEncoder(type: DataType): KeyEncoder {
  let doubles = NO_DOUBLES;
  return {
    width: 1,
    encode({ values, nulls }, rows, count, words) {
      if (nulls !== null) doubles = withNullRowsAs(NULL_WORD, values, nulls, rows, count, doubles);
      words.push(nulls === null ? values : doubles);
    },
    decode: decoderOf(type, NULL_WORD),
  };
}

/** A copy of the selected rows, in `memory` if that has room. */
export function withNullRowsAs(
  word: number,
  values: NumberArray,
  nulls: Uint8Array,
  rows: Int32Array,
  count: number,
  memory: Float64Array,
): Float64Array {
  const words = withRoomUncleared(memory, BATCH_ROWS);
  for (let at = 0; at < count; at++) words[rows[at]] = nulls[rows[at]] !== 0 ? word : values[rows[at]];
  return words;
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** A double has its two halves. */
function doubleEncoder(type: DataType): KeyEncoder {
  let [lows, highs] = [NO_DOUBLES, NO_INTS];
  let writer: VectorWriter | undefined;
  return {
    width: 2,
    encode({ values, nulls }, rows, count, words) {
      const low = withRoomUncleared(lows, BATCH_ROWS);
      const high = withRoomUncleared(highs, BATCH_ROWS);
      for (let at = 0; at < count; at++) {
        const row = rows[at];
        const value = (values as Float64Array)[row];
        const isNull = nulls !== null && nulls[row] !== 0;
        // All NaNs are one key, and -0 is the key 0.
        double[0] = Number.isNaN(value) ? Number.NaN : value + 0;
        low[row] = isNull ? NULL_WORD : halves[0];
        high[row] = isNull ? 0 : halves[1];
      }
      [lows, highs] = [low, high];
      words.push(low, high);
    },
    decode({ keys, first, stride }, rows, count) {
      writer ??= new VectorWriter(type, BATCH_ROWS);
      writer.reset();
      for (let at = 0; at < count; at++) {
        const place = first + rows[at] * stride;
        halves[0] = keys[place];
        halves[1] = keys[place + 1];
        if (keys[place] === NULL_WORD) writer.setNull(rows[at]);
        else writer.values[rows[at]] = double[0];
      }
      return writer.finish();
    },
  };
}

/** A string has the id that an interner gives it. */
function stringEncoder(ids: StringIds): KeyEncoder {
  const decodeIds = decoderOf(INT, NULL_STRING);
  let strings: Dictionary | undefined;
  return {
    width: 1,
    encode: (vector, rows, count, words) => words.push(ids.idsOf(vector, rows, count)),
    decode(run, rows, count) {
      const { values, nulls } = decodeIds(run, rows, count);
      strings ??= ids.interner.dictionary();
      return new Vector(values, nulls, strings);
    },
  };
}

/** A nested value has the id of its key bytes. */
function nestedEncoder(type: DataType, strings: KeyEncoder): KeyEncoder {
  const [bytes, read] = [new KeyBytes(type), keyReaderOf(type)];
  let writer: VectorWriter | undefined;
  return {
    width: 1,
    encode: (vector, rows, count, words) => strings.encode(bytes.ofRows(vector, rows, count), rows, count, words),
    decode(run, rows, count) {
      const keys = strings.decode(run, rows, count);
      const { view, starts } = keys.dictionary as Dictionary;
      writer ??= new VectorWriter(type, BATCH_ROWS);
      writer.reset();
      for (let at = 0; at < count; at++) {
        const row = rows[at];
        if (keys.isNull(row)) writer.setNull(row);
        else read(view, starts[keys.values[row]], writer, row);
      }
      return writer.finish();
    },
  };
}

export const isInterned = (type: DataType): boolean => layoutOf(type) === 'bytes' || hasChildren(type);

/** There is an interner if the type `isInterned`. Unless it `learns`, a key that it lacks matches nothing. */
export function keyEncoderOf(type: DataType, interner: Interner | undefined, learns: boolean): KeyEncoder {
  if (interner === undefined) return layoutOf(type) === 'float64' ? doubleEncoder(type) : integerEncoder(type);
  const strings = stringEncoder(new StringIds(interner, learns));
  return hasChildren(type) ? nestedEncoder(type, strings) : strings;
}
