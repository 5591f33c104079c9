// Finds the members of JSON objects by their names, without making strings of them.
import { equalBytes } from '../../../columnar/strings/byte-strings.ts';
import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { ABSENT, Interner } from '../../../columnar/strings/interner.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { NO_INTS, viewOf, withRoom } from '../../../columnar/typed-arrays.ts';

const GLANCE_BITS = 10;
/** For a glance that several names have. */
const SHARED = -2;
const MAX_KEPT_KEYS = 65_536;

/** Tells most names apart by their length and their ends. */
const glanceAt = (view: DataView, start: number, end: number): number =>
  start === end
    ? 0
    : Math.imul(((end - start) << 16) | (view.getUint8(start) << 8) | view.getUint8(end - 1), 0x9e3779b1) >>>
      (32 - GLANCE_BITS);

/** The names of a struct's fields. Of fields with the same name, the last is found. */
export class FieldNames {
  private readonly ids = new Interner();
  private readonly ordinals: number[] = [];
  private readonly names: Dictionary;
  /** The id of the one name that has each glance. */
  private readonly glances = new Int32Array(1 << GLANCE_BITS).fill(ABSENT);

  constructor(names: readonly string[]) {
    for (const [ordinal, name] of names.entries()) {
      const view = viewOf(utf8Bytes(name));
      const [id, glance] = [this.ids.idOf(view, 0, view.byteLength, true), glanceAt(view, 0, view.byteLength)];
      this.ordinals[id] = ordinal;
      this.glances[glance] = this.glances[glance] === ABSENT ? id : SHARED;
    }
    this.names = this.ids.dictionary();
  }

  /** Negative for any other name. */
  ordinalOf(view: DataView, start: number, end: number): number {
    const { names } = this;
    let id = this.glances[glanceAt(view, start, end)];
    if (id === SHARED) id = this.ids.idOf(view, start, end, false);
    else if (id !== ABSENT && !equalBytes(view, start, end, names.view, names.starts[id], names.ends[id])) return -1;
    return id === ABSENT ? -1 : this.ordinals[id];
  }
}

/** Notices the keys that come twice in one map. */
export class MapKeys {
  private ids = new Interner();
  /** For each key, the number of the map that last had it, and its item there. */
  private uses = NO_INTS;
  private map = 0;

  startMap(): void {
    if (this.ids.size > MAX_KEPT_KEYS || this.map === 2 ** 30) {
      this.ids = new Interner();
      this.uses.fill(0);
      this.map = 0;
    }
    this.map++;
  }

  /** The item that this map has for the key. For a new key, that is `next`. */
  itemOf(view: DataView, start: number, end: number, next: number): number {
    const at = 2 * this.ids.idOf(view, start, end, true);
    if (at >= this.uses.length) this.uses = withRoom(this.uses, at + 2);
    if (this.uses[at] !== this.map) {
      this.uses[at] = this.map;
      this.uses[at + 1] = next;
    }
    return this.uses[at + 1];
  }
}
