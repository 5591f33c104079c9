// Numbers the strings of a key column in order of arrival, once an entry where a dictionary repeats.
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { perArrayKind, rowLoop } from '../../columnar/compile.ts';
import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import type { Interner } from '../../columnar/strings/interner.ts';
import { NO_INTS, withRoom, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import type { Vector } from '../../columnar/vector.ts';

export const NULL_STRING = -2;
/** Added to a remembered id, so that zero can mean "not yet seen". */
const MEMO_BIAS = 3;
const ROWS_BEFORE_RETRY = 256;
const MAX_MEMO_ENTRIES = 1 << 20;

type Recall = (memo: Int32Array, codes: Int32Array, rows: Int32Array, count: number, words: Int32Array) => boolean;

/** Gives each row its remembered id, and stops as soon as one has none. */
const recallLoop = perArrayKind<Recall>(
  (kind) => `function recallIdsOf${kind}(memo, codes, rows, count, words) {
    ${rowLoop(8, 'const known$ = memo[codes[row$]];\nif (known$ === 0) return false;', `words[row$] = known$ - ${MEMO_BIAS};`)}
    return true;
  }`,
);

const unknownRows = new Int32Array(BATCH_ROWS);

export class StringIds {
  readonly interner: Interner;
  /** If unset, a new string gets an id that no other has. */
  private readonly learns: boolean;
  private ints = NO_INTS;
  private memo = NO_INTS;
  private memoOf: Dictionary | null = null;

  constructor(interner: Interner, learns: boolean) {
    this.interner = interner;
    this.learns = learns;
  }

  idsOf(vector: Vector, rows: Int32Array, count: number): Int32Array {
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
    this.interner.idsOf(dictionary as Dictionary, codes, unknownRows, unknown, this.learns, words);
    // A join gives a row once for each of its matches.
    for (let at = 1; repeats > 0 && at < rows.length; at++) {
      if (words[rows[at]] === -MEMO_BIAS) words[rows[at]] = words[rows[at - 1]];
    }
    for (let at = 0; remembers && at < unknown; at++) memo[codes[unknownRows[at]]] = words[unknownRows[at]] + MEMO_BIAS;
  }
}
