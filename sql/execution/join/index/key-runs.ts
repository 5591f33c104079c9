// Lists the rows of a build side key by key, so that a key's matches are read in one run and not along a chain.
import { perArrayKind } from '../../../columnar/compile.ts';
import { allocateUncleared, type NumberArray } from '../../../columnar/typed-arrays.ts';

/** Row `row` belongs to the entry `slots[row] - min`, unless it is skipped. */
export interface Slotted {
  readonly slots: NumberArray;
  readonly min: number;
  readonly skipped: Uint8Array | null;
  readonly rowCount: number;
}

/** A pass over the rows, from the last. It gives whether `body` let it finish. */
const pass = (name: string, body: string) =>
  perArrayKind<(rows: Slotted, entries: Int32Array, target?: Int32Array) => boolean>(
    (kind) => `function ${name}Of${kind}({ slots, min, skipped, rowCount }, entries, target) {
      let following = entries.length;
      for (let row = rowCount - 1; row >= 0; row--) {
        if (skipped !== null && skipped[row] !== 0) continue;
        const slot = (slots[row] - min) | 0;
        ${body}
      }
      return true;
    }`,
  );

const enterUnique = pass('enterUnique', 'if (entries[slot] !== 0) return false;\nentries[slot] = row + 1;');
const enterSorted = pass(
  'enterSorted',
  `if (slot > following) return false;
  target[row] = row ^ ((slot - following) >> 31);
  entries[slot] = row + 1;
  following = slot;`,
);
const countRows = pass('countRows', 'entries[slot]++;');
/** Gives each row its place in the runs plus two, as a complement if it is the last of its run. */
const findPlaces = pass(
  'findPlaces',
  `const entry = entries[slot];
  target[row] = entry;
  entries[slot] = (entry ^ (entry >> 31)) - 1;`,
);

/** Apart from `findPlaces`, so that no store's address waits for a read that misses the cache. */
function placeRows(places: Int32Array, skipped: Uint8Array | null, runs: Int32Array): void {
  for (let row = 0; row < places.length; row++) {
    const isLast = places[row] >> 31;
    if (skipped === null || skipped[row] === 0) runs[(places[row] ^ isLast) - 2] = row ^ isLast;
  }
}

/** Replaces each count by what `findPlaces` gives to the last row of the run. */
function markEnds(entries: Int32Array): void {
  for (let slot = 0, end = 1; slot < entries.length; slot++) {
    const count = entries[slot];
    end = (end + count) | 0;
    entries[slot] = ~end & ((0 - count) >> 31);
  }
}

/** Fills `entries`, which are zeros, and gives the runs, as `JoinIndex` has them. */
export function enterRows(rows: Slotted, entries: Int32Array, shared: boolean): Int32Array | null {
  const { slots, skipped, rowCount } = rows;
  if (enterUnique(slots)(rows, entries)) return null;
  const runs = allocateUncleared(Int32Array, rowCount, shared);
  if (skipped === null && enterSorted(slots)(rows, entries, runs)) return runs;

  const places = allocateUncleared(Int32Array, rowCount);
  countRows(slots)(rows, entries.fill(0));
  markEnds(entries);
  findPlaces(slots)(rows, entries, places);
  placeRows(places, skipped, runs);
  return runs;
}
