// The words of a key of several columns: those of each column, and then one for each limb that some key has needed.
// So a key has the same words in a narrow batch as in a wide one, and narrow keys pay nothing for wide ones.
import { BATCH_ROWS, type Batch } from '../../columnar/batch.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { Interner, type InternerData } from '../../columnar/strings/interner.ts';
import { NO_DOUBLES, type StoredArray, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { copyWords, isInterned, type KeyEncoder, type KeyRun, keyEncoderOf, withNullRowsAs } from './key-encoder.ts';

interface LimbWord {
  readonly column: number;
  readonly limb: number;
}

/** What another thread needs to search for keys, as plain data. */
export interface KnownKeys {
  readonly strings: readonly (InternerData | undefined)[];
  readonly limbWords: readonly LimbWord[];
}

export const NO_KNOWN_KEYS: KnownKeys = { strings: [], limbWords: [] };

/** No integer has it. */
const UNKNOWN_WORD = 0.5;

const ZEROS = new Float64Array(BATCH_ROWS);

export class KeyWords {
  private readonly encoders: readonly KeyEncoder[];
  private readonly interners: readonly (Interner | undefined)[];
  /** By column, where its words start, and last where those of the limbs do. */
  private readonly places = [0];
  private readonly limbWords: LimbWord[];
  private readonly learns: boolean;
  /** By place. */
  private readonly spare: Float64Array[] = [];

  /** Given what is `known`, it only searches: an unknown key gets words that match nothing. */
  constructor(types: readonly DataType[], mode: { shared: boolean } | { known: KnownKeys }) {
    const known = 'known' in mode ? mode.known : NO_KNOWN_KEYS;
    this.learns = 'shared' in mode;
    this.limbWords = [...known.limbWords];
    this.interners = types.map((type, at) => {
      const strings = known.strings[at];
      if (!isInterned(type)) return undefined;
      return strings === undefined ? new Interner('shared' in mode && mode.shared) : Interner.of(strings);
    });
    this.encoders = types.map((type, at) => keyEncoderOf(type, this.interners[at], this.learns));
    for (const [at, { width }] of this.encoders.entries()) this.places.push(this.places[at] + width);
  }

  /** It may grow with each `encode`. The keys from before have zeros in the new words. */
  get width(): number {
    return this.places[this.encoders.length] + this.limbWords.length;
  }

  get memory(): number {
    return this.interners.reduce((sum, interner) => sum + (interner?.memory ?? 0), 0);
  }

  /** How many values of the first column have an id, if it is of a type that gets them. They have them in order. */
  get firstIdCount(): number | undefined {
    return this.interners[0]?.size;
  }

  known(): KnownKeys {
    return { strings: this.interners.map((interner) => interner?.data()), limbWords: this.limbWords };
  }

  /** The arrays that hold the words of the batch's columns `ordinals`. */
  encode(batch: Batch, ordinals: readonly number[]): StoredArray[] {
    const { rows, count } = batch;
    const words: StoredArray[] = [];
    for (const [column, encoder] of this.encoders.entries()) {
      const vector = batch.anyWidthVector(ordinals[column]);
      encoder.encode(vector, rows, count, words);
      for (const [limb, numbers] of vector.limbs.entries()) {
        if (this.placeOfLimb(column, limb) >= 0) continue;
        if (this.learns) this.limbWords.push({ column, limb });
        else words[words.length - 1] = this.unknownWhereSet(numbers, vector, words, batch);
      }
    }
    for (const { column, limb } of this.limbWords) {
      const { limbs, nulls } = batch.anyWidthVector(ordinals[column]);
      if (limb >= limbs.length) words.push(ZEROS);
      else if (nulls === null) words.push(limbs[limb]);
      else words.push(withNullRowsAs(0, limbs[limb], nulls, rows, count, this.spareAt(words.length)));
    }
    return words;
  }

  /** One column of a run of keys. No key may be encoded after this. */
  decode(column: number, run: KeyRun, rows: Int32Array, count: number): Vector {
    const from = (place: number): KeyRun => ({ ...run, first: run.first + place });
    const vector = this.encoders[column].decode(from(this.places[column]), rows, count);
    const limbs: Float64Array[] = [];
    for (let place = this.placeOfLimb(column, 0); place >= 0; place = this.placeOfLimb(column, limbs.length)) {
      const limb = this.spareAt(place);
      copyWords(limb)(from(place), rows, count, limb, Number.NaN);
      limbs.push(limb);
    }
    return limbs.length === 0 ? vector : new Vector(vector.values, vector.nulls, null, limbs);
  }

  private placeOfLimb(column: number, limb: number): number {
    const at = this.limbWords.findIndex((word) => word.column === column && word.limb === limb);
    return at < 0 ? at : this.places[this.encoders.length] + at;
  }

  private spareAt(place: number): Float64Array {
    this.spare[place] = withRoomUncleared(this.spare[place] ?? NO_DOUBLES, BATCH_ROWS);
    return this.spare[place];
  }

  /** The last of `words`, changed for the rows that need a limb which no known key has. */
  private unknownWhereSet(
    limb: Float64Array,
    vector: Vector,
    words: readonly StoredArray[],
    batch: Batch,
  ): Float64Array {
    const [lows, marked] = [words[words.length - 1], this.spareAt(words.length - 1)];
    for (let at = 0; at < batch.count; at++) {
      const row = batch.rows[at];
      marked[row] = limb[row] === 0 || vector.isNull(row) ? lows[row] : UNKNOWN_WORD;
    }
    return marked;
  }
}
