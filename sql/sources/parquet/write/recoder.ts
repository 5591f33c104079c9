// Remembers which of a chunk's codes each entry of a stable dictionary has, so that its bytes are hashed only once.
import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { NO_INTS } from '../../../columnar/typed-arrays.ts';

/** Above this, entries seldom repeat enough to pay for remembering them. */
const MAX_ENTRIES = 2 ** 16;
const [UNSEEN, LISTED] = [-1, -2];

export const canRecode = (dictionary: Dictionary | null): dictionary is Dictionary =>
  dictionary?.stable === true && dictionary.size <= MAX_ENTRIES;

export class Recoder {
  private source: Dictionary | null = null;
  private ours = NO_INTS;

  get heldBytes(): number {
    return this.ours.byteLength;
  }

  /** One row for each entry that has no code yet. `learn` must be told their codes next. */
  unseenRows(source: Dictionary, theirs: Int32Array, rows: Int32Array): Int32Array {
    if (source !== this.source) {
      this.source = source;
      if (this.ours.length < source.size) this.ours = new Int32Array(source.size);
      this.ours.fill(UNSEEN, 0, source.size);
    }
    const { ours } = this;
    const unseen: number[] = [];
    for (let at = 0; at < rows.length; at++) {
      const code = theirs[rows[at]];
      if (ours[code] !== UNSEEN) continue;
      ours[code] = LISTED;
      unseen.push(rows[at]);
    }
    return Int32Array.from(unseen);
  }

  learn(theirs: Int32Array, unseen: Int32Array, codes: Int32Array): void {
    for (let at = 0; at < unseen.length; at++) this.ours[theirs[unseen[at]]] = codes[at];
  }

  recode(theirs: Int32Array, rows: Int32Array, target: Int32Array): void {
    const { ours } = this;
    for (let at = 0; at < rows.length; at++) target[at] = ours[theirs[rows[at]]];
  }
}
