// The results of an expression for the entries of a dictionary, each computed when it is first met.

import type { Dictionary } from '../../columnar/strings/dictionary.ts';
import { ceiling } from '../../columnar/thresholds.ts';
import { NO_BYTES, withRoom } from '../../columnar/typed-arrays.ts';
import type { Value } from '../../columnar/values/value.ts';

const MAX_ENTRIES = 1 << 16;

export const isWorthMemoizing = (dictionary: Dictionary | null): boolean =>
  dictionary?.stable === true && dictionary.size <= ceiling(MAX_ENTRIES);

/** How a condition's result is remembered. Zero is not yet known. */
export const VERDICT = { true: 1, false: 2, null: 3 } as const;

/** Both tables have a last slot, at `dictionary.size`, for a null input. */
export class DictionaryMemo {
  private dictionary: Dictionary | null = null;
  private verdictTable = NO_BYTES;
  private valueTable: (Value | undefined)[] = [];

  verdicts(dictionary: Dictionary): Uint8Array {
    if (dictionary !== this.dictionary) {
      this.dictionary = dictionary;
      this.verdictTable = withRoom(this.verdictTable, dictionary.size + 1).fill(0, 0, dictionary.size + 1);
    }
    return this.verdictTable;
  }

  values(dictionary: Dictionary): (Value | undefined)[] {
    if (dictionary !== this.dictionary) {
      this.dictionary = dictionary;
      this.valueTable = new Array(dictionary.size + 1).fill(undefined);
    }
    return this.valueTable;
  }
}
