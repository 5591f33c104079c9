// The results of an expression for the entries of a dictionary, each computed when it is first met.

import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { ceiling } from '../../../columnar/thresholds.ts';
import { NO_BYTES, NO_INTS, withRoom } from '../../../columnar/typed-arrays.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { TextBuffer } from '../text-buffer.ts';

const MAX_ENTRIES = 1 << 16;

export const isWorthMemoizing = (dictionary: Dictionary | null): boolean =>
  dictionary?.stable === true && dictionary.size <= ceiling(MAX_ENTRIES);

/** How a condition's result is remembered. Zero is not yet known. */
export const VERDICT = { true: 1, false: 2, null: 3 } as const;

/** What stands in place of the end of a string's bytes. */
export const NO_END = { unknown: -1, null: -2 } as const;

/** Each table has a last slot, at `dictionary.size`, for a null input. */
export class DictionaryMemo {
  private dictionary: Dictionary | null = null;
  private verdictTable = NO_BYTES;
  private valueTable: (Value | undefined)[] = [];
  private boundTable = NO_INTS;
  private used = 0;
  readonly text = new TextBuffer();

  /** For each entry, where its result starts and ends in `text`. */
  bounds(dictionary: Dictionary): Int32Array {
    if (dictionary !== this.dictionary) {
      const length = 2 * (dictionary.size + 1);
      this.dictionary = dictionary;
      this.boundTable = withRoom(this.boundTable, length).fill(NO_END.unknown, 0, length);
      this.used = 0;
    }
    return this.boundTable;
  }

  keep(slot: number, view: DataView, start: number, end: number): void {
    this.boundTable[2 * slot] = this.used;
    this.used = this.text.append(this.used, view, start, end);
    this.boundTable[2 * slot + 1] = this.used;
  }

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
